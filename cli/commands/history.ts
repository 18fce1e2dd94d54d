import { tablesOf } from '../../lake/dataset/tables.ts';
import { suspectsIn } from '../../lake/delta/timeline.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { tableText } from '../output/table.ts';
import type { Session } from '../session/session.ts';

const COLUMNS = ['version', 'timestamp', 'operation', 'rows', 'run'].map((name) => ({
  name,
  numeric: /version|rows/.test(name),
}));

export default async function history(session: Session, name: string, options: { json?: boolean }): Promise<void> {
  const tables = [...(await session.config()).datasets.flatMap(tablesOf), ...OPS_TABLES];
  const table = tables.find(
    (each) => qualifiedName(each) === (name.includes('.') ? name : `gold.${name}`).toLowerCase(),
  );
  if (!table) throw new UsageError(`There is no table ${name}. Choose from: ${tables.map(qualifiedName).join(', ')}.`);

  const commits = await session.reading((lake) => lake.log(table).history());
  const suspects = [...suspectsIn(commits, Date.now())].map(({ version }) => version).sort((a, b) => a - b);
  if (suspects.length > 0) {
    session.terminal.warn(
      `A clock was wrong: from version ${suspects[0]} to ${suspects.at(-1)}, some times are out of order or in the future.`,
    );
  }
  const versions = commits.toReversed().map(({ version, time, info }) => {
    const rows = info?.operationMetrics?.numTableRows;
    return {
      version,
      timestamp: new Date(time).toISOString(),
      operation: info?.operation ?? null,
      rows: rows === undefined ? null : Number(rows),
      runId: info?.operationParameters?.runId ?? null,
    };
  });
  if (options.json) await session.terminal.write(`${JSON.stringify(versions, null, 2)}\n`);
  else
    session.terminal.print(
      tableText(
        COLUMNS,
        versions.map((version) => Object.values(version).map((value) => value ?? '')),
      ),
    );
}
