import type { Dataset } from '../../lake/dataset/dataset.ts';
import { silverSchema } from '../../lake/dataset/tables.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { progressOf, tablesAddedSince } from '../ledger/progress.ts';

/** Whether a table is declared again after a time away. Its rows have missed that time's batches and restores. */
export async function hasTableReturned(lake: Lake, dataset: Dataset, lead: Snapshot | undefined): Promise<boolean> {
  for (const table of tablesAddedSince(dataset, lead)) {
    if (progressOf(await lake.log(silverSchema(table)).latest()).applied > 0) return true;
  }
  return false;
}

/** A new table is not filled unasked: that would put all of bronze through today's SQL, and could stop every run. */
export function unfilledWarnings(dataset: Dataset, lead: Snapshot | undefined): string[] {
  return tablesAddedSince(dataset, lead).map(
    ({ name }) =>
      `silver.${name} was added after the earlier files were loaded, and has none of their rows. ` +
      `If they hold some for it, run "lakesmith rebuild ${dataset.name}".`,
  );
}
