import type { Dataset } from '../../lake/dataset/dataset.ts';
import { WrongClockError } from '../../lake/delta/clock.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import { corrected, type Placed, placeIn, presentFor } from '../../lake/delta/timeline.ts';
import type { Lake } from '../../lake/lake.ts';
import { LakeError } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import { leadOf, leads, progressOf } from '../ledger/progress.ts';

/** The version that held a dataset's state at a time, unless today's tables cannot tell, and only the journal can. */
export async function versionAt(lake: Lake, dataset: Dataset, time: Date): Promise<Snapshot | undefined> {
  const then = await leadOf(lake, dataset, time).catch((error: unknown) => {
    // Another tool has cleaned the log up.
    if (error instanceof LakeError) return undefined;
    throw error;
  });
  if (!then) return undefined;
  const journal = new Journal(lake.store, dataset.name);
  if (!leads(then)) return (await cameBeforeAnyLoad(lake, journal, then)) ? then : undefined;

  // A table that was made on a slow clock claims to be older than its batches, and nothing in its own log shows it.
  const { applied } = progressOf(then);
  if (applied === 0 || (await journal.storedAt(applied)) <= time.getTime()) return then;
  const { version = 0, doubtful } = await place(journal, time);
  return doubtful || version >= applied ? then : undefined;
}

/** The last entry that had landed by a time. */
export async function entryAt(lake: Lake, dataset: Dataset, time: Date): Promise<number | undefined> {
  const { version, doubtful } = await place(new Journal(lake.store, dataset.name), time);
  if (!doubtful) return version;
  throw new WrongClockError(
    `A clock was wrong, so it is not certain whether a batch of ${dataset.name} had landed by ${time.toISOString()}. ` +
      `To keep it, give its exact time, ${new Date(doubtful.time).toISOString()}. To undo it, give an earlier one.`,
  );
}

async function place(journal: Journal, time: Date): Promise<Placed> {
  const dated = await journal.times();
  const now = presentFor(dated, time.getTime());
  const times = corrected(dated, now);
  return times.findLast((each) => each.time === time.getTime()) ?? placeIn(times, time.getTime(), now);
}

/** A version without the state is from before the first load, or from when a table of another name had the state. */
async function cameBeforeAnyLoad(lake: Lake, journal: Journal, then: Snapshot): Promise<boolean> {
  const log = lake.log({ zone: 'silver', name: then.metaData.name as string });
  const latest = (await log.latest()) as Snapshot;
  let first = then;
  while (progressOf(first).applied === 0 && first.version < latest.version) first = await log.at(first.version + 1);
  const { applied } = progressOf(first);
  if (applied > 0 && !leads(first)) return false;
  for (let number = 1; number < (applied || (await journal.last(0))); number++) {
    if (!(await journal.verdict(number))?.error) return false;
  }
  return true;
}
