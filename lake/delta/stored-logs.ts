import { Cache } from '../store/cache.ts';
import type { Add } from './actions.ts';
import type { Snapshot } from './snapshot.ts';

export type StoredSnapshot = Omit<Snapshot, 'files'> & { readonly files: readonly Add[] };

/** Each table as the last run left it, by its root. Raise the edition when `Snapshot` changes. */
export const STORED_LOGS = new Cache<StoredSnapshot>('logs', 1);

/** Every stage of every run reads the cache, so a table that would swell it is left to its checkpoints. */
const MOST_FILES = 500;

/** What another tool has touched is left out too, since what its log still vouches for can change with no commit. */
export function toStored(snapshot: Snapshot): StoredSnapshot | undefined {
  const { foreign, txnId, files, removed } = snapshot;
  const isFit = !foreign && txnId && files.size + removed.length <= MOST_FILES;
  return isFit ? { ...snapshot, files: [...files.values()] } : undefined;
}

export function fromStored(stored: StoredSnapshot): Snapshot {
  return { ...stored, files: new Map(stored.files.map((add) => [add.path, add])) };
}
