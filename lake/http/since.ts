import * as z from 'zod/mini';
import { object, text } from '../dataset/shape-parts.ts';
import { SourceError } from '../support/errors.ts';
import { shorten } from '../support/stated-error.ts';
import { readTime } from '../support/time.ts';
import { valueAt } from './page-body.ts';

/** An ISO date or time, or a number, as the source wrote it. */
export type Mark = string | number;

/** Asks only for what is new, by sending back the greatest value that the accepted records have held. */
export interface Since {
  /** The request's parameter, such as `updated_after`. */
  readonly parameter: string;
  /** Where a record holds the value, such as `updated_at`: an ISO date or time, or a number. */
  readonly field: string;
  /**
   * How far before that value to ask, for records that show up late: `'15 minutes'`, or a number in the field's unit.
   * @default 0
   */
  readonly lookBack?: `${number} ${keyof typeof UNITS_MS}${'' | 's'}` | number;
  /**
   * What the first run sends.
   * @default nothing
   */
  readonly first?: Mark;
}

/** The greatest value so far, by the field and the parent. */
export type SinceCursor = Readonly<Record<string, Mark>>;

const UNITS_MS = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000 };
const DURATION = /^(\d+(?:\.\d+)?) (second|minute|hour|day)s?$/;
const NUMBER = /^-?\d+(\.\d+)?$/;
const YEAR_2000 = Date.UTC(2000, 0);

const isLookBack = (value: unknown): boolean => (typeof value === 'number' ? value >= 0 : DURATION.test(String(value)));

/** @internal The package has no zod for its declarations to name. */
export const since = object<Since>(
  {
    parameter: text,
    field: text,
    lookBack: z.custom(isLookBack, `a time such as '15 minutes' or '2 days', or a number in the field's own unit`),
    first: z.union([text, z.number()], 'text or a number'),
  },
  'parameter',
  'field',
);

/** What to send, in the form that the source itself uses. */
export function valueToSend({ field, lookBack = 0, first }: Since, mark: Mark | undefined): Mark | undefined {
  if (mark === undefined || lookBack === 0) return mark ?? first;
  const [, amount, unit] = DURATION.exec(String(lookBack)) ?? [];
  const milliseconds = Number(amount) * UNITS_MS[unit as keyof typeof UNITS_MS];
  if (!isNumeric(mark)) {
    if (unit) return earlier(mark as string, milliseconds);
    throw new SourceError(`"${field}" holds times, so since.lookBack needs a unit. Write '${lookBack} minutes', say.`);
  }
  const gap = unit ? Math.ceil(milliseconds / epochUnitMs(Number(mark))) : (lookBack as number);
  const value = /^\d{16,}$/.test(String(mark)) ? BigInt(mark) - BigInt(Math.ceil(gap)) : Number(mark) - gap;
  return typeof mark === 'string' ? String(value) : Number(value);
}

/** Moves the digits and keeps the rest, so that a date stays a date and an offset stays as it was. */
function earlier(mark: string, milliseconds: number): string {
  const digits = (/^[\d-]{10}(?:[T ]\d\d:\d\d(?::\d\d)?)?/i.exec(mark) as RegExpExecArray)[0];
  const moved = new Date((readTime(digits) as Date).getTime() - milliseconds).toISOString().slice(0, digits.length);
  return moved.replace('T', mark[10] as string) + mark.slice(digits.length);
}

/** The field's values in a page's records. */
export function marksIn(rows: readonly unknown[], { field }: Since, url: string): Mark[] {
  const values = rows.map((row) => valueAt(row, field) ?? '').filter((value) => value !== '');
  const marks = values.filter(isMark).map((mark) => (typeof mark === 'string' ? mark.trim() : mark));
  if (marks.length > 0 || values.length === 0) return marks;
  throw new SourceError(
    `"${field}" in ${url} holds ${shorten(JSON.stringify(values[0]))}, which is no ISO date or time and no exact ` +
      'number. Name another since.field, or leave "since" out.',
  );
}

/**
 * The greatest mark that is safe to go on from. A time after the crawl began is not: it is either wrong, or may be
 * later than a change to a page that had been read already.
 */
export function greatest(marks: readonly Mark[], began: Date): Mark | undefined {
  const isPast = (mark: Mark): boolean => timeOf(mark) <= began.getTime();
  // Numbers are taken for times only if one of them is a recent time, since ids can look like times to come.
  const areTimes = marks.some((mark) => !isNumeric(mark) || (timeOf(mark) > YEAR_2000 && isPast(mark)));
  let best: Mark | undefined;
  for (const mark of areTimes ? marks.filter(isPast) : marks)
    if (best === undefined || isAfter(mark, best)) best = mark;
  return best;
}

export function isAfter(mark: Mark, other: Mark): boolean {
  return rank(mark) > rank(other);
}

function isMark(value: unknown): value is Mark {
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value === 'string' && (NUMBER.test(value) || readTime(value) !== undefined);
}

function isNumeric(mark: Mark): boolean {
  return typeof mark === 'number' || NUMBER.test(mark);
}

function rank(mark: Mark): number | bigint {
  if (!isNumeric(mark)) return timeOf(mark);
  return /^\d+$/.test(String(mark)) ? BigInt(mark) : Number(mark);
}

function timeOf(mark: Mark): number {
  return isNumeric(mark) ? Number(mark) * epochUnitMs(Number(mark)) : (readTime(mark as string) as Date).getTime();
}

/** Seconds, milliseconds, microseconds and nanoseconds since 1970 do not overlap between 1973 and 5138. */
function epochUnitMs(value: number): number {
  return value < 1e11 ? 1000 : value < 1e14 ? 1 : value < 1e17 ? 1e-3 : 1e-6;
}
