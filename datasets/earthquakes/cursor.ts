/** Whole seconds since 1970, as USGS drops fractions. */
export type Seconds = number;

export const HOUR: Seconds = 3600;
export const DAY: Seconds = 24 * HOUR;

/** Clocks that differ by less than this lose nothing, since each run overlaps the last by more. */
const CLOCKS_AGREE: Seconds = HOUR / 2;

/** Nothing says how fast a clock was, so a cursor that may have been taken from one goes back this far. */
export const REWIND_DAYS = 30;

/** Abandoned backfills must not grow the cursor for ever. One that is forgotten starts again from its beginning. */
const BACKFILLS_REMEMBERED = 20;

/** How far a walk through event time has got. */
export interface Position {
  readonly reached: Seconds;
  /** The width of window to try next, so that a new slice need not find it again. */
  readonly width?: Seconds;
  /** A fingerprint of the last large answer, to notice a source that repeats itself. */
  readonly lastFull?: string;
}

/** The work of a run without dates: every event from `split` on, and the older ones that have changed. */
export interface Update {
  readonly startedAt: Seconds;
  /** The cursor's `earliest` and `currentAsOf` at the start, which say what this update follows up. */
  readonly earliest: Seconds;
  readonly changedSince: Seconds;
  readonly split: Seconds;
  readonly recent: Position;
  readonly older: Position;
}

export interface Backfill extends Position {
  /** The range as it was asked for. */
  readonly range: string;
}

export interface Cursor {
  /** The earliest event time that a run or a backfill has covered. */
  readonly earliest: Seconds;
  /** The time of the oldest fetch not yet followed up. The lake holds every change from before it. */
  readonly currentAsOf: Seconds;
  /** The event time that runs without dates have reached. */
  readonly caughtUpTo?: Seconds;
  /** The latest fetch that was held against USGS's clock. A cursor with no such time, or past it, was not. */
  readonly checkedAt?: Seconds;
  /** Unfinished work. */
  readonly update?: Update;
  readonly backfills?: readonly Backfill[];
}

export type Step = { readonly finished: boolean; readonly checkedAt?: Seconds } & (
  | { readonly update: Update }
  | { readonly backfill: Backfill; readonly from: Seconds; readonly fetchedAt: Seconds }
);

/** Steps of overlapping runs arrive in any order. When in doubt, this keeps what will make a later run fetch again. */
export function advance(stored: Cursor | undefined, step: Step): Cursor {
  const { checkedAt } = step;
  const cursor = checkedAt === undefined ? stored : trusted(stored, checkedAt);
  const next =
    'update' in step
      ? afterUpdate(covering(cursor, step.update.earliest, step.update.startedAt), step.update, step.finished)
      : afterBackfill(covering(cursor, step.from, step.fetchedAt), step.backfill, step.finished);
  return checkedAt === undefined ? next : { ...next, checkedAt: Math.max(checkedAt, cursor?.checkedAt ?? checkedAt) };
}

export function liesAhead(cursor: Cursor | undefined, now: Seconds): boolean {
  return cursor !== undefined && latestIn(cursor) > now + CLOCKS_AGREE;
}

/**
 * A cursor taken from a fast clock has skipped some hours, and shows it only until they have passed. So one that was
 * never checked goes back, as does one that lies ahead.
 */
export function trusted(cursor: Cursor | undefined, now: Seconds): Cursor | undefined {
  if (!cursor || (latestIn(cursor) <= (cursor.checkedAt ?? 0) && !liesAhead(cursor, now))) return cursor;
  const { earliest, currentAsOf, caughtUpTo, backfills } = cursor;
  return {
    earliest: Math.min(earliest, now - 7 * DAY),
    currentAsOf: Math.min(currentAsOf, now) - REWIND_DAYS * DAY,
    caughtUpTo: caughtUpTo === undefined ? undefined : Math.min(caughtUpTo, now),
    backfills: backfills?.filter(({ reached }) => reached <= now),
    checkedAt: now,
  };
}

function latestIn({ currentAsOf, caughtUpTo = currentAsOf, update }: Cursor): Seconds {
  return Math.max(currentAsOf, caughtUpTo, update?.startedAt ?? currentAsOf);
}

function covering(cursor: Cursor | undefined, from: Seconds, fetchedAt: Seconds): Cursor {
  return {
    ...cursor,
    earliest: Math.min(from, cursor?.earliest ?? from),
    currentAsOf: Math.min(fetchedAt, cursor?.currentAsOf ?? fetchedAt),
  };
}

function afterUpdate({ update: unfinished, ...cursor }: Cursor, update: Update, finished: boolean): Cursor {
  const reached = Math.min(update.recent.reached, update.startedAt);
  const caughtUpTo = Math.max(reached, cursor.caughtUpTo ?? reached);
  const newer = unfinished && unfinished.startedAt > update.startedAt ? unfinished : undefined;
  if (!finished) return { ...cursor, caughtUpTo, update: newer ?? update };

  // A fetch accepted meanwhile may lie before what this update asked about, in event time or in time of change.
  const followedUpAll = update.earliest <= cursor.earliest && update.changedSince <= cursor.currentAsOf;
  const currentAsOf = followedUpAll ? update.startedAt : cursor.currentAsOf;
  return { ...cursor, caughtUpTo, currentAsOf, ...(newer && { update: newer }) };
}

function afterBackfill({ backfills: before = [], ...cursor }: Cursor, backfill: Backfill, finished: boolean): Cursor {
  const further = before.find(({ range, reached }) => range === backfill.range && reached > backfill.reached);
  const others = before.filter(({ range }) => range !== backfill.range);
  const backfills = (finished ? others : [...others, further ?? backfill]).slice(-BACKFILLS_REMEMBERED);
  return backfills.length > 0 ? { ...cursor, backfills } : cursor;
}
