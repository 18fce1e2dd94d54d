import type { TimeOptions, TimeUnit } from '../../../lake/read/format.ts';
import type { ColumnType, DecimalType } from '../../../lake/sql/schema.ts';
import { count } from '../../../lake/support/words.ts';
import type { Field } from '../shapes/reading.ts';
import * as hint from '../text/hints.ts';
import type { Form, Profile } from './profile.ts';

/** One way to read a column. */
export interface Guess extends TimeOptions {
  readonly type: ColumnType;
  /** Whether it is read as text, for SQL to take its currency sign, percent sign or commas off. */
  readonly hasSign?: boolean;
  /** What to check, following the column's name. */
  readonly note?: string;
}

export interface Evidence extends Profile {
  readonly name: string;
  readonly field: Field;
  /** The names of all the table's columns. */
  readonly names: readonly string[];
  readonly delimiter?: string;
}

export const TEXT: Guess = { type: 'string' };

/** The types that all of a column's values may have, best first. The reader has the last word, and text always fits. */
export function guessesFor(column: Evidence): Guess[] {
  const { name, field, values } = column;
  const all = (...forms: Form[]): boolean => forms.some((form) => column[form] === values);
  if (field.type) return field.type === 'string' ? [TEXT] : [{ type: field.type }, TEXT];
  if (values === 0) return [{ ...TEXT, note: 'has no value in the sample, so it is text' }];
  if (all('boolean') && (values > 1 || (!hint.CODE.test(name) && !/country|lang/.test(name))))
    return [{ type: 'boolean' }, TEXT];
  if (column.padded > 0 && !all('day', 'localDay')) return [TEXT];
  if (isCode(column)) return [TEXT];
  if (all('whole')) return [...wholeNumbers(column), TEXT];
  if (all('month')) return [{ type: 'date', format: '%Y-%m' }, TEXT];
  if (column.day + column.localDay === values) return dates(column);
  if (all('plain', 'written')) return numbers(column);
  if (all('percent')) return [{ type: 'double', hasSign: true, note: 'is in percent: 12% is 12' }];
  const most = Math.max(column.plain, column.written, column.day + column.localDay);
  const kind = most > column.day + column.localDay ? 'number' : 'date';
  const strays = `${count(values - most)} of its ${count(values)} different values`;
  const note = `is text, because ${strays} ${values - most > 1 ? `are not ${kind}s` : `is not a ${kind}`}`;
  return [most >= values * 0.75 ? { ...TEXT, note } : TEXT];
}

/** An id that a file writes as text may have a letter in it tomorrow. */
function isCode({ name, field, values, whole, shortest, longest }: Evidence): boolean {
  if (hint.CODE.test(name)) return !field.isNumber || /zip|post|phone/.test(name);
  if (field.isNumber) return false;
  if (hint.ID.test(name)) return !/^(no|num|number)$/.test(name.split('_').at(-1) ?? '') || name.includes('_');
  return hint.PLACE.test(name) && whole === values && values > 9 && shortest === longest;
}

function wholeNumbers(column: Evidence): Guess[] {
  const { name, values, least, greatest, longest, compactDay } = column;
  if (longest > 19 || Math.max(greatest, -least) >= 9.2e18) {
    return longest <= 38 && hint.AMOUNT.test(name) ? [{ type: 'decimal(38,0)' }] : [];
  }
  const long: Guess = { type: 'long' };
  if (hint.YEAR.test(name) && least >= 1000 && greatest < 2200) return [{ type: 'integer' }];
  if (hint.ID.test(name) || hint.CODE.test(name)) return [long];
  if (compactDay === values && hint.TIME.test(name)) return [{ type: 'date', format: '%Y%m%d' }, long];
  if (hint.TIME.test(name) && least >= 19e12 && greatest < 21e12) {
    return [{ type: 'timestamp', format: '%Y%m%d%H%M%S' }, long];
  }
  return [...epochs(column), ...(isMoney(column) && !hint.QUOTE.test(name) ? [money(column)] : []), long];
}

const UNITS: readonly (readonly [TimeUnit, perSecond: number, word: string])[] = [
  ['s', 1, 'seconds'],
  ['ms', 1e3, 'milliseconds'],
  ['us', 1e6, 'microseconds'],
  ['ns', 1e9, 'nanoseconds'],
];

/** A column named for a time may run from 1974 to 2100. One with no name must stay between 2001 and 2036. */
function epochs({ name, least, greatest }: Evidence): Guess[] {
  const isNamed = hint.TIME.test(name) && !hint.DURATION.test(name);
  if (!isNamed && !hint.NAMELESS.test(name)) return [];
  const [from, to] = isNamed ? [1.3e8, 4.1e9] : [1e9, 2.1e9];
  const [unit, , word] = UNITS.find(([, scale]) => least >= from * scale && greatest <= to * scale) ?? [];
  return unit ? [{ type: 'timestamp', unit, note: `is read as ${word} since 1970` }] : [];
}

function numbers(column: Evidence): Guess[] {
  const { values, plain, thousands, oneComma, currencies, signed, delimiter } = column;
  const unsure = { ...TEXT, note: 'is text, because nothing shows which mark in its numbers is the decimal one' };
  const fractions: Guess[] = [...(isExact(column) ? [money(column)] : []), { type: 'double' }];
  if (plain === values) return [...epochs(column), ...fractions, unsure];
  if (currencies === 1 && signed === values) return [{ ...money(column), hasSign: true }];
  if (currencies > 0) return [{ ...TEXT, note: 'is text, because of its currency signs. Take them off in sql' }];
  // Between commas, or beside a number with two groups or a point, the comma of 1,234 is for thousands.
  const isSure = values - plain > oneComma;
  const note = isSure ? undefined : 'is read with its commas marking thousands';
  const guesses: Guess[] = thousands === values && (isSure || delimiter === ',') ? [{ type: 'long', note }] : fractions;
  // The reader takes no grouping in JSON, so there SQL takes it off.
  return [...guesses, isSure && signed === values ? { ...(guesses[0] as Guess), hasSign: true } : unsure];
}

function isMoney({ name, names }: Evidence): boolean {
  if ([hint.AMOUNT, hint.MONEY, hint.PRICE].some((words) => words.test(name))) return !hint.SHARE.test(name);
  const hasPrices = ['open', 'high', 'low', 'close'].every((price) => names.includes(price));
  return hint.QUOTE.test(name) && (hasPrices || names.some((other) => /currency/.test(other)));
}

/** Money, or numbers that are all padded to the same decimals, as money is. */
function isExact(column: Evidence): boolean {
  const { name, exponent, scale, leastScale, endsInZero, longest } = column;
  if (exponent > 0 || scale > 10 || longest > 28) return false;
  const isPadded = scale >= 2 && leastScale === scale && (scale === 2 || hint.NAMELESS.test(name));
  return (
    isMoney(column) ||
    (isPadded && !column.field.isNumber && endsInZero > 0 && !hint.POSITION.test(name) && !hint.SHARE.test(name))
  );
}

/** With room for a thousand times the greatest value, and for prices past the cent. */
function money({ name, scale, digits }: Evidence): Guess {
  const isPrice = hint.PRICE.test(name) || (hint.QUOTE.test(name) && !/total|value/.test(name));
  const places = scale <= 2 && !isPrice ? 2 : ([4, 6, 8, 10].find((one) => one >= scale + 1) ?? 12);
  const type: DecimalType = `decimal(${digits + 3 + places <= 18 ? 18 : 38},${places})`;
  return { type };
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
