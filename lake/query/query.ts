import { dataFilesOf, localPath, relationOf } from '../delta/data-files.ts';
import { columnsOf } from '../delta/metadata.ts';
import type { Lake } from '../lake.ts';
import { literals } from '../sql/quoting.ts';
import { qualifiedName, type TableName, type TableSchema } from '../sql/schema.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { isExplained, LakeError, messageOf } from '../support/errors.ts';
import { lackingTable, QueryError, tablesNamedIn } from './named-tables.ts';
import { pruneFiles, type Scan } from './prune.ts';
import type { QueryResult } from './result.ts';
import { toQueryResult } from './values.ts';

export interface QueryOptions {
  readonly asOf?: Date;
  /** The declared tables. They are asked for only for the catalogue, or when the lake lacks one, which is then empty. */
  declared(): Promise<readonly TableSchema[]>;
}

const CATALOGUE = /\b(show|describe|information_schema|(duckdb|pg|pragma|sqlite)_)/i;

/** Answers one SELECT from the lake. The lake's engine can write no file afterwards, so use it for nothing else. */
export async function query(lake: Lake, sql: string, options: QueryOptions): Promise<QueryResult> {
  const engine = await lake.engine();
  await engine.run(`set search_path = 'gold'`);
  const scans = await scansFor(lake, sql, options);
  try {
    const needed = await pruneFiles(engine, sql, scans);
    const remedy = options.asOf ? vacuumed(options.asOf) : undefined;
    const files = needed.flatMap((scan) => scan.files);
    const paths = await mapConcurrently(files, (file) => localPath(lake, file, remedy));
    for (const scan of needed) await defineView(lake, scan);
    // The catalogue lists the other tables too. They need no rows, since every table that the query reads is known.
    const others = CATALOGUE.test(sql) ? (await options.declared()).filter((table) => !isAmong(scans, table)) : [];
    for (const table of others) await defineView(lake, { ...table, files: [] });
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

/** The tables that a query reads, with all their files. */
async function scansFor(lake: Lake, sql: string, options: QueryOptions): Promise<Scan[]> {
  const engine = await lake.engine();
  const named = await tablesNamedIn(engine, sql);
  const scans: Scan[] = [];
  for (let wanted = named.tables; ; wanted = await lackingTable(engine, sql)) {
    const unseen = wanted.filter((table) => !isAmong(scans, table));
    const found = (await mapConcurrently(unseen, (table) => scanOf(lake, table, options))).filter((scan) => !!scan);
    scans.push(...found);
    if (!named.mayReadOthers || (found.length === 0 && wanted !== named.tables)) return scans;
    for (const scan of found) await defineView(lake, { ...scan, files: [] });
  }
}

function isAmong(tables: readonly TableName[], { zone, name }: TableName): boolean {
  return tables.some((table) => table.zone === zone && table.name === name);
}

async function scanOf(lake: Lake, table: TableName, { asOf, declared }: QueryOptions): Promise<Scan | undefined> {
  const log = lake.log(table);
  const latest = await log.latest();
  if (!latest) {
    const schema = (await declared()).find((each) => qualifiedName(each) === log.name);
    if (schema && lake.exists) lake.reporter.warn(`${log.name} has not been written yet, so it is empty.`);
    return schema && { ...schema, files: [] };
  }
  const snapshot = asOf ? await log.asOf(asOf) : latest;
  if (!snapshot) {
    const [oldest] = await log.history();
    const start = oldest?.version === 0 ? 'It was created' : 'Another tool has cleaned up its log, which now starts';
    const time = new Date(oldest?.time ?? Date.now()).toISOString();
    throw new LakeError(`${log.name} has no version as of ${asOf?.toISOString()}. ${start} at ${time}.`);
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
