import { mapConcurrently } from '../support/concurrency.ts';
import type { CommitInfo } from './actions.ts';
import type { Commits, StoredCommit } from './commits.ts';
import { agrees, corrected, type Dated, type Placed, placeIn, presentFor, SLACK_MS } from './timeline.ts';

export interface Version extends Dated {
  readonly info: CommitInfo | undefined;
}

/** Every version that the log can still give, oldest first, each with the best time that is known for it. */
export async function historyOf(
  commits: Commits,
  listed?: readonly StoredCommit[],
  now = Date.now(),
): Promise<readonly Version[]> {
  const versions = await mapConcurrently(listed ?? (await readable(commits)), (each) => dated(commits, each), 16);
  return corrected(versions, now);
}

/** Finds a time in the log. The exact time of a version always means that version. */
export async function locate(commits: Commits, time: number): Promise<Placed> {
  const listed = await readable(commits);
  const now = presentFor(listed, time);
  const [before, after] = await around(commits, listed, time);
  // Reading every commit is spared when the store confirms both clocks, and has seen no later one go backwards.
  const later = listed.filter(({ version }) => version >= (before?.version ?? 0));
  const isInOrder = later.every(({ storedAt }, index) => storedAt <= (later[index + 1]?.storedAt ?? now) + SLACK_MS);
  const isConfirmed = [before, after].every((each) => !each || (agrees(each) && !each.info?.clockTime));
  if (isInOrder && isConfirmed) return { version: before?.version };

  const versions = await historyOf(commits, listed, now);
  const placed = placeIn(versions, time, now);
  const exact = versions.findLast((version) => version.time === time);
  return exact ? { version: exact.version } : placed;
}

/** After a clean-up, a version can be worked out only from a checkpoint on. */
export async function readable(commits: Commits): Promise<readonly StoredCommit[]> {
  const listing = await commits.list();
  const oldest = listing.commits[0]?.version ?? 0;
  const first = oldest === 0 ? 0 : (listing.checkpoints.find((version) => version >= oldest - 1) ?? 0);
  return listing.commits.filter(({ version }) => version >= first);
}

/** The commits on either side of a time, if the clocks were right. */
async function around(
  commits: Commits,
  listed: readonly StoredCommit[],
  time: number,
): Promise<(Version | undefined)[]> {
  let [low, high] = [0, listed.length];
  let before: Version | undefined;
  let after: Version | undefined;
  while (low < high) {
    const middle = (low + high) >> 1;
    const commit = await dated(commits, listed[middle] as StoredCommit);
    if (commit.time <= time) [before, low] = [commit, middle + 1];
    else [after, high] = [commit, middle];
  }
  return [before, after];
}

async function dated(commits: Commits, stored: StoredCommit): Promise<Version> {
  const info = await commits.info(stored.version);
  return { ...stored, info, time: info?.clockTime ?? info?.timestamp ?? stored.storedAt };
}
