import { localExecution, planRun, type Run } from '../../functions/ledger/run.ts';
import { isDerived, runDataset } from '../../functions/pipeline.ts';
import { findDataset } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf, inOrderOfUse } from '../../lake/dataset/uses.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { eachDataset, loadInto } from '../session/loading.ts';
import type { Session } from '../session/session.ts';

export default async function run(
  session: Session,
  names: string[],
  range: { from?: string; to?: string },
): Promise<void> {
  const config = await session.config();
  const all = config.datasets.filter(({ source }) => range.from === undefined || source.backfills);
  const chosen = names.length > 0 ? [...new Set(names)].map((name) => findDataset(config, name)) : all;
  // One that only follows others is brought up to date after them anyway.
  const following = dependentsOf(config.datasets, chosen).filter(isDerived);
  const datasets = inOrderOfUse(chosen.filter((dataset) => !following.includes(dataset)));
  if (datasets.length === 0) throw new UsageError(`No dataset in the config can ${range.from ? 'backfill' : 'run'}.`);
  const plan = (dataset: Dataset): Run => planRun(config, { dataset: dataset.name, ...range }, localExecution());
  // Wrong usage is refused before any dataset starts.
  datasets.forEach(plan);

  const stack = await session.stack();
  if (stack)
    return eachDataset(session, datasets, ({ name }) => stack.execute({ dataset: name, ...range }, session.terminal));
  await session.withLake((lake) =>
    loadInto(session, lake, datasets, (dataset) => runDataset(lake, dataset, plan(dataset))),
  );
}
