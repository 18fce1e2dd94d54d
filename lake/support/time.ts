import { UsageError } from './errors.ts';

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads an ISO 8601 date or time, in UTC unless it gives an offset. */
export function readTime(text: string): Date | undefined {
  const [, day, clock = '00:00', zone = 'Z'] = ISO.exec(text.trim()) ?? [];
  const time = new Date(`${day}T${clock}${zone.length === 3 ? `${zone}:00` : zone.toUpperCase()}`);
  // JavaScript would take 30 February for 2 March.
  return !Number.isNaN(time.getTime()) && new Date(`${day}T00:00Z`).toISOString().startsWith(`${day}`)
    ? time
    : undefined;
}

export function parseTime(text: string, what: string): Date {
  const time = readTime(text);
  if (time) return time;
  throw new UsageError(`${what} is "${text}", which is not a date or time. Write 2024-01-31 or 2024-01-31T12:00:00Z.`);
}
