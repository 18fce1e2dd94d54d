import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { Cache } from '../../lake/store/cache.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { isStale, type Recency, staleParts, staleWords } from '../../lake/support/recency.ts';
import { STALE_DATA_VARIABLES } from '../deployment.ts';
import { recencyOf } from '../ledger/freshness/recency.ts';
import { type Run, withWarnings } from '../ledger/run.ts';

/** A little under a day, so that a daily run which starts a minute earlier is not skipped. */
const QUIET_MS = 23.5 * 3600_000;

/** The last message about a dataset, and the values of `by` that have been stale since the topic was last quiet. */
interface Told {
  readonly at: number;
  readonly values: readonly string[];
}

/** Tells the alarm topic which of some datasets have stale data. The run's own work is done, so a failure only warns. */
export async function tellOfStaleData(lake: Lake, datasets: readonly Dataset[], run: Run): Promise<Run> {
  const topic = process.env[STALE_DATA_VARIABLES.topic];
  // A run that failed has raised an alarm of its own.
  if (!topic || run.failure) return run;
  const warnings: string[] = [];
  for (const dataset of datasets) {
    try {
      const recency = await recencyOf(lake, dataset, true);
      if (recency && isStale(recency)) await tell(lake, topic, dataset.name, recency);
    } catch (error) {
      warnings.push(`The alarm topic was not told whether the data of ${dataset.name} is stale: ${messageOf(error)}`);
    }
  }
  for (const warning of warnings) lake.reporter.warn(warning);
  return withWarnings(run, warnings);
}

/** Once a day while it lasts, and at once when another value falls silent. */
async function tell(lake: Lake, topic: string, dataset: string, recency: Recency): Promise<void> {
  const cache = new Cache<Told>(`told/${dataset}`, 1);
  const last = (await cache.read(lake)).get(topic);
  const told = last && Math.abs(Date.now() - last.at) < QUIET_MS ? last.values : undefined;
  const values = staleParts(recency).map(({ value }) => value);
  if (told && values.every((value) => told.includes(value))) return;

  const { PublishCommand, SNSClient } = await import('@aws-sdk/client-sns');
  const message = new PublishCommand({
    TopicArn: topic,
    Subject: `${process.env.POWERTOOLS_SERVICE_NAME}: the data of ${dataset} is stale`.slice(0, 99),
    Message: `The data of ${dataset} is stale. ${staleWords(recency)} ${process.env[STALE_DATA_VARIABLES.advice]}`,
  });
  const client = new SNSClient();
  await client.send(message, { abortSignal: lake.signal }).finally(() => client.destroy());
  // Only now, so that a message which was not sent is tried again by the next run.
  await cache.write(lake, new Map([[topic, { at: Date.now(), values: [...new Set([...(told ?? []), ...values])] }]]));
}
