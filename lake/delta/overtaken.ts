import { DamagedFileError, messageOf } from '../support/errors.ts';
import type { DeltaLog } from './log.ts';
import type { Snapshot } from './snapshot.ts';

/**
 * Runs work that reads the files of some versions. If a file is gone because its table has moved on and `vacuum` has
 * followed, that is a lost race and not damage, so it becomes a `ConflictError`.
 */
export async function unlessOvertaken<Result>(
  reading: readonly { readonly log: DeltaLog; readonly base: Snapshot }[],
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof DamagedFileError) && !/IO Error|ENOENT/.test(messageOf(error))) throw error;
    for (const { log, base } of reading) if ((await log.latest())?.version !== base.version) throw log.conflict();
    throw error;
  }
}
