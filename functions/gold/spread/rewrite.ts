import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { checkShape, placeOf } from '../../../lake/dataset/dataset-sql.ts';
import {
  type DataFile,
  dataFilesOf,
  inPartition,
  type Partition,
  partitionText,
} from '../../../lake/delta/data-files.ts';
import type { Draft } from '../../../lake/delta/draft.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers, literals } from '../../../lake/sql/quoting.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import type { RewriteTask } from './tasks.ts';

/**
 * Athena's own files have times in an old encoding and no bounds, by which other readers would skip rows. So DuckDB
 * writes each partition again, holding one bucket on disk at a time. Returns the files of those partitions.
 */
export async function rewrite(lake: Lake, dataset: Dataset, draft: Draft, task: RewriteTask): Promise<DataFile[]> {
  const { schema } = draft;
  const engine = await lake.engine();
  if (task.keepsFiles) draft.files = dataFilesOf(draft.log.root, draft.base);
  const written = new Set<Partition>();
  for (const bucket of task.buckets) {
    const paths = await mapConcurrently(bucket, ({ key }) => lake.verifiedFile(key, undefined, 'Run it again.'));
    const rows = `from read_parquet([${literals(paths)}], hive_partitioning = false)`;
    await checkShape(engine, `${placeOf(dataset, `gold.${schema.name}`)}, in Athena`, rows, schema.columns);
    for (const { value } of await engine.rows<{ value: Partition }>(
      `select distinct ${partitionText(schema)} as value ${rows}`,
    )) {
      await draft.write(value, `${rows} where ${inPartition(schema, value)} order by ${identifiers(schema.key)}`);
      await draft.stage();
      written.add(value);
    }
    for (const { key } of bucket) lake.forget(key);
  }
  return draft.files.filter(({ partition }) => written.has(partition));
}
