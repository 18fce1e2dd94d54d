import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { CHECKS, RUNS } from '../../lake/ops-tables.ts';
import { defineViews } from '../../lake/query/views.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { isStale, type Part, staleParts, staleWords, type Through } from '../../lake/support/recency.ts';
import { foreignChange } from './foreign.ts';
import { recencyOf } from './freshness/recency.ts';
import type { CheckResult } from './manifest.ts';
import { originOf } from './origin.ts';

export interface LastRun {
  readonly runId: string;
  readonly status: string;
  readonly startedAt: Date;
  readonly rowsRead: number;
  readonly rowsQuarantined: number;
  readonly error: string | null;
}

/** How recent the data itself is, by the dataset's `freshness` setting. Without one, it is never stale. */
export interface DataStatus {
  readonly dataThrough: Through;
  /** Null if the table could not be read. */
  readonly dataStale: boolean | null;
  /** Why it is stale, or why that cannot be told. */
  readonly dataProblem: string | null;
  /** The values of `by` that are stale, the oldest first. */
  readonly staleValues: readonly Part[];
}

export interface DatasetStatus extends DataStatus {
  readonly dataset: string;
  /** `stale` once a scheduled dataset has gone `staleAfterHours` without a successful load. */
  readonly freshness: 'fresh' | 'stale' | 'never loaded';
  readonly lastSuccessAt: Date | null;
  /** The latest time of capture among the accepted batches. */
  readonly capturedAt: Date | null;
  readonly synthetic: boolean;
  /** What stops every load, with its remedy. */
  readonly problem: string | null;
  readonly lastRun: LastRun | null;
  /** The rules that rows broke in the last run. */
  readonly failedChecks: readonly CheckResult[];
  readonly tables: readonly { readonly table: string; readonly rows: number; readonly version: number | null }[];
}

interface RunSummary extends Pick<DatasetStatus, 'dataset' | 'lastSuccessAt'>, LastRun {
  readonly failedChecks: CheckResult[] | null;
}

/** An SQL condition for the runs that make a dataset fresh. */
export const LOADED = `status = 'succeeded' and kind not in ('restore', 'rebuild', 'refresh')`;

export async function statusOf(lake: Lake, datasets: readonly Dataset[]): Promise<DatasetStatus[]> {
  await defineViews(lake, [RUNS, CHECKS]);
  const summaries = await (await lake.engine()).rows<RunSummary>(`
    with last_runs as (
      select
        *,
        max(finished_at) filter (${LOADED})
          over (partition by dataset) as last_success_at
      from ops.runs
      -- A run on a fast clock must not hide those that came after it.
      qualify row_number() over (partition by dataset order by started_at > ${literal(new Date())}, started_at desc, run_id) = 1
    ),
    failed_checks as (
      select run_id, list({rule: rule, severity: severity, failedRows: failed_rows::double} order by rule) as checks
      from ops.checks
      where failed_rows > 0 and run_id in (select run_id from last_runs)
      group by run_id
    )
    select
      dataset, last_success_at as lastSuccessAt, checks as failedChecks, run_id as runId, status,
      started_at as startedAt, rows_read as rowsRead, rows_quarantined as rowsQuarantined, error
    from last_runs left join failed_checks using (run_id)`);

  return mapConcurrently(datasets, async (dataset): Promise<DatasetStatus> => {
    const summary = summaries.find((each) => each.dataset === dataset.name);
    const { dataset: _, lastSuccessAt = null, failedChecks, ...lastRun } = summary ?? {};
    const state = await originOf(lake, dataset);
    const overdue = dataset.schedule && Date.now() - Number(lastSuccessAt) > dataset.staleAfterHours * 3600_000;
    return {
      dataset: dataset.name,
      freshness: lastSuccessAt ? (overdue ? 'stale' : 'fresh') : 'never loaded',
      lastSuccessAt,
      capturedAt: state.capturedAt ? new Date(state.capturedAt) : null,
      ...(await dataStatusOf(lake, dataset, lastSuccessAt !== null)),
      synthetic: state.synthetic ?? false,
      problem: (await foreignChange(lake, dataset)) ?? null,
      lastRun: summary ? (lastRun as LastRun) : null,
      failedChecks: failedChecks ?? [],
      tables: await mapConcurrently(tablesOf(dataset), async (table) => {
        const snapshot = await lake.log(table).latest();
        return {
          table: qualifiedName(table),
          rows: rowCount(snapshot?.files.values() ?? []),
          version: snapshot?.version ?? null,
        };
      }),
    };
  });
}

/** A damaged file must not hide the rest, since this is what people run first when something is wrong. */
async function dataStatusOf(lake: Lake, dataset: Dataset, hasLoaded: boolean): Promise<DataStatus> {
  const unjudged = { dataThrough: null, dataStale: false, dataProblem: null, staleValues: [] };
  try {
    const recency = await recencyOf(lake, dataset, hasLoaded);
    if (!recency) return unjudged;
    const dataStale = isStale(recency);
    const dataProblem = dataStale ? staleWords(recency) : null;
    return { dataThrough: recency.through, dataStale, dataProblem, staleValues: staleParts(recency) };
  } catch (error) {
    if (lake.signal?.aborted) throw error;
    return { ...unjudged, dataStale: null, dataProblem: `The age of its data is unknown: ${messageOf(error)}` };
  }
}
