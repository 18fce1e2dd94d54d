import { type DatasetStatus, statusOf } from '../../functions/ledger/status.ts';
import { count } from '../../lake/support/words.ts';
import type { Session } from '../session/session.ts';

export default async function status(session: Session, options: { json?: boolean }): Promise<void> {
  const { datasets } = await session.config();
  const statuses = await session.reading((lake) => statusOf(lake, datasets));
  if (options.json) await session.terminal.write(`${JSON.stringify(statuses, null, 2)}\n`);
  else session.terminal.print(statuses.map(describe).join('\n\n'));
  for (const { dataset, problem } of statuses) if (problem) session.terminal.error(`${dataset}: ${problem}`);

  const differences = (await (await session.stack())?.checkCatalog(datasets)) ?? [];
  if (differences.length > 0) {
    session.terminal.error(
      `Glue differs from the declared schemas. Run "npx cdk deploy".\n  ${differences.join('\n  ')}`,
    );
  }
}

function describe({ dataset, freshness, synthetic, capturedAt, lastRun, failedChecks, tables }: DatasetStatus): string {
  const width = Math.max(...tables.map(({ table }) => table.length));
  const lines = [
    capturedAt && `Data captured ${minute(capturedAt)}`,
    lastRun && `Last run ${minute(lastRun.startedAt)}: ${lastRun.status}, ${count(lastRun.rowsRead, 'row')} read`,
    lastRun?.error,
    ...failedChecks.map(({ rule, severity, failedRows }) => `Check ${rule} (${severity}): ${count(failedRows, 'row')}`),
    ...tables.map(({ table, rows }) => `${table.padEnd(width)} ${count(rows).padStart(11)}`),
  ];
  return [`${dataset}: ${freshness}${synthetic ? ', synthetic data' : ''}`, ...lines.filter(Boolean)].join('\n  ');
}

function minute(time: Date): string {
  return `${time.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
