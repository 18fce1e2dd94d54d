import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { checkCompatible, checkWritable, ensureTable } from '../../lake/delta/metadata.ts';
import type { Lake } from '../../lake/lake.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';

/** Creates each missing table, empty, and adds newly declared columns. It never resets a table. */
export async function provision(lake: Lake, datasets: readonly Dataset[]): Promise<void> {
  for (const dataset of datasets) await checkSchemas(lake, dataset);
  await lake.start();
  await mapConcurrently([...datasets.flatMap(tablesOf), ...OPS_TABLES], (table) => ensureTable(lake.log(table), table));
}

/** Refuses a dataset that no longer fits its tables, before anything is written. */
export async function checkSchemas(lake: Lake, dataset: Dataset): Promise<void> {
  await mapConcurrently(tablesOf(dataset), async (table) => {
    const snapshot = await lake.log(table).latest();
    if (!snapshot) return;
    checkWritable(lake.log(table), snapshot);
    checkCompatible(snapshot, table, dataset.name);
  });
}
