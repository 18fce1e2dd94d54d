import type { Columns, TableSchema } from '../sql/schema.ts';
import type { Dataset, GoldModel } from './dataset.ts';
import type { SilverTable } from './silver-table.ts';

/** Where each silver row came from. */
export const PROVENANCE: Columns = {
  source_file: ['string', 'The bronze key of the file that the row came from'],
  captured_at: ['timestamp', 'When that file was captured from the source'],
  ingested_at: ['timestamp', 'When that file landed in bronze'],
};

/** For a row whose file lacked some fields: when each column that it could not fill was captured, if ever, as JSON. */
export const BORROWED = '_borrowed';

/** For an appended row: the tags of its file, since equal bytes under other tags are another file. */
export const TAGS = '_tags';

export function silverSchema(table: SilverTable): TableSchema {
  const { name, description, key = [], partitionBy } = table;
  const columns = { ...table.columns, ...PROVENANCE };
  return { zone: 'silver', name, description, key, partitionBy, columns, hidden: hiddenColumnsOf(table) };
}

function hiddenColumnsOf({ merge, records }: SilverTable): Columns {
  if (merge.mode === 'append') return { [TAGS]: ['string', ''] };
  const mayLackFields = Object.values(records?.fields ?? {}).some(
    (field) => typeof field !== 'string' && field.optional,
  );
  return merge.mode === 'upsert' && merge.version && mayLackFields ? { [BORROWED]: ['string', ''] } : {};
}

export function goldSchema({ name, description, key, partitionBy, columns }: GoldModel): TableSchema {
  return { zone: 'gold', name, description, key, partitionBy, columns };
}

/** Records that lost their place to one with another key. They are kept because a merge can be undone. */
export function displacedSchema(table: SilverTable): TableSchema {
  return {
    ...silverSchema(table),
    name: `${table.name}_displaced`,
    description: `One row per key of ${table.name} that a record under another key has displaced.`,
    partitionBy: undefined,
  };
}

export function historySchema(table: SilverTable): TableSchema {
  const schema = silverSchema(table);
  return {
    ...schema,
    name: `${table.name}_history`,
    description: `One row per version of a row of ${table.name}.`,
    key: [...table.key, 'valid_from'],
    partitionBy: undefined,
    columns: {
      ...schema.columns,
      valid_from: ['timestamp', 'The capture time of the first snapshot that held this version'],
      valid_to: ['timestamp', 'The capture time of the first snapshot that no longer held it; null if it is current'],
    },
  };
}

export function snapshotsSchema(table: SilverTable): TableSchema {
  return {
    zone: 'silver',
    name: `${table.name}_snapshots`,
    description: `One row per accepted snapshot of ${table.name}.`,
    key: ['captured_at'],
    columns: {
      ...PROVENANCE,
      source_file: ['string', 'The bronze key of one of its files'],
      captured_at: ['timestamp', 'When the snapshot was captured'],
      rows: ['long', 'The rows that it holds, after the quarantine and without duplicates'],
      fingerprint: ['string', 'A hash of its files, which orders two snapshots captured at the same instant'],
    },
  };
}

/** The tables that Lakesmith keeps beside a declared one. */
export function companionsOf(table: SilverTable): TableSchema[] {
  if (table.merge.mode === 'upsert') return table.merge.aliases ? [displacedSchema(table)] : [];
  return table.merge.mode === 'snapshot' && table.merge.history ? [historySchema(table), snapshotsSchema(table)] : [];
}

/** The dataset's silver tables, with those that Lakesmith keeps beside them. The first carries the progress. */
export function silverTablesOf(dataset: Pick<Dataset, 'silver'>): TableSchema[] {
  return dataset.silver.flatMap((table) => [silverSchema(table), ...companionsOf(table)]);
}

export function tablesOf(dataset: Pick<Dataset, 'silver' | 'gold'>): TableSchema[] {
  return [...silverTablesOf(dataset), ...dataset.gold.map(goldSchema)];
}
