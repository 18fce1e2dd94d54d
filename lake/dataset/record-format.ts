import type { RecordFormat } from '../read/format.ts';
import type { Dataset } from './dataset.ts';
import type { SilverTable } from './silver-table.ts';
import type { PagedFetch } from './source.ts';

/** What a silver table's files hold, with the defaults that save a simple dataset from saying anything twice. */
export function recordFormatOf(
  dataset: Dataset,
  table: SilverTable,
): RecordFormat & { target: { key: readonly string[]; isSnapshot: boolean } } {
  const { name, columns, sql, records = {} } = table;
  const ofColumns = Object.fromEntries(Object.entries(columns).map(([column, [type]]) => [column, type]));
  return {
    description: `data for silver.${name} of the dataset ${dataset.name}`,
    recordsAt: records.read ? undefined : (dataset.source.fetch as PagedFetch).recordsAt,
    ...records,
    fields: sql && records.fields ? records.fields : { ...ofColumns, ...records.fields },
    target: { key: table.key ?? [], isSnapshot: table.merge.mode === 'snapshot' },
  };
}
