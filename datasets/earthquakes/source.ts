import type { FetchContext, FetchResult, Source } from 'lakesmith';
import {
  advance,
  type Cursor,
  DAY,
  HOUR,
  liesAhead,
  REWIND_DAYS,
  type Seconds,
  type Step,
  trusted,
  type Update,
} from './cursor.ts';
import { Slice } from './slice.ts';

type Context = FetchContext<Cursor>;

/** USGS indexes a change a little after its `updated`, and a revision can move an event's time by minutes. */
const OVERLAP = HOUR;

export const source: Source<Cursor, Step> = {
  url: 'https://earthquake.usgs.gov/fdsnws/event/1',
  // The pause that USGS's own client leaves.
  pauseMs: 600,
  backfills: true,
  fetch: (context) => (context.range ? fetchRange(context, context.range) : fetchUpdate(context)),
  advance,
};

/** Catches up on the time since the last run, then asks which older events have arrived, changed or been deleted. */
async function fetchUpdate(context: Context): Promise<FetchResult<Step>> {
  const now = Math.ceil(secondsOf(context.now));
  if (liesAhead(context.cursor, now)) {
    context.warn(
      `An earlier run is dated in the future, so its clock or this one is wrong. The changes of the last ${REWIND_DAYS} ` +
        'days were fetched again. If that run was longer ago, fetch the time since with --from.',
    );
  }
  const cursor = trusted(context.cursor, now);
  const update = cursor?.update ?? planUpdate(cursor, now);
  const { earliest, changedSince, split } = update;

  const slice = new Slice(context);
  const recent = await slice.walk({ from: split, to: now }, update.recent);
  const older = await slice.walk(
    { from: earliest - OVERLAP, to: split, updatedAfter: changedSince - OVERLAP },
    update.older,
  );

  const finished = recent.reached >= update.startedAt && older.reached >= split;
  const asOf = timeOfAnswers(slice, now);
  // An update that an earlier run left unfinished knows nothing of what has changed since, so a new one follows it.
  const isStale = asOf - update.startedAt > 12 * HOUR;
  const startedAt = Math.min(update.startedAt, asOf);
  const step = { update: { ...update, startedAt, recent, older }, finished, checkedAt: now };
  return { step, more: !finished || isStale };
}

/** The answers know of nothing after USGS made them, whatever time it is here. */
function timeOfAnswers({ madeAt }: Slice, now: Seconds): Seconds {
  return Math.min(now, madeAt ?? now);
}

function planUpdate(cursor: Cursor | undefined, now: Seconds): Update {
  const split = cursor?.caughtUpTo === undefined ? now - 7 * DAY : Math.min(cursor.caughtUpTo, now) - OVERLAP;
  const earliest = cursor?.caughtUpTo === undefined ? Math.min(split, cursor?.earliest ?? split) : cursor.earliest;
  return {
    startedAt: now,
    earliest,
    changedSince: Math.min(now, cursor?.currentAsOf ?? now),
    split,
    recent: { reached: split },
    older: { reached: cursor ? earliest - OVERLAP : split },
  };
}

async function fetchRange(context: Context, asked: NonNullable<Context['range']>): Promise<FetchResult<Step>> {
  const now = Math.ceil(secondsOf(context.now));
  const from = Math.floor(secondsOf(asked.from));
  const to = asked.to ? Math.min(now, Math.ceil(secondsOf(asked.to))) : now;
  if (from >= to) {
    context.warn('The range has not begun yet, so there is nothing to fetch.');
    return {};
  }
  const range = `${asked.from.toISOString()}/${asked.to?.toISOString() ?? 'now'}`;
  // To refuse a first window of decades, USGS would have to count millions of events.
  const start = context.cursor?.backfills?.find((one) => one.range === range) ?? { reached: from, width: 366 * DAY };

  const slice = new Slice(context);
  const position = await slice.walk({ from, to }, start);

  const finished = position.reached >= to;
  const fetchedAt = timeOfAnswers(slice, now);
  return { step: { backfill: { range, ...position }, from, fetchedAt, finished, checkedAt: now }, more: !finished };
}

function secondsOf(time: Date): number {
  return time.getTime() / 1000;
}
