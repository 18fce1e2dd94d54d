import { tablesOf } from '../../lake/dataset/tables.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { query } from '../../lake/query/query.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { parseTime } from '../../lake/support/time.ts';
import { type Format, printResult } from '../output/formats.ts';
import type { Session } from '../session/session.ts';

export default async function queryCommand(
  session: Session,
  text: string,
  options: { format: Format; asOf?: string },
): Promise<void> {
  const { terminal, signal } = session;
  const asOf = options.asOf === undefined ? undefined : parseTime(options.asOf, '--as-of');
  const sql = /^[\w-]*$/.test(text.trim()) ? await savedQuery(session, text.trim()) : text;
  const stack = await session.stack();
  // Athena has no time travel on Delta tables.
  if (stack && !asOf) return printResult(terminal, await stack.query(sql), options.format, signal);

  const declared = async (): Promise<TableSchema[]> => [
    ...(await session.config()).datasets.flatMap(tablesOf),
    ...OPS_TABLES,
  ];
  await session.reading(async (lake) =>
    printResult(terminal, await query(lake, sql, { asOf, declared }), options.format, signal),
  );
}

async function savedQuery(session: Session, name: string): Promise<string> {
  const saved = new Map((await session.config()).datasets.flatMap(({ queries = {} }) => Object.entries(queries)));
  const sql = saved.get(name)?.sql;
  if (sql) return sql;
  const list = [...saved].map(([known, { description }]) => `\n  ${known}: ${description}`).join('');
  throw new UsageError(`"${name}" is neither SQL nor a saved query. Put SQL in quotes, or choose from:${list}`);
}
