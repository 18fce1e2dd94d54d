import { UsageError } from './errors.ts';

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads an ISO 8601 date or time, in UTC unless it gives an offset. */
export function readTime(text: string): Date | undefined {
  const [, day, clock = '00:00', zone = 'Z'] = ISO.exec(text.trim()) ?? [];
  const time = new Date(`${day}T${clock}${zone.length === 3 ? `${zone}:00` : zone.toUpperCase()}`);
  // JavaScript would take 30 February for 2 March.
  return isWritable(time) && new Date(`${day}T00:00Z`).toISOString().startsWith(`${day}`) ? time : undefined;
}

export function parseTime(text: string, what: string): Date {
  const time = readTime(text);
  if (time) return time;
  throw new UsageError(
    `${what} is "${text}", which is not a date or time in the years 1 to 9999. Write 2024-01-31 or 2024-01-31T12:00:00Z.`,
  );
}

/** Whether a time lies in the years 1 to 9999, which are all that ISO 8601, SQL and Delta write alike. */
export function isWritable(time: Date): boolean {
  return time.getUTCFullYear() >= 1 && time.getUTCFullYear() <= 9999;
}
