import { type DataFile, type Layout, partitionLiteral } from '../delta/data-files.ts';
import type { Statistics } from '../delta/statistics.ts';
import type { Engine } from '../sql/engine.ts';
import { identifier, literal } from '../sql/quoting.ts';
import { duckDbType, qualifiedName, rowsSql, type TableName } from '../sql/schema.ts';

export interface Scan extends TableName, Layout {
  readonly files: readonly DataFile[];
}

/**
 * Finds the files that a query needs, before any is fetched. Each table is stood in for by a union with an empty branch
 * for each file, filtered by what the log knows of that file. DuckDB's optimiser drops the branches that contradict the
 * query, and its plan names the rest.
 */
export async function pruneFiles(engine: Engine, sql: string, scans: readonly Scan[]): Promise<Scan[]> {
  if (scans.every((scan) => scan.files.length <= 1)) return [...scans];
  const files = scans.flatMap((scan) => scan.files);
  for (const scan of scans) {
    const standIn = standInFor(scan);
    const branches = scan.files.map((file) => {
      const { partitionBy } = scan;
      const constant =
        partitionBy && `replace (${partitionLiteral(scan, file.partition)} as ${identifier(partitionBy)})`;
      const conditions = [`_file = ${files.indexOf(file)}`, ...rangesOf(scan, file)].join(' and ');
      return `select * exclude (_file) ${constant ?? ''} from ${standIn} where ${conditions}`;
    });
    await engine.run(`
      create or replace temp table ${standIn} as select 0 as _file, * from (${rowsSql(scan.columns)});
      create or replace view ${qualifiedName(scan)} as ${branches.join(' union all ') || rowsSql(scan.columns)}`);
  }
  // Its own statistics would tell DuckDB that the stand-ins are empty, and a shared sub-plan would hide branches.
  await engine.run(`set disabled_optimizers = 'statistics_propagation,common_subplan'`);
  try {
    const plan = await engine.row<{ explain_value: string }>(`explain (format json) ${sql}`);
    const needed = new Set([...plan.explain_value.matchAll(/\b_file ?= ?(\d+)/g)].map(([, n]) => files[Number(n)]));
    return scans.map((scan) => ({ ...scan, files: scan.files.filter((file) => needed.has(file)) }));
  } finally {
    await engine.run(`reset disabled_optimizers; ${scans.map((scan) => `drop table ${standInFor(scan)};`).join(' ')}`);
  }
}

function standInFor({ zone, name }: TableName): string {
  return `temp.${zone}_${name}_stand_in`;
}

/** What is true of every row of a file: the range of each date and time that is never null. */
function rangesOf(layout: Layout, file: DataFile): string[] {
  const { minValues = {}, maxValues = {}, nullCount = {} }: Partial<Statistics> = JSON.parse(file.stats ?? '{}');
  return Object.entries(layout.columns).flatMap(([name, [type]]) => {
    const [low, high] = [minValues[name], maxValues[name]];
    // Other writers round an upper bound down.
    if (!file.tags?.sha256 || (type !== 'date' && type !== 'timestamp') || !low || !high || nullCount[name] !== 0)
      return [];
    const [from, to] = [low, high].map((bound) => `${literal(bound)}::${duckDbType(type)}`);
    const column = identifier(name);
    // The optimiser compares like with like, so a filter on the year needs a range of its own.
    return [`${column} between ${from} and ${to}`, `year(${column}) between year(${from}) and year(${to})`];
  });
}
