import { count } from '../../../lake/support/words.ts';
import * as hint from '../text/hints.ts';
import { type Evidence, type Guess, TEXT } from './guess.ts';
import { numbers, wholeNumbers } from './numbers.ts';
import type { Form } from './profile.ts';

/** The types that all of a column's values may have, best first. The reader has the last word, and text always fits. */
export function guessesFor(column: Evidence): Guess[] {
  const { name, field, values } = column;
  const all = (...forms: Form[]): boolean => forms.some((form) => column[form] === values);
  if (field.type) return field.type === 'string' ? [TEXT] : [{ type: field.type }, TEXT];
  if (values === 0) return [{ ...TEXT, note: 'has no value in the sample, so it is text' }];
  if (all('boolean') && (values > 1 || (!hint.CODE.test(name) && !/country|lang/.test(name))))
    return [{ type: 'boolean' }, TEXT];
  if (column.padded > 0 && column.day + column.localDay < values) return [TEXT];
  if (isCode(column)) return [TEXT];
  if (all('whole')) return [...wholeNumbers(column), TEXT];
  if (all('month')) return [{ type: 'date', format: '%Y-%m' }, TEXT];
  if (column.day + column.localDay === values) return dates(column);
  if (all('plain', 'byPoint', 'byComma')) return numbers(column);
  const most = Math.max(column.plain, column.byPoint, column.byComma, column.day + column.localDay);
  const kind = most > column.day + column.localDay ? 'number' : 'date';
  const strays = `${count(values - most)} of its ${count(values)} different values`;
  const note = `is text, because ${strays} ${values - most > 1 ? `are not ${kind}s` : `is not a ${kind}`}`;
  return [most >= values * 0.6 ? { ...TEXT, note } : TEXT];
}

/** An id that a file writes as text may have a letter in it tomorrow. */
function isCode({ name, field, values, whole, shortest, longest }: Evidence): boolean {
  if (hint.CODE.test(name)) return !field.isNumber || /zip|post|phone/.test(name);
  if (field.isNumber) return false;
  if (hint.ID.test(name)) return !/^(no|num|number)$/.test(name.split('_').at(-1) ?? '') || name.includes('_');
  return hint.PLACE.test(name) && whole === values && values > 9 && shortest === longest;
}

function dates(column: Evidence): Guess[] {
  const { values, localDay, dayFirst, monthFirst, clock, offset, example } = column;
  const type = clock > 0 ? 'timestamp' : 'date';
  const note =
    clock > offset ? 'has no offset, so it is read as UTC. If it is local time, give its field a zone' : undefined;
  const plain: Guess = { type, note };
  if (localDay === 0) return [plain, { ...TEXT, note: 'is text, because some of its dates cannot be read' }];
  // The order is written down, so that a later file whose days are all under 13 is read in the same way.
  const [, mark, year = '', time = ''] = /^\d+(\D)\d+\D(\d+)(.*)/.exec(example) ?? [];
  const hour = /m$/i.test(time) ? '%I' : '%H';
  const clockFormat = time
    .replace(/\d+:\d+/, `${hour}:%M`)
    .replace(/:\d+/, ':%S')
    .replace(/[ap]m$/i, '%p');
  const formatOf = (order: string[]): string => [...order, year.length > 2 ? '%Y' : '%y'].join(mark) + clockFormat;
  const [dmy, mdy] = [formatOf(['%d', '%m']), formatOf(['%m', '%d'])];
  const unsure = {
    ...TEXT,
    note: `is text, because nothing shows whether the day or the month is first. Make it a ${type} with the format '${dmy}' or '${mdy}'`,
  };
  if (dayFirst > 0 && monthFirst > 0)
    return [{ ...TEXT, note: 'is text, because it mixes day-first and month-first dates' }];
  const format = dayFirst > 0 ? dmy : monthFirst > 0 ? mdy : undefined;
  const isOneLayout = format && localDay === values && !/\d/.test(clockFormat);
  return [...(isOneLayout ? [{ ...plain, format }] : []), plain, unsure];
}
