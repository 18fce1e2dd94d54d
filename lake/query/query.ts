import { dataFilesOf, localPath, relationOf } from '../delta/data-files.ts';
import { columnsOf } from '../delta/metadata.ts';
import type { Lake } from '../lake.ts';
import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { qualifiedName, type TableName, type TableSchema, ZONES } from '../sql/schema.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { isExplained, LakeError, LakesmithError, messageOf } from '../support/errors.ts';
import { pruneFiles, type Scan } from './prune.ts';
import type { QueryResult } from './result.ts';
import { toQueryResult } from './values.ts';

export interface QueryOptions {
  readonly asOf?: Date;
  /** The declared tables. They are asked for only when the lake lacks one, which then reads as empty. */
  declared(): Promise<readonly TableSchema[]>;
}

class QueryError extends LakesmithError {
  override name = 'QueryError';
}

/** Answers one SELECT from the lake. The lake's engine can write no file afterwards, so use it for nothing else. */
export async function query(lake: Lake, sql: string, options: QueryOptions): Promise<QueryResult> {
  const engine = await lake.engine();
  const named = await tablesNamedIn(engine, sql);
  const scans = (await mapConcurrently(named, (table) => scanOf(lake, table, options))).filter((scan) => !!scan);
  await engine.run(`set search_path = 'gold'`);
  // Catalogue queries, and DuckDB's "did you mean", need to know of every table.
  if (scans.length === 0 && /\b(show|describe|information_schema|duckdb_)/i.test(sql)) {
    for (const table of await options.declared()) await defineView(lake, { ...table, files: [] });
  }
  try {
    const needed = await pruneFiles(engine, sql, scans);
    const remedy = options.asOf ? vacuumed(options.asOf) : undefined;
    const files = needed.flatMap((scan) => scan.files);
    const paths = await mapConcurrently(files, (file) => localPath(lake, file, remedy));
    for (const scan of needed) await defineView(lake, scan);
    await engine.run(`
      set allowed_paths = [${literals(paths)}];
      set enable_external_access = false;
      set lock_configuration = true`);
    // A result that is whole before it is printed cannot fail half-way through. Large ones spill.
    return toQueryResult(await engine.connection.run(sql));
  } catch (error) {
    if (isExplained(error) || !/^[\w ]+ Error: /.test(messageOf(error))) throw error;
    if (!/^Catalog Error: Table/.test(messageOf(error))) throw new QueryError(messageOf(error));
    const tables = (await options.declared()).map(qualifiedName).join(', ');
    throw new QueryError(`${messageOf(error).split('\n')[0]} The tables are ${tables}.`);
  }
}

/** Parses the SQL, refuses anything but one SELECT, and returns what may be names of tables in the lake. */
async function tablesNamedIn(engine: Engine, sql: string): Promise<TableName[]> {
  const { tree } = await engine.row<{ tree: string }>(`select json_serialize_sql(${literal(sql)}) as tree`);
  const tables = new Map<string, TableName>();
  const parsed = JSON.parse(tree, (_, node) => {
    if (node?.type !== 'BASE_TABLE') return node;
    const zone = ZONES.find((each) => each === (node.schema_name.toLowerCase() || 'gold'));
    const name: string = node.table_name.toLowerCase();
    if (zone && /^\w+$/.test(name)) tables.set(`${zone}.${name}`, { zone, name });
    return node;
  });
  if (parsed.error_type === 'parser') throw new QueryError(`The SQL cannot be parsed: ${parsed.error_message}`);
  if (parsed.error || parsed.statements.length !== 1) {
    throw new QueryError('A query is read-only: give exactly one SELECT statement. (A PIVOT needs its IN list.)');
  }
  return [...tables.values()];
}

async function scanOf(lake: Lake, table: TableName, { asOf, declared }: QueryOptions): Promise<Scan | undefined> {
  const log = lake.log(table);
  const latest = await log.latest();
  if (!latest) {
    const schema = (await declared()).find((each) => qualifiedName(each) === log.name);
    return schema && { ...schema, files: [] };
  }
  const snapshot = asOf ? await log.asOf(asOf) : latest;
  if (!snapshot) {
    const created = new Date((await log.at(0)).timestamp).toISOString();
    throw new LakeError(`${log.name} has no version as of ${asOf?.toISOString()}. It was created at ${created}.`);
  }
  const [partitionBy] = snapshot.metaData.partitionColumns;
  return { ...table, columns: columnsOf(snapshot.metaData), partitionBy, files: dataFilesOf(log.root, snapshot) };
}

async function defineView(lake: Lake, scan: Scan): Promise<void> {
  const relation = await relationOf(lake, scan, scan.files);
  await (await lake.engine()).run(`create or replace view ${qualifiedName(scan)} as from ${relation}`);
}

function vacuumed(time: Date): string {
  return `The version as of ${time.toISOString()} has probably been vacuumed. Ask for a later time.`;
}
