import { definitionsOf } from '../../functions/deployment.ts';
import type { Upkeep } from '../../functions/ledger/run.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { eachDataset } from './loading.ts';
import type { Session } from './session.ts';

/**
 * Has the stack do a rebuild or a restore, and says whether it was asked. One that runs other definitions is not: a
 * table whose schema has changed must be rebuilt before the change can be deployed.
 */
export async function askStack(session: Session, dataset: Dataset, upkeep: Upkeep): Promise<boolean> {
  const stack = await session.stack();
  if (!stack) return false;
  if (stack.definitions !== definitionsOf((await session.config()).datasets)) {
    session.terminal.warn(
      'The stack was deployed from another config or an earlier release, so this runs on this machine, with your config.',
    );
    return false;
  }
  await eachDataset(session, [dataset], () => stack.execute({ dataset: dataset.name, ...upkeep }, session.terminal));
  return true;
}
