import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Config } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { DEPENDENT_FAILED_METRIC } from '../deployment.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { isRefreshDue, refreshDataset } from '../pipeline.ts';
import { logger } from './invocation.ts';

/** After a run's last slice, brings the datasets that use it up to date. One that fails does not fail this run. */
export async function refreshDependents(lake: Lake, config: Config, dataset: Dataset, run: Run): Promise<Run> {
  const warnings: string[] = [];
  for (const dependent of run.more ? [] : dependentsOf(config.datasets, [dataset])) {
    try {
      if (await isRefreshDue(lake, dependent)) await refreshDataset(lake, dependent);
    } catch (error) {
      logger.error('A dependent dataset failed', { dependent: dependent.name, failure: messageOf(error) });
      warnings.push(`${dependent.name}, which uses it, failed: ${messageOf(error)}`);
      const metrics = new Metrics({ namespace: DEPENDENT_FAILED_METRIC.namespace });
      metrics.addMetric(DEPENDENT_FAILED_METRIC.name, MetricUnit.Count, 1).publishStoredMetrics();
    }
  }
  return withWarnings(run, warnings);
}
