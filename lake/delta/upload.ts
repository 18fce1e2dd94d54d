import { type TableSchema, tableRoot } from '../sql/schema.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import type { Add } from './actions.ts';
import { type DataFile, dataKey, indexKey, keysKey, localPath, newDataPath } from './data-files.ts';
import { localKeysPath } from './key-index.ts';

/** Stores drafted files and their key indexes, and returns the actions by which a version adds them. */
export function upload(
  workspace: Workspace,
  schema: TableSchema,
  version: number,
  files: readonly DataFile[],
): Promise<Add[]> {
  // A parked file passes through the scratch folder, and partitions with equal rows share one, so they go in turn.
  const atOnce = files.some(({ parked }) => parked) ? 1 : undefined;
  return mapConcurrently(files, async (file) => file.staged ?? uploadOne(workspace, schema, version, file), atOnce);
}

async function uploadOne(workspace: Workspace, schema: TableSchema, version: number, file: DataFile): Promise<Add> {
  const { partition, parked, size, stats, tags } = file;
  const { partitionBy } = schema;
  const path = newDataPath(partitionBy, partition, version);
  const key = dataKey(tableRoot(schema), path);
  const [data, index] = [await localPath(workspace, file), await localKeysPath(workspace, file)];
  const objects = [{ key, file: data }, ...(index ? [{ key: keysKey(key), file: index }] : [])];
  await mapConcurrently(objects, async (object) => {
    // The name is unique, so if it is taken then by this very request, sent twice.
    await workspace.store.create(object.key, object);
    if (!parked) workspace.remember(object.key, object.file);
  });
  if (parked) for (const from of [file.key as string, indexKey(file)]) workspace.forget(from);
  const partitionValues = partitionBy ? { [partitionBy]: partition } : {};
  return { path, partitionValues, size, modificationTime: Date.now(), dataChange: true, stats, tags };
}
