import { type DatasetStatus, statusOf } from '../../functions/ledger/status.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { throughWords } from '../../lake/support/recency.ts';
import { count } from '../../lake/support/words.ts';
import type { Session } from '../session/session.ts';

export default async function status(session: Session, options: { json?: boolean; check?: boolean }): Promise<void> {
  const { datasets } = await session.config();
  const statuses = await session.reading((lake) => statusOf(lake, datasets));
  if (options.json) await session.terminal.write(`${JSON.stringify(statuses, null, 2)}\n`);
  else session.terminal.print(statuses.map(describe).join('\n\n'));
  for (const { dataset, problem } of statuses) if (problem) session.terminal.error(`${dataset}: ${problem}`);
  for (const [index, dataset] of options.check ? datasets.entries() : []) {
    const troubles = troublesOf(dataset, statuses[index] as DatasetStatus);
    if (troubles.length > 0) session.terminal.error(`${dataset.name}: ${troubles.join(' ')}`);
  }

  const differences = (await (await session.stack())?.checkCatalog(datasets)) ?? [];
  if (differences.length > 0) {
    session.terminal.error(
      `Glue differs from the declared schemas. Run "npx cdk deploy".\n  ${differences.join('\n  ')}`,
    );
  }
}

/** What `--check` fails on. A dataset with no schedule is not expected to have run. */
function troublesOf(
  { schedule, staleAfterHours }: Dataset,
  { freshness, lastRun, dataProblem }: DatasetStatus,
): string[] {
  return [
    lastRun?.status === 'failed' && 'Its last run failed.',
    freshness === 'stale' && `No load has succeeded for ${count(staleAfterHours, 'hour')}.`,
    freshness === 'never loaded' && schedule && 'It has a schedule, and has never been loaded.',
    dataProblem,
  ].flatMap((trouble) => trouble || []);
}

function describe(status: DatasetStatus): string {
  const { dataset, synthetic, capturedAt, dataThrough, dataProblem, lastRun, failedChecks, tables } = status;
  const width = Math.max(...tables.map(({ table }) => table.length));
  const lines = [
    dataProblem,
    dataThrough && `Data through ${throughWords(dataThrough)}`,
    capturedAt && `Data captured ${minute(capturedAt)}`,
    lastRun && `Last run ${minute(lastRun.startedAt)}: ${lastRun.status}, ${count(lastRun.rowsRead, 'row')} read`,
    lastRun?.error,
    ...failedChecks.map(({ rule, severity, failedRows }) => `Check ${rule} (${severity}): ${count(failedRows, 'row')}`),
    ...tables.map(({ table, rows }) => `${table.padEnd(width)} ${count(rows).padStart(11)}`),
  ];
  return [`${dataset}: ${verdictOf(status)}${synthetic ? ', synthetic data' : ''}`, ...lines.filter(Boolean)].join(
    '\n  ',
  );
}

function verdictOf({ freshness, dataStale }: DatasetStatus): string {
  return dataStale && freshness !== 'stale' ? 'stale data' : freshness;
}

function minute(time: Date): string {
  return throughWords(time.toISOString());
}
