import type { Run } from '../../functions/ledger/run.ts';
import { publishDashboards } from '../../functions/pages/publish.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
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
      terminal.print(`${dataset.name}: ${kind === 'restore' && rows.read === 0 ? 'restored' : counts}`);
      if (failure) terminal.error(`${dataset.name}: ${failure}`);
    } catch (error) {
      if (signal.aborted) throw error;
      terminal.error(`${dataset.name}: ${await explain(error)}`);
    }
  }
}

/** The same, in this process, followed by the lake's dashboards. Those show a failed run too. */
export async function loadInto(
  session: Session,
  lake: Lake,
  datasets: readonly Dataset[],
  work: (dataset: Dataset) => Promise<Run>,
): Promise<void> {
  await eachDataset(session, datasets, work);
  if (lake.exists) await publishDashboards(lake, await session.config(), datasets);
}
