import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { type TableName, ZONES } from '../sql/schema.ts';
import { LakesmithError, messageOf } from '../support/errors.ts';

export class QueryError extends LakesmithError {
  override name = 'QueryError';
}

export interface Named {
  /** What may be names of tables in the lake. */
  readonly tables: readonly TableName[];
  /** Whether it calls a table function, which may read a table that only a string names: `query_table('…')`. */
  readonly mayReadOthers: boolean;
}

/** Parses the SQL, and refuses anything but one SELECT. */
export async function tablesNamedIn(engine: Engine, sql: string): Promise<Named> {
  const { tree } = await engine.row<{ tree: string }>(`select json_serialize_sql(${literal(sql)}) as tree`);
  const tables = new Map<string, TableName>();
  let mayReadOthers = false;
  const parsed = JSON.parse(tree, (_, node) => {
    mayReadOthers ||= node?.type === 'TABLE_FUNCTION';
    if (node?.type !== 'BASE_TABLE') return node;
    const zone = ZONES.find((each) => each === (node.schema_name.toLowerCase() || 'gold'));
    const name: string = node.table_name.toLowerCase();
    if (zone && /^\w+$/.test(name)) tables.set(`${zone}.${name}`, { zone, name });
    return node;
  });
  if (parsed.error_type === 'parser') throw new QueryError(`The SQL cannot be parsed: ${parsed.error_message}`);
  if (parsed.error || parsed.statements.length !== 1) {
    throw new QueryError('A query is read-only: give exactly one SELECT statement. (A PIVOT needs its IN list.)');
  }
  return { tables: [...tables.values()], mayReadOthers };
}

/** The first table that DuckDB looks for and lacks, without running the query. It does not say in which zone. */
export async function lackingTable(engine: Engine, sql: string): Promise<TableName[]> {
  try {
    (await engine.connection.prepare(sql)).destroySync();
    return [];
  } catch (error) {
    const name = /Table with name (\w+) does not exist/.exec(messageOf(error))?.[1]?.toLowerCase();
    return name ? ZONES.map((zone) => ({ zone, name })) : [];
  }
}
