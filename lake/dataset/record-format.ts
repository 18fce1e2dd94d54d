import type { RecordFormat } from '../read/format.ts';
import type { Dataset } from './dataset.ts';
import type { SilverTable } from './silver-table.ts';
import type { PagedFetch } from './source.ts';

/** What a silver table's files hold, with the defaults that save a simple dataset from saying anything twice. */
export function recordFormatOf(dataset: Dataset, { name, columns, sql, records = {} }: SilverTable): RecordFormat {
  const ofColumns = Object.fromEntries(Object.entries(columns).map(([column, [type]]) => [column, type]));
  return {
    description: `data for silver.${name} of the dataset ${dataset.name}`,
    recordsAt: (dataset.source.fetch as PagedFetch).recordsAt,
    ...records,
    fields: sql && records.fields ? records.fields : { ...ofColumns, ...records.fields },
  };
}
