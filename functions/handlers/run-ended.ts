import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Config } from '../../lake/config.ts';
import { Draft } from '../../lake/delta/draft.ts';
import type { Lake } from '../../lake/lake.ts';
import { RUNS } from '../../lake/ops-tables.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { isExplained, messageOf } from '../../lake/support/errors.ts';
import { GOLD_VARIABLES, SUCCESS_METRIC } from '../deployment.ts';
import { finishRun } from '../ledger/ops-runs.ts';
import type { Run } from '../ledger/run.ts';
import { asStageEvent, causeOf, type EndedEvent, innermost, runOf, type StageEvent } from './execution.ts';
import { type Context, inLake, inRun, logger } from './invocation.ts';

/** The error's name and its cause, which the execution then fails with, and the run if there was one. */
export type FailedRun = Partial<Run> & { readonly error: string; readonly failure: string };

/** Writes how a run ended, as told by its execution, or by EventBridge if the execution was cut short. */
export async function record(
  config: Config,
  given: StageEvent | EndedEvent,
  context: Context,
): Promise<Run | FailedRun> {
  const event = 'detail' in given ? asStageEvent(given) : given;
  if (!event.error) {
    const run = runOf(config, event);
    return inRun(context, (lake) => recordEnd(lake, run));
  }

  const error = innermost(event.error);
  const failed = { error: error.Error, failure: causeOf(error) };
  const run = plannedRun(config, event);
  if (!run) return failed;
  await inLake(context, async (lake) => {
    if (process.env[GOLD_VARIABLES.athena]) await stopQueriesOf(lake, run);
    // EventBridge also tells of failures that the execution has recorded itself, with row counts that this one lacks.
    if ('detail' in given && (await hasEnded(lake, run))) return;
    logger.error('The run failed', { dataset: run.dataset, run_id: run.runId, ...failed });
    await finishRun(lake, run, failed.failure);
  });
  return { ...run, ...failed };
}

/** Records a run that reached its last stage. */
export async function recordEnd(lake: Lake, run: Run): Promise<Run> {
  await finishRun(lake, run);
  // Upkeep and refreshes fetch nothing, so they must not quiet the stale alarm.
  if (!run.failure && !['refresh', 'rebuild', 'restore'].includes(run.kind)) countSuccess(run.dataset);
  return run;
}

/** A query that goes on only costs money, which is no reason to leave the run unrecorded. */
async function stopQueriesOf(lake: Lake, { runId }: Run): Promise<void> {
  const { stopQueries } = await import('../gold/spread/athena-query.ts');
  await stopQueries(lake, runId).catch((error: unknown) => logger.warn(`Athena was not stopped: ${messageOf(error)}`));
}

async function hasEnded(lake: Lake, { dataset, runId }: Run): Promise<boolean> {
  const draft = await Draft.open(lake, RUNS);
  const runs = await draft.relation(draft.filesIn(dataset));
  return (await (await lake.engine()).count(`${runs} where run_id = ${literal(runId)} and status <> 'running'`)) > 0;
}

/** Input that was refused never became a run, so there is nothing to record. */
function plannedRun(config: Config, event: StageEvent): Run | undefined {
  try {
    return runOf(config, event);
  } catch (error) {
    if (isExplained(error)) return undefined;
    throw error;
  }
}

function countSuccess(dataset: string): void {
  const metrics = new Metrics({ namespace: SUCCESS_METRIC.namespace });
  metrics.addDimension('dataset', dataset);
  metrics.addMetric(SUCCESS_METRIC.name, MetricUnit.Count, 1);
  metrics.publishStoredMetrics();
}
