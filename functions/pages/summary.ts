import {
  type DatasetHealth,
  type FailedCheck,
  type Quarantined,
  RECENT_RUNS,
  type RecentRun,
} from '../../dashboard/health/model.ts';
import { readable } from '../../dashboard/pack.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { lineageOf } from '../../lake/dataset/lineage.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { type DataFile, relationOf } from '../../lake/delta/data-files.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { CHECKS, QUARANTINE, RUNS } from '../../lake/ops-tables.ts';
import { literals } from '../../lake/sql/quoting.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import type { Edge } from '../../lake/support/graph.ts';
import { inBrief } from '../../lake/support/recency.ts';
import { recencyOf } from '../ledger/freshness/recency.ts';
import { originOf } from '../ledger/origin.ts';
import { LOADED } from '../ledger/status.ts';

type History = Pick<DatasetHealth, 'lastSuccessAt' | 'runs'>;

/** All that the index reads from the lake about one dataset. It is stored, so nothing in it may depend on the time now. */
export interface Summary extends History, Pick<DatasetHealth, 'capturedAt' | 'synthetic' | 'recency'> {
  /** Each table's, by its qualified name. */
  readonly rows: Readonly<Record<string, number>>;
  readonly edges: readonly Edge[];
  readonly checks: readonly FailedCheck[];
  readonly quarantine: readonly Quarantined[];
}

/** Raise this when `Summary` changes. */
export const SUMMARY_EDITION = 2;

/** The parts of a dataset's declaration that its summary depends on. */
export function declarationOf(dataset: Dataset): unknown {
  const { gold, freshness, staleAfterHours } = dataset;
  return [tablesOf(dataset).map(qualifiedName), gold.map(({ sql }) => sql), freshness, staleAfterHours];
}

/** @param runFiles the dataset's part of `ops.runs` */
export async function summarise(lake: Lake, dataset: Dataset, runFiles: readonly DataFile[]): Promise<Summary> {
  const [history, { capturedAt, synthetic = false }] = await Promise.all([
    historyIn(lake, runFiles),
    originOf(lake, dataset),
  ]);
  const isStarted = history.runs.length > 0 || capturedAt;
  const rows = await mapConcurrently(isStarted ? tablesOf(dataset) : [], async (schema) => [
    qualifiedName(schema),
    rowCount((await readable(lake, schema)).files),
  ]);
  return {
    ...history,
    capturedAt: capturedAt ? Date.parse(capturedAt) : null,
    synthetic,
    recency: await recencyOf(lake, dataset, history.lastSuccessAt !== null).then(
      (recency) => recency && inBrief(recency),
      () => 'unknown' as const,
    ),
    rows: Object.fromEntries(rows),
    edges: (await lineageOf(await lake.engine(), dataset)).edges,
    checks: await troubleIn(lake, CHECKS, history.runs, failedChecks),
    quarantine: await troubleIn(lake, QUARANTINE, history.runs, quarantined),
  };
}

async function historyIn(lake: Lake, files: readonly DataFile[]): Promise<History> {
  if (files.length === 0) return { lastSuccessAt: null, runs: [] };
  const { lastSuccessAt, runs } = await (await lake.engine()).row<{ lastSuccessAt: number | null; runs: string }>(`
    select
      epoch_ms(max(finished_at) filter (${LOADED})) as lastSuccessAt,
      coalesce(to_json(arg_max({
        run_id: run_id, dataset: dataset, kind: kind, status: status,
        started_at: epoch_ms(started_at), finished_at: epoch_ms(finished_at),
        rows_read: rows_read, rows_kept: rows_kept, rows_quarantined: rows_quarantined,
        message: left(coalesce(error, warnings), 600)
      }, started_at, ${RECENT_RUNS})), '[]') as runs
    from ${await relationOf(lake, RUNS, files)}`);
  return { lastSuccessAt, runs: JSON.parse(runs) };
}

const failedChecks = (checks: string): string => `
  select dataset, rule, severity, count(*) as runs, sum(failed_rows)::bigint as rows, epoch_ms(max(started_at)) as last_at
  from ${checks}
  where failed_rows > 0
  group by all`;

const quarantined = (quarantine: string): string => `
  select dataset, rule, count(*) as rows
  from ${quarantine}
  group by all`;

/** Queries some runs' rows, but no file whose statistics show that it is older than they, or that every check passed. */
async function troubleIn<Row>(
  lake: Lake,
  table: TableSchema,
  runs: readonly RecentRun[],
  query: (rows: string) => string,
): Promise<Row[]> {
  if (runs.length === 0) return [];
  const files = (await readable(lake, table)).files.filter(({ partition, stats }) => {
    const { started_at: last, failed_rows: failed } = JSON.parse(stats ?? '{}').maxValues ?? {};
    return failed !== 0 && runs.some((run) => run.dataset === partition && !(Date.parse(last) < run.started_at));
  });
  if (files.length === 0) return [];
  const runIds = literals(runs.map((run) => run.run_id));
  return (await lake.engine()).rows<Row>(
    query(`(from ${await relationOf(lake, table, files)} where run_id in (${runIds}))`),
  );
}
