import { tablesOf } from '../../lake/dataset/tables.ts';
import type { Lake } from '../../lake/lake.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { query } from '../../lake/query/query.ts';
import type { ScanOptions } from '../../lake/query/scans.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { type Format, printResult, TABLE_ROWS } from '../output/formats.ts';
import type { Session } from '../session/session.ts';
import type { DeployedStack } from '../stack/index.ts';

/** What runs the SQL: Athena, or DuckDB on a lake. */
export type QueryEngine = { readonly stack: DeployedStack } | ({ readonly lake: Lake } & ScanOptions);

export async function withEngine<Result>(
  session: Session,
  asOf: Date | undefined,
  work: (engine: QueryEngine) => Promise<Result>,
): Promise<Result> {
  const stack = await session.stack();
  // Athena has no time travel on Delta tables.
  if (stack && !asOf) return work({ stack });
  return session.reading((lake) => work({ lake, asOf, declared: () => declaredTables(session) }));
}

export async function printAnswer(session: Session, engine: QueryEngine, sql: string, format: Format): Promise<void> {
  const limit = format === 'table' ? TABLE_ROWS + 1 : undefined;
  const result = await ('stack' in engine ? engine.stack.query(sql) : query(engine.lake, sql, { ...engine, limit }));
  await printResult(session.terminal, result, format, session.signal);
}

export async function declaredTables(session: Session): Promise<TableSchema[]> {
  return [...(await session.config()).datasets.flatMap(tablesOf), ...OPS_TABLES];
}

/** The text itself, unless it is one word, which must then name a saved query. */
export async function sqlFor(session: Session, text: string): Promise<string> {
  const name = text.trim();
  if (!/^[\w-]*$/.test(name)) return text;
  const saved = new Map((await session.config()).datasets.flatMap(({ queries = {} }) => Object.entries(queries)));
  const sql = saved.get(name)?.sql;
  if (sql) return sql;
  const list = [...saved].map(([known, { description }]) => `\n  ${known}: ${description}`).join('');
  throw new UsageError(`"${name}" is neither SQL nor a saved query. Put SQL in quotes, or choose from:${list}`);
}
