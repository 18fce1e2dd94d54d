import type { Dataset } from '../../lake/dataset/dataset.ts';
import { silverTablesOf } from '../../lake/dataset/tables.ts';
import { changedByAnother, isUsable } from '../../lake/delta/metadata.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';

/** Says so, with the remedy, if another tool has changed the rows of the dataset's silver. */
export async function foreignChange(lake: Lake, dataset: Dataset): Promise<string | undefined> {
  const changed = await silverWhere(lake, dataset, ({ foreign }) => foreign === 'changed');
  return changed.length > 0 ? changedByAnother(changed.join(', '), dataset.name) : undefined;
}

/** The silver tables that no tool is known to have changed, but that a load cannot build on. */
export function doubtedSilver(lake: Lake, dataset: Dataset): Promise<string[]> {
  return silverWhere(lake, dataset, (latest, table) => latest.foreign !== 'changed' && !isUsable(latest, table));
}

async function silverWhere(
  lake: Lake,
  dataset: Dataset,
  holds: (latest: Snapshot, table: TableSchema) => boolean,
): Promise<string[]> {
  const names = await mapConcurrently(silverTablesOf(dataset), async (table) => {
    const latest = await lake.log(table).latest();
    return latest && holds(latest, table) ? [qualifiedName(table)] : [];
  });
  return names.flat();
}
