import type { Run } from '../../functions/ledger/run.ts';
import { publishDashboards } from '../../functions/pages/publish.ts';
import { isDerived, isRefreshDue, refreshDataset } from '../../functions/pipeline.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { count } from '../../lake/support/words.ts';
import { explain } from './explain.ts';
import type { Session } from './session.ts';

/** Does some work on each dataset in turn and prints how it went. One that fails does not hold back the others. */
export async function eachDataset(
  session: Session,
  datasets: readonly Dataset[],
  work: (dataset: Dataset) => Promise<Run>,
): Promise<void> {
  const { terminal, signal } = session;
  for (const dataset of datasets) {
    try {
      const { kind, rows, warnings, failure } = await work(dataset);
      for (const warning of warnings) terminal.warn(`${dataset.name}: ${warning}`);
      const counts = `${count(rows.read, 'row')} read, ${count(rows.kept)} kept, ${count(rows.superseded)} superseded, ${count(rows.quarantined)} quarantined`;
      const done = kind === 'restore' && rows.read === 0 ? 'restored' : counts;
      const follows = kind === 'refresh' || isDerived(dataset);
      terminal.print(`${dataset.name}: ${follows ? `up to date with ${dataset.uses.join(' and ')}` : done}`);
      if (failure) terminal.error(`${dataset.name}: ${failure}`);
    } catch (error) {
      if (signal.aborted) throw error;
      terminal.error(`${dataset.name}: ${await explain(error)}`);
    }
  }
}

/** The same, in this process, followed by the datasets that use these, and by the dashboards, which show a failed run too. */
export async function loadInto(
  session: Session,
  lake: Lake,
  datasets: readonly Dataset[],
  work: (dataset: Dataset) => Promise<Run>,
): Promise<void> {
  await eachDataset(session, datasets, work);
  if (!lake.exists) return;
  const config = await session.config();
  const dependents = dependentsOf(config.datasets, datasets);
  for (const dependent of dependents) {
    if (await isRefreshDue(lake, dependent))
      await eachDataset(session, [dependent], () => refreshDataset(lake, dependent));
  }
  await publishDashboards(lake, config, [...datasets, ...dependents]);
}
