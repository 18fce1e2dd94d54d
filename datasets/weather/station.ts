import { errorIn, type FetchContext, SourceError, type SourceResponse } from 'lakesmith';
import type { StationCursor, Time } from './cursor.ts';

const HOUR = 3_600_000;

/** About how long NWS keeps observations. */
const KEPT_DAYS = 7;
const KEPT_MS = KEPT_DAYS * 24 * HOUR;

/** Each run reads this far back from the newest observation that it knows, for rows that came late or were filled in. */
const TRAIL_MS = 6 * HOUR;

/** Rows can also be days late, so once a day a run reads all that is kept. Schedules drift, hence the half hour. */
const SWEEP_EVERY_MS = 23.5 * HOUR;

/** The most that can be asked for. NWS may send fewer, newest first, and does not say that it has left any out. */
const PAGE_SIZE = 500;

/** A reading that is dated later than this after now was made on a clock that ran fast. */
const CLOCKS_AGREE_MS = 10 * 60_000;

interface Page {
  readonly features: readonly ({ readonly properties?: { readonly timestamp?: string } } | null)[] | null;
}

/** Keeps what is new at a station, and returns its next cursor. */
export async function readNew(
  context: FetchContext,
  id: string,
  before: StationCursor | undefined,
): Promise<StationCursor> {
  const now = context.now.getTime();
  const isAhead = before !== undefined && before.readAt > now + CLOCKS_AGREE_MS;
  const sweeps = !before || isAhead || now - before.sweptAt >= SWEEP_EVERY_MS;
  // Counting from the newest observation, not the clock, finds the backlog of a station that has been cut off.
  const start = sweeps || before.newest === undefined ? undefined : before.newest - TRAIL_MS;
  const times = await keepObservations(context, id, start, undefined);

  if (times.length === 0 && start === undefined) {
    await checkExists(context, id);
    context.warn(`Station ${id} exists, but NWS has no observations from it. It may have stopped reporting.`);
  }
  const keptFrom = times.reduce((a, b) => Math.min(a, b), now - KEPT_MS);
  if (before && before.readAt < keptFrom) {
    context.warn(
      `Station ${id} has a gap from ${format(before.readAt)}, when it was last read, to about ${format(keptFrom)}. ` +
        `NWS keeps about ${KEPT_DAYS} days, so those observations can no longer be fetched.`,
    );
  }
  // A station whose clock runs ahead must not move the window past what is still to come.
  const past = times.filter((time) => time <= now);
  const newest = past.length > 0 ? past.reduce((a, b) => Math.max(a, b)) : sweeps ? undefined : before.newest;
  return { readAt: now, sweptAt: sweeps ? now : before.sweptAt, newest, ...(isAhead && { replaces: before.readAt }) };
}

/** Keeps what NWS still has of a range. */
export async function readRange(
  context: FetchContext,
  id: string,
  { from, to }: NonNullable<FetchContext['range']>,
): Promise<void> {
  const times = await keepObservations(context, id, from.getTime(), to?.getTime());
  if (times.length === 0) await checkExists(context, id);
  if (from.getTime() < context.now.getTime() - KEPT_MS) {
    context.warn(`NWS keeps about ${KEPT_DAYS} days, so the older part of the range is likely to be missing.`);
  }
}

/**
 * Pages by moving `end` back, because the link to the next page drops `start`. A short page proves nothing, so it goes
 * on until one has nothing older. Returns the times that it saw.
 */
async function keepObservations(
  context: FetchContext,
  id: string,
  start: Time | undefined,
  until: Time | undefined,
): Promise<Time[]> {
  const seen: Time[] = [];
  for (let end = until; ; ) {
    const query = { start: format(start), end: format(end), limit: PAGE_SIZE };
    const response = await context.get(`stations/${id}/observations`, { query, check: flawIn });
    const features = response.json<Page>().features ?? [];
    if (features.length === 0) return seen;
    const times = features.map((row) => Date.parse(row?.properties?.timestamp ?? '')).filter(Number.isFinite);
    const oldest = Math.min(...times);
    // If `end` is inclusive, the last page is the oldest row again.
    if (seen.length > 0 && times.length > 0 && times.every((time) => time === end)) return seen;
    await context.keep(response);
    seen.push(...times);
    if (start !== undefined && oldest <= start) return seen;
    if (oldest >= (end ?? Number.POSITIVE_INFINITY)) {
      context.warn(`Station ${id}: NWS sent a page with nothing older in it, so older rows may be missing.`);
      return seen;
    }
    end = oldest;
  }
}

/** A page that silver could not read would fail the batch for every station, so it fails this one here. */
function flawIn(response: SourceResponse): string | undefined {
  try {
    const page = response.json<Partial<Page> | null>();
    const features = page?.features === null ? [] : page?.features;
    const isPage =
      Array.isArray(features) && (features.length === 0 || features.some((row) => row?.properties?.timestamp));
    return errorIn(page) ?? (isPage ? undefined : 'it does not hold observations');
  } catch {
    return 'it is not whole JSON';
  }
}

/** The observations of an unknown station are an empty list, like those of a silent one. */
async function checkExists(context: FetchContext, id: string): Promise<void> {
  const { status } = await context.get(`stations/${id}`, { accept: [404] });
  if (status === 404) throw new SourceError(`NWS has no station ${id}. Correct "stations" in lakesmith.config.ts.`);
}

/** NWS refuses fractions of a second. */
function format(time: Time | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}
