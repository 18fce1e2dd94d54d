import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { DamagedFileError } from '../support/errors.ts';
import type { Action, MetaData } from './actions.ts';
import { afterCommit, UNWRITTEN, vouchesForRows } from './authorship.ts';
import { type CheckpointHint, readCheckpoint } from './checkpoint.ts';
import type { Commits } from './commits.ts';
import { fromSeal } from './seal.ts';
import { applyCommits, type Snapshot } from './snapshot.ts';

/** The table at a version, from an earlier one and the commits since. */
export async function replayLog(commits: Commits, base: Snapshot | undefined, version: number): Promise<Snapshot> {
  const first = (base?.version ?? -1) + 1;
  const versions = Array.from({ length: version - first + 1 }, (_, index) => first + index);
  const snapshot = applyCommits(base, await mapConcurrently(versions, (each) => commits.read(each), 16));
  if (!snapshot.protocol || !snapshot.metaData) commits.refuse(0, 'damaged: it does not describe the table');
  return snapshot;
}

/** A checkpoint only saves time, so a damaged one is named and passed over. */
export async function fromCheckpoint(
  workspace: Workspace,
  commits: Commits,
  find: () => Promise<CheckpointHint | undefined>,
): Promise<Snapshot | undefined> {
  try {
    const hint = await find();
    if (!hint) return undefined;
    const { version } = hint;
    const table = applyCommits(undefined, [await readCheckpoint(workspace, commits.prefix, hint)]);
    const recent = await sinceOurLast(commits, version);
    let authorship = recent.some(vouchesForRows) ? UNWRITTEN : fromSeal(table);
    let metaData: MetaData | undefined;
    for (const [index, commit] of recent.entries()) {
      authorship = afterCommit(authorship, version - recent.length + 1 + index, commit, metaData);
      metaData = commit.find((action) => action.metaData)?.metaData ?? metaData;
    }
    return { ...table, ...authorship, version, checkpoint: version };
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    workspace.reporter.warn(error.message);
    return undefined;
  }
}

/** The commits up to a version, from the last that wrote our rows, or else from the first that is still there. */
async function sinceOurLast(commits: Commits, last: number): Promise<Action[][]> {
  const recent: Action[][] = [];
  for (let version = last; version >= 0; version--) {
    const commit = await commits.readIfThere(version);
    if (commit) recent.unshift(commit);
    if (!commit || vouchesForRows(commit)) break;
  }
  return recent;
}
