import { landImport } from '../../functions/bronze/import.ts';
import { localExecution, newRun } from '../../functions/ledger/run.ts';
import { checkHasSilver, importFiles } from '../../functions/pipeline.ts';
import { findDataset } from '../../lake/config.ts';
import { parseTime } from '../../lake/support/time.ts';
import { eachDataset, loadInto } from '../session/loading.ts';
import type { Session } from '../session/session.ts';

export default async function importCommand(
  session: Session,
  name: string,
  files: string[],
  options: { asOf?: string; synthetic?: boolean; dryRun?: boolean },
): Promise<void> {
  const dataset = findDataset(await session.config(), name);
  checkHasSilver(dataset, 'Import into');
  const asOf = options.asOf === undefined ? undefined : parseTime(options.asOf, '--as-of');
  if (asOf && asOf > new Date()) {
    session.terminal.warn(
      `--as-of ${asOf.toISOString()} is in the future, so these files outrank every capture until then. ` +
        'If that is a mistake, "lakesmith restore" undoes it.',
    );
  }
  const request = { files, asOf, synthetic: options.synthetic };
  if (options.dryRun) return (await import('./import-dry-run.ts')).showRehearsal(session, dataset, request);
  const stack = await session.stack();
  await session.withLake((lake) => {
    if (!stack) return loadInto(session, lake, [dataset], () => importFiles(lake, dataset, request));
    return eachDataset(session, [dataset], async () => {
      const { entry } = await landImport(lake, dataset, newRun(name, 'import', localExecution()), request);
      return stack.execute({ dataset: name, entry }, session.terminal);
    });
  });
}
