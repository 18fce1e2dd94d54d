import { identifier, identifiers, literals, type SqlValue } from './quoting.ts';

/** Column types, named as Delta Lake names them. A `timestamp` is an instant in UTC. */
export type ColumnType = 'string' | 'boolean' | 'integer' | 'long' | 'double' | 'date' | 'timestamp';

/** A column's type and what it means. Every column is nullable. */
export type Column = readonly [type: ColumnType, description: string];

export type Columns = Readonly<Record<string, Column>>;

/** The one declaration that drives Parquet, Delta, Glue and the docs. */
export interface TableDefinition {
  /** Lower-case letters, digits and underscores, unique in its zone across all datasets. */
  readonly name: string;
  /** What the table holds, starting with its grain: "One row per station and hour." */
  readonly description: string;
  /** The columns that identify a row. */
  readonly key: readonly string[];
  readonly columns: Columns;
  /**
   * An `integer`, `date` or `string` column with few values, such as a year. Only the partitions that a batch touches
   * are rewritten.
   * @default one file for the whole table
   */
  readonly partitionBy?: string;
}

export type Zone = 'silver' | 'gold' | 'ops';

export const ZONES: readonly Zone[] = ['silver', 'gold', 'ops'];

export interface TableSchema extends TableDefinition {
  readonly zone: Zone;
}

export type TableName = Pick<TableSchema, 'zone' | 'name'>;

export const DUCKDB_TYPES: Readonly<Record<ColumnType, string>> = {
  string: 'VARCHAR',
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  long: 'BIGINT',
  double: 'DOUBLE',
  date: 'DATE',
  timestamp: 'TIMESTAMPTZ',
};

/** `gold.weather_daily` */
export function qualifiedName(table: TableName): string {
  return `${table.zone}.${table.name}`;
}

/** Whether SQL may read a table. A name in a comment counts too, which only fetches a table for nothing. */
export function mentions(sql: string, { zone, name }: TableName): boolean {
  return new RegExp(`\\b${zone}"?\\s*\\.\\s*"?${name}\\b`, 'i').test(sql);
}

/** `gold/weather_daily/` */
export function tableRoot(table: TableName): string {
  return `${table.zone}/${table.name}/`;
}

/** A select list that gives each column its declared type, in the declared order. */
export function castColumns(columns: Columns): string {
  return Object.entries(columns)
    .map(([name, [type]]) => `${identifier(name)}::${DUCKDB_TYPES[type]} as ${identifier(name)}`)
    .join(', ');
}

/** A query that returns the given rows, typed as declared. It is for bookkeeping, not for data. */
export function rowsSql(columns: Columns, rows: readonly Readonly<Record<string, SqlValue>>[] = []): string {
  const names = Object.keys(columns);
  if (rows.length === 0) {
    const nulls = Object.entries(columns).map(([name, [type]]) => `null::${DUCKDB_TYPES[type]} as ${identifier(name)}`);
    return `select ${nulls.join(', ')} where false`;
  }
  const values = rows.map((row) => `(${literals(names.map((name) => row[name]))})`);
  return `select ${castColumns(columns)} from (values ${values.join(', ')}) as given(${identifiers(names)})`;
}
