import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Config } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { ancestorsOf, dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { DEPENDENT_FAILED_METRIC, GOLD_VARIABLES } from '../deployment.ts';
import { goldIfSmall } from '../gold/spread/small.ts';
import type { Workforce } from '../gold/spread/workers.ts';
import { localExecution, planRun, type Run, withWarnings } from '../ledger/run.ts';
import { isRefreshDue, refreshDataset } from '../pipeline.ts';
import { logger } from './invocation.ts';

/** Once a run's gold is published, brings the datasets that use it up to date. One that fails does not fail this run. */
export async function refreshDependents(
  lake: Lake,
  config: Config,
  dataset: Dataset,
  run: Run,
  workforce: Workforce,
): Promise<Run> {
  const warnings: string[] = [];
  const handedOver = new Set<string>();
  for (const dependent of run.more || run.spread ? [] : dependentsOf(config.datasets, [dataset])) {
    try {
      if (ancestorsOf(dependent).some(({ name }) => handedOver.has(name))) continue;
      if (!(await isRefreshDue(lake, dependent))) continue;
      if ((await refresh(lake, config, dependent, workforce)).spread) handedOver.add(dependent.name);
    } catch (error) {
      logger.error('A dependent dataset failed', { dependent: dependent.name, failure: messageOf(error) });
      warnings.push(`${dependent.name}, which uses it, failed: ${messageOf(error)}`);
      const metrics = new Metrics({ namespace: DEPENDENT_FAILED_METRIC.namespace });
      metrics.addMetric(DEPENDENT_FAILED_METRIC.name, MetricUnit.Count, 1).publishStoredMetrics();
    }
  }
  return withWarnings(run, warnings);
}

/** A refresh that is too much for this function goes on as an execution of its own, whose input names the same run. */
function refresh(lake: Lake, config: Config, dataset: Dataset, workforce: Workforce): Promise<Run> {
  const execution = localExecution();
  const input = { dataset: dataset.name, refresh: true, scheduledAt: execution.startedAt.toISOString() };
  return refreshDataset(lake, dataset, planRun(config, input, execution), async (...stage) => {
    const run = await goldIfSmall(...stage, workforce);
    if (run.spread) await startExecution(run.runId, input);
    return run;
  });
}

async function startExecution(name: string, input: object): Promise<void> {
  const { SFNClient, StartExecutionCommand } = await import('@aws-sdk/client-sfn');
  const stateMachineArn = process.env[GOLD_VARIABLES.pipeline];
  await new SFNClient({}).send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }));
}
