import { infoOf } from './actions.ts';
import { CHECKPOINT_INTERVAL } from './checkpoint.ts';
import type { Commits } from './commits.ts';
import { applyCommits, type Snapshot } from './snapshot.ts';

/**
 * The newest version, found by asking for the commit after a known one until there is none: on S3, a listing costs as
 * much as twelve reads. It gives up where a checkpoint is due, so no snapshot outlives ten commits.
 * @param isProven whether `base` has been seen in this log. If not, the table may have been cleaned up or made anew.
 */
export async function followLog(commits: Commits, base: Snapshot, isProven: boolean): Promise<Snapshot | undefined> {
  let next = await commits.readIfThere(base.version + 1);
  if (!isProven && !(next && infoOf(next)?.previousTxnId === base.txnId)) {
    // Asked second, since a clean-up that has taken the next commit has taken this one before it.
    const own = await commits.readIfThere(base.version);
    if (!own || infoOf(own)?.txnId !== base.txnId) return undefined;
  }
  let snapshot = base;
  for (; next; next = await commits.readIfThere(snapshot.version + 1)) {
    snapshot = applyCommits(snapshot, [next]);
    if (snapshot.version - (snapshot.checkpoint ?? 0) >= CHECKPOINT_INTERVAL) return undefined;
  }
  return snapshot;
}
