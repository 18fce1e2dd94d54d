import type { Action, Add, MetaData, Protocol, Remove } from './actions.ts';
import { type Authorship, afterCommit, UNWRITTEN } from './authorship.ts';

/** A table at one version. */
export interface Snapshot extends Authorship {
  readonly version: number;
  readonly protocol: Protocol;
  readonly metaData: MetaData;
  /** The data files, by path. */
  readonly files: ReadonlyMap<string, Add>;
  /** Each application's progress, from `txn` actions. */
  readonly progress: Readonly<Record<string, number>>;
  /** The checkpoint that this snapshot builds on, and the files removed since. */
  readonly checkpoint: number | undefined;
  readonly removed: readonly Remove[];
}

/** The snapshot that follows from applying the next commits to an earlier one. */
export function applyCommits(base: Snapshot | undefined, commits: readonly (readonly Action[])[]): Snapshot {
  const files = new Map(base?.files);
  const progress = { ...base?.progress };
  const removed = [...(base?.removed ?? [])];
  let { protocol, metaData, version = -1 } = base ?? {};
  let authorship: Authorship = base ?? UNWRITTEN;
  for (const commit of commits) {
    authorship = afterCommit(authorship, ++version, commit, metaData);
    for (const action of commit) {
      protocol = action.protocol ?? protocol;
      metaData = action.metaData ?? metaData;
      if (action.add) files.set(action.add.path, action.add);
      if (action.remove) {
        files.delete(action.remove.path);
        removed.push(action.remove);
      }
      if (action.txn) progress[action.txn.appId] = action.txn.version;
    }
  }
  const table = { protocol: protocol as Protocol, metaData: metaData as MetaData };
  return { ...authorship, ...table, version, files, progress, checkpoint: base?.checkpoint, removed };
}

/** Counts rows from the statistics, without opening a data file. */
export function rowCount(files: Iterable<Pick<Add, 'stats'>>): number {
  return [...files].reduce((sum, file) => sum + (JSON.parse(file.stats ?? '{}').numRecords ?? 0), 0);
}
