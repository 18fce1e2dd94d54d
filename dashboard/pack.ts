import { blaming, subquery } from '../lake/dataset/dataset-sql.ts';
import { type DataFile, dataFilesOf, localPath, partitionLiteral, relationOf } from '../lake/delta/data-files.ts';
import type { Lake } from '../lake/lake.ts';
import { identifier, literals } from '../lake/sql/quoting.ts';
import { castColumns, mentions, qualifiedName, rowsSql, type TableSchema } from '../lake/sql/schema.ts';
import { mapConcurrently } from '../lake/support/concurrency.ts';

/** A table, and those of its files that a page may read. */
export interface Readable {
  readonly schema: TableSchema;
  readonly files: readonly DataFile[];
}

export async function readable(lake: Lake, schema: TableSchema): Promise<Readable> {
  const log = lake.log(schema);
  return { schema, files: dataFilesOf(log.root, await log.latest()) };
}

/** Runs each query over the tables that it names. A result is JSON text with an array for each column. */
export async function pack(
  lake: Lake,
  place: string,
  queries: Readonly<Record<string, string>>,
  tables: readonly Readable[],
): Promise<Record<string, string>> {
  const engine = await lake.engine();
  const everything = Object.values(queries).join('\n');
  const named = tables.filter(({ schema }) => mentions(everything, schema));
  const views = await mapConcurrently(
    named,
    async (table) => `create or replace view ${qualifiedName(table.schema)} as from ${await scanOf(lake, table)}`,
  );
  if (views.length > 0) await engine.run(views.join(';\n'));

  const packed: Record<string, string> = {};
  for (const [name, sql] of Object.entries(queries)) {
    const packing = `select to_json(_packed) as json from (select list(columns(*)) from ${subquery(sql)}) as _packed`;
    const { json } = await blaming(`${place}, query ${name}`, () => engine.row<{ json: string }>(packing));
    packed[name] = withLeadingZeros(json);
  }
  return packed;
}

/** DuckDB writes a long decimal with no room for a whole part as `.5`, which is not JSON. */
function withLeadingZeros(json: string): string {
  if (!/[[,:-]\.\d{16}/.test(json)) return json;
  return json.replace(/"(?:[^"\\]|\\.)*"|(?<!\d)\./g, (found) => (found === '.' ? '0.' : found));
}

/**
 * A page reads every partition that it is given. Over thirty of them, one scan takes half the time of the scan for
 * each that `relationOf` makes so that a filter can skip some.
 */
async function scanOf(lake: Lake, { schema, files }: Readable): Promise<string> {
  const { columns, partitionBy } = schema;
  if (!partitionBy || files.length < 2 || 'file_index' in columns) return relationOf(lake, schema, files);
  const paths = await mapConcurrently(files, (file) => localPath(lake, file));
  const partitions = files.map((file) => partitionLiteral(schema, file.partition));
  return `(
    select ${castColumns(columns)}
    from (
      ${rowsSql(columns)}
      union all by name
      select *, [${partitions.join(', ')}][file_index::integer + 1] as ${identifier(partitionBy)}
      from read_parquet([${literals(paths)}], union_by_name = true, hive_partitioning = false)
    )
  )`;
}
