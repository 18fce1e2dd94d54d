import { literal, literals } from '../sql/quoting.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { sha256OfFile } from '../support/hash.ts';
import { type DataFile, keysKey, type Layout, REBUILD_REMEDY, relationOf } from './data-files.ts';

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
  return workspace.verifiedIfThere(keysKey(file.key), file.tags.keysSha256, REBUILD_REMEDY);
}

/** The files that may hold any of the keys that a query returns as `name`. */
export async function filesWithKeys(
  workspace: Workspace,
  files: readonly DataFile[],
  keys: string,
): Promise<DataFile[]> {
  const paths = await mapConcurrently(files, (file) => localKeysPath(workspace, file));
  const indexes = paths.filter((path) => path !== undefined);
  if (indexes.length === 0) return [...files];
  const hits = await (await workspace.engine()).rows<{ file_index: number }>(`
    select distinct file_index
    from read_parquet([${literals(indexes)}], hive_partitioning = false)
    where hash in (select ${HASH} from (${keys}))`);
  const found = new Set(hits.map((hit) => indexes[hit.file_index]));
  return files.filter((_, index) => paths[index] === undefined || found.has(paths[index]));
}
