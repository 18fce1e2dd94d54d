import { literal } from '../sql/quoting.ts';
import { once } from './digits.ts';
import type { LayoutField } from './layout.ts';
import { formatPattern, offsetOf, UNITS } from './time-options.ts';

const DATE = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`${DATE}([T ]\d\d:\d\d(:\d\d(\.\d+)?(Z|[+-](0\d|1[0-4])(:?[0-5]\d)?)?)?)?`;

/** The years 1 to 9999, in epoch microseconds. */
export const [EARLIEST, LATEST] = ['-62135596800000000', '253402300799999999'];

export function isTime({ type }: LayoutField): boolean {
  return type === 'date' || type === 'timestamp';
}

/** The numbers that may be a field's epoch times. Without a unit, a short one may as well be a year or a day's serial. */
export function epochPattern({ type, unit }: LayoutField): string {
  if (unit) return String.raw`-?\d+(\.\d*)?`;
  return type === 'date' ? '' : String.raw`-?(\d{9,13}|[3-9]\d{13}|1[0-8]\d{12})(\.\d*)?`;
}

/** The texts that `timeValue` can take without a look at the rest of their column. */
export function timePattern({ type, unit, format }: LayoutField): string {
  const iso = type === 'date' ? DATE : TIME;
  if (format) return `${formatPattern(format)}|${iso}`;
  if (unit) return String.raw`${iso}|-?\d{${8 + UNITS[unit]},${10 + UNITS[unit]}}(\.\d+)?`;
  // Twelve digits that start with 19 or 20 may be 202401011230.
  return type === 'date' ? iso : String.raw`${iso}|-?\d{11}|-?\d{13}|(-\d\d|1[0-8]|2[1-9]|[3-9]\d)\d{10}`;
}

/** SQL for the date or instant that a text stands for, or null. The text is ISO 8601, in the field's format, or a number. */
export function timeValue(text: string, field: LayoutField): string {
  const { type, unit, format, zone } = field;
  const isDate = type === 'date';
  const iso = isDate ? `try_cast(${text} as DATE)` : isoInstant(text, zone);
  if (format) {
    const parsed = `try_strptime(${text}, ${literal(format)})`;
    const instant = format.includes('%z') ? parsed : instantOf(`${parsed}::TIMESTAMP`, zone);
    const value = isDate ? dayOf(`${parsed}::TIMESTAMP`) : instant;
    return `if(regexp_full_match(${text}, ${literal(formatPattern(format))}), ${value}, ${iso})`;
  }
  if (isDate && !unit) return iso;
  const instant = epochInstant(text, UNITS[unit ?? 'ms']);
  return `if(${text} like '____-%', ${iso}, ${isDate ? dayOf(clockAt(instant, zone)) : instant})`;
}

/** The point is moved in the text, since a double cannot hold every microsecond. */
function epochInstant(text: string, power: number): string {
  const whole = `split_part(${text}, '.', 1)`;
  const moved = `try_cast(${whole} || rpad(split_part(${text}, '.', 2), ${6 - power}, '0') as BIGINT)`;
  const microseconds = power > 6 ? `try_cast(try_cast(${whole} as HUGEINT) // 1000 as BIGINT)` : moved;
  const checked = once(microseconds, (it) => `if(${it} between ${EARLIEST} and ${LATEST}, ${it}, null)`);
  if (power > 6) return `make_timestamptz(${checked})`;
  const isEasy = `strlen(${text}) <= ${10 + power} and not contains(${text}, '.')`;
  return `make_timestamptz(if(${isEasy}, try_cast(${text} as BIGINT) * ${10 ** (6 - power)}, ${checked}))`;
}

function isoInstant(text: string, zone: string | undefined): string {
  const asGiven = `try_cast(${text} as TIMESTAMPTZ)`;
  if (offsetOf(zone) === 0) return asGiven;
  return `if(regexp_matches(${text}, ':.*[Z+-]'), ${asGiven}, ${instantOf(`try_cast(${text} as TIMESTAMP)`, zone)})`;
}

/** The one instant at which a zone's clocks showed a time: null if they skipped it, or showed it twice. */
function instantOf(clock: string, zone: string | undefined): string {
  const offset = offsetOf(zone);
  if (offset !== undefined) return `make_timestamptz(epoch_us(${clock}) - ${offset * 60e6})`;
  // The offsets of the day before and the day after are the only two that can apply.
  const candidate = (shown: string, days: number): string => {
    const near = `epoch_us(${shown}) + ${days * 86_400e6}`;
    return `make_timestamptz(epoch_us(${shown}) - epoch_us(${clockAt(`make_timestamptz(${near})`, zone)}) + ${near})`;
  };
  const fits = (instant: string, shown: string): string => `${clockAt(instant, zone)} = ${shown}`;
  return once(
    once(clock, (it) => `{shown: ${it}, early: ${candidate(it, -1)}, late: ${candidate(it, 1)}}`),
    (it) => {
      const [shown, early, late] = [`${it}['shown']`, `${it}['early']`, `${it}['late']`] as const;
      return `case
        when ${early} = ${late} then ${early}
        when (${fits(early, shown)}) <> (${fits(late, shown)}) then if(${fits(early, shown)}, ${early}, ${late})
      end`;
    },
  );
}

function clockAt(instant: string, zone: string | undefined): string {
  const offset = offsetOf(zone);
  if (offset === undefined) return `timezone(${literal(zone)}, ${instant})`;
  return `make_timestamp(epoch_us(${instant}) + ${offset * 60e6})`;
}

/** A time of day is never dropped. */
function dayOf(clock: string): string {
  return once(clock, (it) => `if(${it} = ${it}::DATE, ${it}::DATE, null)`);
}
