import { type TableSchema, tableRoot } from '../sql/schema.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import type { Add } from './actions.ts';
import { type DataFile, dataKey, keysKey, newDataPath } from './data-files.ts';

/** Stores a drafted file and its key index, and returns the action by which a version adds it. */
export async function upload(workspace: Workspace, schema: TableSchema, version: number, file: DataFile): Promise<Add> {
  const { partition, local, localKeys, size, stats, tags } = file;
  const { partitionBy } = schema;
  const path = newDataPath(partitionBy, partition, version);
  const key = dataKey(tableRoot(schema), path);
  const objects = [{ key, file: local as string }, ...(localKeys ? [{ key: keysKey(key), file: localKeys }] : [])];
  await mapConcurrently(objects, async (object) => {
    // The name is unique, so if it is taken then by this very request, sent twice.
    await workspace.store.create(object.key, object);
    workspace.remember(object.key, object.file);
  });
  const partitionValues = partitionBy ? { [partitionBy]: partition } : {};
  return { path, partitionValues, size, modificationTime: Date.now(), dataChange: true, stats, tags };
}
