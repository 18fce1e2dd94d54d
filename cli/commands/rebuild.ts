import { Journal } from '../../functions/ledger/journal.ts';
import { rebuildDataset } from '../../functions/pipeline.ts';
import { findDataset } from '../../lake/config.ts';
import { loadInto } from '../session/loading.ts';
import { askStack } from '../session/on-stack.ts';
import type { Session } from '../session/session.ts';

export default async function rebuild(
  session: Session,
  name: string,
  options: { skipFailing?: boolean },
): Promise<void> {
  const dataset = findDataset(await session.config(), name);
  if (await askStack(session, dataset, { rebuild: { skipFailing: options.skipFailing } })) return;
  // A copy of bronze alone is not marked as a lake, but it is all that a rebuild needs.
  const hasBronze = await session.withLake(async ({ store }) => (await new Journal(store, dataset.name).last(0)) > 0);
  await session[hasBronze ? 'withLake' : 'withExistingLake']((lake) =>
    loadInto(session, lake, [dataset], () => rebuildDataset(lake, dataset, options.skipFailing)),
  );
}
