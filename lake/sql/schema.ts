import { identifier, identifiers, literals, type SqlValue } from './quoting.ts';

export type SimpleType = 'string' | 'boolean' | 'integer' | 'long' | 'double' | 'date' | 'timestamp';

/** An exact number: `decimal(18,2)` has 18 digits, 2 of them after the point. */
export type DecimalType = `decimal(${number},${number})`;

/** Column types, named as Delta Lake names them. A `timestamp` is an instant in UTC. */
export type ColumnType = SimpleType | DecimalType;

/** A column's type and what it means. Every column is nullable. */
export type Column = readonly [type: ColumnType, description: string];

export type Columns = Readonly<Record<string, Column>>;

/** The one declaration that drives Parquet, Delta, Glue and the docs. */
export interface TableDefinition {
  /** Lower-case letters, digits and underscores, unique in its zone across all datasets. */
  readonly name: string;
  /** What the table holds, starting with its grain: "One row per station and hour." */
  readonly description: string;
  /** The columns that identify a row. In gold they may be null, and two nulls count as equal. */
  readonly key: readonly string[];
  /** `{ name: [type, description] }`. */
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
  /** Lakesmith's own notes on each row. They are in the data files but not in the Delta schema, so no reader sees them. */
  readonly hidden?: Columns;
}

export type TableName = Pick<TableSchema, 'zone' | 'name'>;

const DUCKDB_TYPES: Readonly<Record<SimpleType, string>> = {
  string: 'VARCHAR',
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  long: 'BIGINT',
  double: 'DOUBLE',
  date: 'DATE',
  timestamp: 'TIMESTAMPTZ',
};

const MAX_PRECISION = 38;

/** The types, for a message. */
export const COLUMN_TYPES = `${Object.keys(DUCKDB_TYPES).join(', ')}, decimal(p,s) with p up to ${MAX_PRECISION}`;

export function isDecimal(type: string): type is DecimalType {
  return type.startsWith('decimal(');
}

/** A decimal's digits in all, and those after its point. */
export function digitsOf(type: DecimalType): { precision: number; scale: number } {
  const [, precision, scale] = /^decimal\(([1-9]\d?),(0|[1-9]\d?)\)$/.exec(type) ?? [];
  return { precision: Number(precision), scale: Number(scale) };
}

export function isColumnType(type: unknown): type is ColumnType {
  if (typeof type !== 'string') return false;
  if (!isDecimal(type)) return Object.hasOwn(DUCKDB_TYPES, type);
  const { precision, scale } = digitsOf(type);
  return precision <= MAX_PRECISION && scale <= precision;
}

export function duckDbType(type: ColumnType): string {
  return isDecimal(type) ? type.toUpperCase() : DUCKDB_TYPES[type];
}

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
    .map(([name, [type]]) => `${identifier(name)}::${duckDbType(type)} as ${identifier(name)}`)
    .join(', ');
}

/** A column as Athena can write it, which is without a time zone. */
export function forAthena(name: string, type: ColumnType): string {
  return type === 'timestamp' ? `cast(${identifier(name)} at time zone 'UTC' as timestamp)` : identifier(name);
}

/** A query that returns the given rows, typed as declared. It is for bookkeeping, not for data. */
export function rowsSql(columns: Columns, rows: readonly Readonly<Record<string, SqlValue>>[] = []): string {
  const names = Object.keys(columns);
  if (rows.length === 0) {
    const nulls = Object.entries(columns).map(([name, [type]]) => `null::${duckDbType(type)} as ${identifier(name)}`);
    return `select ${nulls.join(', ')} where false`;
  }
  const values = rows.map((row) => `(${literals(names.map((name) => row[name]))})`);
  return `select ${castColumns(columns)} from (values ${values.join(', ')}) as given(${identifiers(names)})`;
}
