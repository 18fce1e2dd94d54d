import { literal } from '../sql/quoting.ts';
import { digitsOf, isDecimal, type SimpleType } from '../sql/schema.ts';
import type { LayoutField } from './layout.ts';
import { lostDigits, needsEveryDigit } from './spreadsheet-damage.ts';
import { offsetOf } from './time-options.ts';
import { timePattern, timeValue } from './times.ts';

const EXPECTED: Readonly<Record<SimpleType | 'json', string>> = {
  string: 'text',
  boolean: 'true or false',
  integer: 'a whole number of 32 bits',
  long: 'a whole number',
  double: 'a number',
  date: 'a date',
  timestamp: 'a time',
  json: 'JSON',
};

/** What a field's values must be: "a whole number". */
export function expected({ type, format }: LayoutField): string {
  const written = format ? ` written as ${format}` : '';
  if (!isDecimal(type)) return EXPECTED[type] + written;
  const { precision, scale } = digitsOf(type);
  return `a number${written} with at most ${precision - scale} digits before the point and ${scale} after it`;
}

/** SQL for why a value is unreadable. It may be private, so it is shown only if it is short and cannot be a phone number. */
export function problem(field: LayoutField, isCsv: boolean): string {
  const { name, column, zone } = field;
  const harmless = String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([T ]\d\d?:[\d:.]+Z?)?|([^\d@]*\d){0,6}[^\d@]*`;
  const shown = `if(length(${column}) <= 30 and ${column} ~ '${harmless}', to_json(${column})::VARCHAR, 'the value')`;
  let cause = literal(` is not ${expected(field)}`);
  if (offsetOf(zone) === undefined && field.type === 'timestamp') {
    const isClockTime = `${column} ~ ${literal(timePattern(field))} and ${timeValue(column, { ...field, zone: 'UTC' })} is not null`;
    const changed = literal(` was skipped or shown twice when the clocks of ${zone} changed, so it needs an offset`);
    cause = `if(${isClockTime}, ${changed}, ${literal(` is not ${expected(field)} that the clocks of ${zone} showed once`)})`;
  }
  if (needsEveryDigit(field))
    cause = `if(${lostDigits(column, isCsv)}, ' has lost digits, as in a spreadsheet', ${cause})`;
  return `${literal(`${name}: `)} || ${shown} || ${cause}`;
}
