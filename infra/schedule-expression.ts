import { createHash } from 'node:crypto';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { UsageError } from '../lake/support/errors.ts';

const MAX_LENGTH = 256;
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const DAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

interface CronField {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  readonly words?: readonly string[];
  /** The forms that must stand alone in the field. Whatever a group captures must be one of its values. */
  readonly special?: RegExp;
}

const FIELDS: readonly CronField[] = [
  { name: 'minute', least: 0, most: 59 },
  { name: 'hour', least: 0, most: 23 },
  { name: 'day of the month', least: 1, most: 31, special: /^(?:\?|L(?:-(\d+))?W?|(\d+)W)$/ },
  { name: 'month', least: 1, most: 12, words: MONTHS },
  { name: 'day of the week', least: 1, most: 7, words: DAYS, special: /^(?:\?|L|(\w+)(?:L|#[1-5]))$/ },
  { name: 'year', least: 1970, most: 2199 },
];

/** `*`, a value or a range, with or without a step. A range may wrap around, as `22-2` does. */
const LIST_ITEM = /^(?=.)(?:\*|(\w+)(?:-(\w+))?)?(?:\/0*[1-9]\d*)?$/;

/** Refuses what EventBridge Scheduler would refuse only halfway through a deploy. */
export function expressionOf(owner: string, schedule: string): ScheduleExpression {
  // A minute that follows from the name keeps datasets apart, and off the top of the hour when sources are busiest.
  const minute = 5 + (createHash('sha256').update(owner).digest().readUInt16BE() % 50);
  if (schedule === 'hourly') return ScheduleExpression.expression(`cron(${minute} * * * ? *)`);
  if (schedule === 'daily') return ScheduleExpression.expression(`cron(${minute} 5 * * ? *)`);
  const mistake = mistakeIn(schedule);
  if (mistake) throw new UsageError(`The schedule of ${owner} is "${schedule}". ${mistake}.`);
  return ScheduleExpression.expression(schedule);
}

function mistakeIn(schedule: string): string | undefined {
  if (schedule.length > MAX_LENGTH) return `It must be at most ${MAX_LENGTH} characters`;
  if (/^rate\([1-9]\d* (minute|hour|day)s?\)$/.test(schedule)) return undefined;
  const texts = /^cron\((.*)\)$/.exec(schedule)?.[1]?.split(' ') ?? [];
  if (texts.length !== FIELDS.length || (texts[2] === '?') === (texts[4] === '?')) {
    return (
      "It must be 'hourly', 'daily', false, a rate such as rate(6 hours), or six cron fields with ? as either the day " +
      'of the month or the day of the week, such as cron(0 6 ? * MON *)'
    );
  }
  const wrong = FIELDS.findIndex((field, at) => !fits(field, (texts[at] as string).toUpperCase()));
  if (wrong < 0) return undefined;
  const { name, least, most, words } = FIELDS[wrong] as CronField;
  const values = `${least}-${most}${words ? ` or ${words[0]}-${words.at(-1)}` : ''}`;
  return `Its ${name} is "${texts[wrong]}", and must be ${values}: one value, a list, a range, a step or *`;
}

function fits({ least, most, words, special }: CronField, text: string): boolean {
  const isValue = (value: string): boolean =>
    /^\d+$/.test(value) ? Number(value) >= least && Number(value) <= most : (words?.includes(value) ?? false);
  const matches = (form: RegExp | undefined, part: string): boolean =>
    form?.exec(part)?.every((value, group) => group === 0 || value === undefined || isValue(value)) ?? false;
  return matches(special, text) || text.split(',').every((item) => matches(LIST_ITEM, item));
}
