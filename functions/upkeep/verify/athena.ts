import type { QueryResult } from '../../../lake/query/result.ts';
import { identifier } from '../../../lake/sql/quoting.ts';
import type { TableName } from '../../../lake/sql/schema.ts';
import { count } from '../../../lake/support/words.ts';
import type { Scanned, TableScan } from './table.ts';

const ATTEMPTS = 3;

/** Runs SQL that names its tables as `zone.name`. */
export type Athena = (sql: string) => Promise<QueryResult>;

/**
 * Holds Athena's counts against DuckDB's. Athena cannot be asked for a version, so a difference stands only if the table
 * did not move while it was asked.
 */
export async function compareWithAthena(athena: Athena, table: TableName, scan: TableScan): Promise<readonly string[]> {
  const { name } = scan.log;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const ours = await scan.latest();
    if (!ours)
      return [`${name} has no Delta log, so Athena cannot read it. Run "lakesmith run <dataset>", which starts one.`];
    if (ours.problems.length > 0) return ours.problems;
    const difference = await differenceFrom(athena, table, ours);
    if (!difference) return [];
    if ((await scan.log.latest())?.version === ours.version)
      return [`${name}, at version ${ours.version}: ${difference}`];
  }
  return [`${name} changed each time that Athena was asked about it. Verify it again when no run is under way.`];
}

async function differenceFrom(
  athena: Athena,
  table: TableName,
  { filter, counts }: Scanned,
): Promise<string | undefined> {
  const counting = `select count(*) from ${table.zone}.${identifier(table.name)}`;
  let [rows, filtered] = [Number.NaN, Number.NaN];
  try {
    const result = await athena(`select (${counting}) as every_row, (${counting} where ${filter.sql}) as filtered`);
    for await (const row of result.rows) [rows, filtered] = row.map(Number) as [number, number];
  } catch (error) {
    // Any other failure, such as expired credentials, would only be repeated for every table.
    if ((error as Error).name !== 'AthenaError') throw error;
    return `${(error as Error).message.replace(/\.?$/, '.')} If it lacks a permission, grant that. If it passed the scan limit, raise scanLimitMb and deploy.`;
  }
  const differs = (theirs: number, ours: number, which: string): string =>
    `Athena counts ${count(theirs, 'row')}${which}, and DuckDB ${count(ours)}. Check that Glue's table is still a Delta ` +
    'table, and that Lake Formation hides no rows from you. Until they agree, query with --lake, which uses DuckDB.';
  if (rows !== counts.rows) return differs(rows, counts.rows, '');
  const agrees = filtered >= counts.filtered && filtered <= counts.rounded;
  return agrees ? undefined : differs(filtered, counts.filtered, ` where ${filter.sql}`);
}
