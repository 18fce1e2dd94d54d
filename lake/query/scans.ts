import { dataFilesOf, relationOf } from '../delta/data-files.ts';
import { columnsOf } from '../delta/metadata.ts';
import type { Lake } from '../lake.ts';
import { Engine } from '../sql/engine.ts';
import { qualifiedName, type TableName, type TableSchema, ZONES } from '../sql/schema.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { LakeError, messageOf } from '../support/errors.ts';
import { pruneFiles, type Scan } from './prune.ts';
import type { Statement } from './statement.ts';

export interface ScanOptions {
  readonly asOf?: Date;
  /** The declared tables. They are asked for only for the catalogue, or when the lake lacks one, which is then empty. */
  declared(): Promise<readonly TableSchema[]>;
}

/** The tables that a statement reads, each with the files that it needs. */
export async function scansFor(lake: Lake, statement: Statement, options: ScanOptions): Promise<Scan[]> {
  const { select, pivots, tables, mayReadOthers } = statement;
  const named = pivots ? (await options.declared()).filter((table) => isAmong(tables, table)) : tables;
  const scans = await scansOf(lake, named, options);
  if (!mayReadOthers && scans.every(({ files }) => files.length <= 1)) return scans;

  // Merely to plan a query, DuckDB opens the files that it names. So an engine that can open none does the planning.
  const planner = await Engine.open(lake.scratchPath('planner'), { threads: 1 }, lake.signal);
  try {
    await planner.run(`set search_path = 'gold'; set enable_external_access = false`);
    for (let found = [...scans]; mayReadOthers; scans.push(...found)) {
      for (const scan of found) await defineView(lake, planner, { ...scan, files: [] });
      const lacking = (await lackingTable(planner, select)).filter((table) => !isAmong(scans, table));
      found = await scansOf(lake, lacking, options);
      if (found.length === 0) break;
    }
    return pivots ? scans : await pruneFiles(planner, select, scans);
  } finally {
    await planner.close();
  }
}

export function isAmong(tables: readonly TableName[], { zone, name }: TableName): boolean {
  return tables.some((table) => table.zone === zone && table.name === name);
}

export async function defineView(lake: Lake, engine: Engine, scan: Scan): Promise<void> {
  await engine.run(`create or replace view ${qualifiedName(scan)} as from ${await relationOf(lake, scan, scan.files)}`);
}

/** The first table that DuckDB looks for and lacks, without running the query. It does not say in which zone. */
async function lackingTable(engine: Engine, sql: string): Promise<TableName[]> {
  try {
    (await (await engine.connection.extractStatements(sql)).prepare(0)).destroySync();
    return [];
  } catch (error) {
    const name = /Table with name (\w+) does not exist/.exec(messageOf(error))?.[1]?.toLowerCase();
    return name ? ZONES.map((zone) => ({ zone, name })) : [];
  }
}

async function scansOf(lake: Lake, tables: readonly TableName[], options: ScanOptions): Promise<Scan[]> {
  const distinct = tables.filter((table, at) => !isAmong(tables.slice(0, at), table));
  return (await mapConcurrently(distinct, (table) => scanOf(lake, table, options))).filter((scan) => !!scan);
}

async function scanOf(lake: Lake, table: TableName, { asOf, declared }: ScanOptions): Promise<Scan | undefined> {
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
