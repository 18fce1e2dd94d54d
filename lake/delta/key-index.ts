import { literal, literals } from '../sql/quoting.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { sha256OfFile } from '../support/hash.ts';
import { bytesOf, type DataFile, indexKey, type Layout, REBUILD_REMEDY, relationOf } from './data-files.ts';
import { rowCount } from './snapshot.ts';

/**
 * A revision can move a row to another partition, so its old version may be in any file. Beside each data file stands
 * an index of hashes of its keys, a small fraction of its size, which says whether the file needs to be opened.
 */
export interface KeyIndex {
  /** A query for a relation's keys, as the text column `name`. */
  keysOf(relation: string): string;
  /** The rows of the new file that were not in the file that it replaces. */
  readonly added: string;
}

/** MD5, because DuckDB's own `hash` may change between releases. A hash too many only opens a file for nothing. */
const HASH = 'md5_number_lower(name)';
const HASH_BYTES = 8;

/** Extends the index of the file being replaced, if it has one, since hashing a whole year again costs more. */
export async function writeKeyIndex(
  workspace: Workspace,
  layout: Layout,
  { keysOf, added }: KeyIndex,
  file: Pick<DataFile, 'partition' | 'local'>,
  replacing: readonly DataFile[],
): Promise<{ path: string; sha256: string }> {
  const earlier = replacing.length === 1 ? await localKeysPath(workspace, replacing[0] as DataFile) : undefined;
  const rows = earlier ? added : await relationOf(workspace, layout, [{ ...file, size: 0 }]);
  const hashes = `select ${HASH} as hash from (${keysOf(rows)})`;
  const extended = `
    with added as materialized (${hashes})
    select hash from read_parquet(${literal(earlier)}, hive_partitioning = false) anti join added using (hash)
    union all
    from added`;
  const path = workspace.scratchPath('data.keys');
  await (await workspace.engine()).run(`
    copy (${earlier ? extended : hashes})
    to ${literal(path)} (format parquet, compression uncompressed, dictionary_size_limit 0)`);
  return { path, sha256: await sha256OfFile(path) };
}

/** The local path of a file's key index, if it has one. Another tool's VACUUM takes them for strays. */
export async function localKeysPath(workspace: Workspace, file: DataFile): Promise<string | undefined> {
  if (!file.key || !file.tags?.keysSha256) return file.localKeys;
  return workspace.verifiedIfThere(indexKey(file), file.tags.keysSha256, REBUILD_REMEDY);
}

export interface KeySearch extends Pick<KeyIndex, 'keysOf'> {
  readonly layout: Layout;
  /** A query for the keys to find, as `name`. */
  readonly keys: string;
}

/** The files that may hold any of some keys. Besides those, it holds no more on disk than the workspace has room for. */
export async function filesWithKeys(
  workspace: Workspace,
  files: readonly DataFile[],
  search: KeySearch,
): Promise<DataFile[]> {
  const { room } = workspace;
  const found = new Set<DataFile>();
  const unindexed: DataFile[] = [];
  const groups = groupsWithin(room, files);
  for (const group of groups) {
    const paths = await mapConcurrently(group, (file) => localKeysPath(workspace, file));
    const hits = await indexesWithKeys(
      workspace,
      paths.filter((path) => path !== undefined),
      search.keys,
    );
    for (const [at, file] of group.entries()) {
      if (paths[at] === undefined) unindexed.push(file);
      else if (hits.includes(paths[at])) found.add(file);
      // Indexes that all fit are kept for the next search.
      else if (groups.length > 1 && file.key) workspace.forget(indexKey(file));
    }
  }

  const allFit = bytesOf(unindexed) <= room;
  for (const file of unindexed) {
    if (allFit || (await holdsKeys(workspace, file, search))) found.add(file);
    else if (file.key) workspace.forget(file.key);
  }
  return files.filter((file) => found.has(file));
}

async function indexesWithKeys(workspace: Workspace, indexes: readonly string[], keys: string): Promise<string[]> {
  if (indexes.length === 0) return [];
  const hits = await (await workspace.engine()).rows<{ file_index: number }>(`
    select distinct file_index
    from read_parquet([${literals(indexes)}], hive_partitioning = false)
    where hash in (select ${HASH} from (${keys}))`);
  return hits.map((hit) => indexes[hit.file_index] as string);
}

async function holdsKeys(workspace: Workspace, file: DataFile, { layout, keysOf, keys }: KeySearch): Promise<boolean> {
  const own = keysOf(await relationOf(workspace, layout, [file]));
  return (await (await workspace.engine()).count(`(${own}) where name in (select name from (${keys}))`)) > 0;
}

/** Splits files into runs whose indexes take about `room` at most, or that are one file. */
function groupsWithin(room: number, files: readonly DataFile[]): DataFile[][] {
  const groups: DataFile[][] = [];
  let left = -1;
  for (const file of files) {
    const weight = rowCount([file]) * HASH_BYTES;
    if (weight > left) {
      groups.push([]);
      left = room;
    }
    groups.at(-1)?.push(file);
    left -= weight;
  }
  return groups;
}
