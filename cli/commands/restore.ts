import { restoreDataset } from '../../functions/pipeline.ts';
import { findDataset } from '../../lake/config.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { parseTime } from '../../lake/support/time.ts';
import { loadInto } from '../session/loading.ts';
import { askStack } from '../session/on-stack.ts';
import type { Session } from '../session/session.ts';

export default async function restore(
  session: Session,
  name: string,
  { to, replay, lift }: { to?: string; replay?: boolean; lift?: boolean },
): Promise<void> {
  const dataset = findDataset(await session.config(), name);
  if (to === undefined && !lift)
    throw new UsageError('Give --to TIME to go back to. "lakesmith history <table>" lists the times.');
  const options = to === undefined ? 'lift' : { to: parseTime(to, '--to'), replay };
  const request = options === 'lift' ? options : { ...options, to: options.to.toISOString() };
  if (await askStack(session, dataset, { restore: request })) return;
  await session.withExistingLake((lake) =>
    loadInto(session, lake, [dataset], () => restoreDataset(lake, dataset, options)),
  );
}
