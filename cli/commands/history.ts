import { tablesOf } from '../../lake/dataset/tables.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { tableText } from '../output/formats.ts';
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

  const versions = await session.reading(async (lake) => {
    const log = lake.log(table);
    const latest = (await log.latest())?.version ?? -1;
    const newestFirst = Array.from({ length: latest + 1 }, (_, index) => latest - index);
    return mapConcurrently(newestFirst, async (version) => {
      const info = await log.commitInfo(version);
      const rows = info?.operationMetrics?.numTableRows;
      return {
        version,
        timestamp: info ? new Date(info.timestamp).toISOString() : null,
        operation: info?.operation ?? null,
        rows: rows === undefined ? null : Number(rows),
        runId: info?.operationParameters?.runId ?? null,
      };
    });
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
