import type { GoldModel } from '../../../lake/dataset/dataset.ts';
import { subquery } from '../../../lake/dataset/dataset-sql.ts';
import type { Partition } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifier, literal, literals } from '../../../lake/sql/quoting.ts';
import { forAthena, qualifiedName, type TableSchema, ZONES } from '../../../lake/sql/schema.ts';
import { renameTables, wordsOf } from '../../../lake/sql/table-names.ts';
import { DatasetError } from '../../../lake/support/errors.ts';
import { glueDatabase, glueType, STAGING, stagingTable } from '../../deployment.ts';

/** A table as Athena is to read it: through its Delta log, or by a query over a draft. */
export interface Visible {
  readonly schema: TableSchema;
  readonly draft?: string;
}

/** Athena writes at most this many partitions in one statement. */
const BUCKETS = 100;
const BUCKET = 'lakesmith_bucket';

/** The column in which a check's query gives the number of its rows. */
export const VIOLATIONS = 'lakesmith_violations';

export function addressOf({ store }: Lake, key: string): string {
  return `${store.location.replace(/\/$/, '')}/${key}`;
}

/** A model's SQL as Athena must have it. It can name no table but the given ones, whose changes are followed. */
export function resolved(place: string, lakeName: string, sql: string, tables: readonly Visible[]): string {
  const words = wordsOf(sql);
  const direct = ZONES.find((zone) => words.includes(glueDatabase(lakeName, zone)));
  if (direct)
    throw new DatasetError(`${place}: write ${direct} for ${glueDatabase(lakeName, direct)}, as on a laptop.`);

  // A draft keeps its table's name, by which columns may be qualified, unless the SQL gives that name to a query.
  const nameOf = ({ name }: TableSchema): string => {
    const isTaken = words.some((word, at) => word === name && /^(as )?\(/.test(words.slice(at + 1, at + 3).join(' ')));
    return identifier(isTaken ? `_${name}` : name);
  };
  const body = renameTables(sql, (table) => {
    const { schema, draft } = tables.find((one) => qualifiedName(one.schema) === qualifiedName(table)) ?? {};
    return schema && (draft ? nameOf(schema) : `${glueDatabase(lakeName, schema.zone)}.${identifier(schema.name)}`);
  });
  const drafts = tables.flatMap(({ schema, draft }) => (draft ? `${nameOf(schema)} as (${draft})` : []));
  return drafts.length > 0 ? `with ${drafts.join(',\n')}\nselect * from ${subquery(body)}` : body;
}

/** A query over a draft, whose manifests are numbered in the order of its partitions. */
export function draftRows(lakeName: string, schema: TableSchema, id: string, partitions: readonly Partition[]): string {
  const columns = Object.entries(schema.columns).map(([name, [type]]) => {
    const column = identifier(name);
    if (name === schema.partitionBy) {
      const value = `element_at(array[${literals([...partitions, null])}], ${STAGING.part} + 1)`;
      return `cast(${value} as ${type === 'string' ? 'varchar' : glueType(type)}) as ${column}`;
    }
    return type === 'timestamp' ? `with_timezone(${column}, 'UTC') as ${column}` : column;
  });
  return `
    select ${columns.join(', ')}
    from ${glueDatabase(lakeName, 'staging')}.${identifier(stagingTable(schema.name))}
    where ${STAGING.draft} = ${literal(id)} and ${STAGING.part} <= ${Math.max(0, partitions.length - 1)}`;
}

/** Writes a model's rows under a location, with all of a partition in one folder. */
export function unloading({ columns, partitionBy }: GoldModel, sql: string, location: string): string {
  const own = Object.entries(columns).map(([name, [type]]) => `${forAthena(name, type)} as ${identifier(name)}`);
  const partition = partitionBy ? `coalesce(cast(${identifier(partitionBy)} as varchar), '')` : `''`;
  return `
    unload (select ${own.join(', ')}, mod(crc32(to_utf8(${partition})), ${BUCKETS}) as ${BUCKET} from ${subquery(sql)})
    to ${literal(location)}
    with (format = 'PARQUET', compression = 'SNAPPY', partitioned_by = array['${BUCKET}'])`;
}

/** One of a check's rows, with the number of them all. */
export function firstViolation(sql: string): string {
  return `select count(*) over () as ${VIOLATIONS}, violation.* from ${subquery(sql)} as violation limit 1`;
}
