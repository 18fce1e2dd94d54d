// The pages run this in the browser too, since they judge by the reader's clock.

const HOUR_MS = 3_600_000;
const MOST_NAMED = 10;

/** A date as `YYYY-MM-DD`, a time in ISO 8601 UTC, or null where there is no row. */
export type Through = string | null;

export interface Part {
  readonly value: string;
  readonly through: Through;
}

/** How recent some data is, and how old it may be. */
export interface Recency {
  readonly through: Through;
  readonly maxAgeHours: number;
  /** The column whose values are each judged alone, and those values, the oldest first. */
  readonly by?: string;
  readonly parts: readonly Part[];
}

export function isStale(recency: Recency): boolean {
  return isTooOld(recency.through, recency) || staleParts(recency).length > 0;
}

export function staleParts(recency: Recency): Part[] {
  return recency.parts.filter(({ through }) => isTooOld(through, recency));
}

/** What is wrong with stale data, as a sentence. */
export function staleWords(recency: Recency): string {
  const { through, maxAgeHours, by } = recency;
  const parts = staleParts(recency);
  const within = `in the last ${maxAgeHours === 1 ? 'hour' : `${maxAgeHours} hours`}`;
  if (parts.length === 0) return `No data ${within} (${sinceWords(through)}).`;
  const named = parts.slice(0, MOST_NAMED).map((part) => `${part.value.slice(0, 80)} (${sinceWords(part.through)})`);
  return `No data ${within} for ${by} ${named.join(', ')}${parts.length > MOST_NAMED ? ' and others' : ''}.`;
}

/** All that `isStale` and `staleWords` need, however many parts there are. */
export function inBrief(recency: Recency): Recency {
  return { ...recency, parts: recency.parts.slice(0, MOST_NAMED + 1) };
}

/** `2024-03-09`, or `2024-03-09 17:05 UTC`. */
export function throughWords(through: string): string {
  return isDate(through) ? through : `${through.slice(0, 16).replace('T', ' ')} UTC`;
}

function sinceWords(through: Through): string {
  return through ? `latest ${throughWords(through)}` : 'no rows';
}

/** A day's data is as old as the end of that day. */
function isTooOld(through: Through, { maxAgeHours }: Recency): boolean {
  return !through || Date.now() - Date.parse(through) > (maxAgeHours + (isDate(through) ? 24 : 0)) * HOUR_MS;
}

function isDate(through: string): boolean {
  return !through.includes('T');
}
