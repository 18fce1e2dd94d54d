import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { type TableName, ZONES } from '../sql/schema.ts';
import { LakesmithError } from '../support/errors.ts';
import { codeTokens, type Token } from './tokens.ts';

export class QueryError extends LakesmithError {
  override name = 'QueryError';
}

/** A statement that only reads. */
export interface Statement {
  /** `explain` with its options, or nothing. */
  readonly explain: string;
  /** One SELECT, with nothing after it. It stands one line lower than it was given, so an error quotes no SQL of ours. */
  readonly select: string;
  /** Whether it holds a PIVOT that finds its own columns. DuckDB gives no tree for that, and no plan before it runs. */
  readonly pivots: boolean;
  /** What may be names of tables in the lake. */
  readonly tables: readonly TableName[];
  /** Whether it may read others too, as `query_table('…')` does a table that only a string names. */
  readonly mayReadOthers: boolean;
}

interface Tree {
  readonly isSelect: boolean;
  readonly syntaxError?: string;
  readonly tables: readonly TableName[];
  readonly callsFunction: boolean;
}

const EXPLAIN = /^explain\b\s*(analy[sz]e\b|\(\s*(analy[sz]e|format)\b[\w\s,]*\))?/i;

/** Table functions that are settings in disguise. */
const SETTER = /^"?enable_(logging|profiling)"?$/i;

/** Parses the SQL, and refuses anything but one SELECT, or the EXPLAIN of one. */
export async function parseStatement(engine: Engine, sql: string): Promise<Statement> {
  const tokens = codeTokens(sql);
  const end = tokens.findLast((token) => token.text !== ';')?.end ?? 0;
  const text = sql.slice(tokens[0]?.start, end);
  const explain = EXPLAIN.exec(text)?.[0] ?? '';
  const body = text.slice(explain.length).trim();
  const select = `\n${sql.slice(0, end - body.length).replace(/[^\n]/g, '')}${body}`;

  const { isSelect, syntaxError, tables, callsFunction } = await treeOf(engine, select);
  if (syntaxError) throw new QueryError(`The SQL cannot be parsed: ${syntaxError}`);
  // Text that parses both alone and in brackets is one statement, and of a kind that can be selected from.
  const pivots = !isSelect && body !== '' && !(await treeOf(engine, `from (${select}\n)`)).syntaxError;
  const sets = tokens.some(({ text }, at) => SETTER.test(text) && tokens[at + 1]?.text === '(');
  if (sets || !(isSelect || pivots)) {
    throw new QueryError('A query is read-only: give exactly one SELECT or PIVOT statement, or the EXPLAIN of one.');
  }
  return {
    explain,
    select,
    pivots,
    tables: pivots ? namesAmong(tokens) : tables,
    mayReadOthers: pivots || callsFunction,
  };
}

/** DuckDB's message about a statement's `select`, with the line as it was given. */
export function asGiven(message: string): string {
  return message.replace(/^LINE (\d+):/m, (_, line) => `LINE ${String(line - 1).padStart(line.length)}:`);
}

async function treeOf(engine: Engine, sql: string): Promise<Tree> {
  const { tree } = await engine.row<{ tree: string }>(`select json_serialize_sql(${literal(sql)}) as tree`);
  const tables: TableName[] = [];
  let callsFunction = false;
  const parsed = JSON.parse(tree, (_, node) => {
    callsFunction ||= node?.type === 'TABLE_FUNCTION';
    if (node?.type === 'BASE_TABLE') tables.push(...tableNamed(node.schema_name, node.table_name));
    return node;
  });
  return {
    isSelect: !parsed.error && parsed.statements.length === 1,
    syntaxError: parsed.error_type === 'parser' ? parsed.error_message : undefined,
    tables,
    callsFunction,
  };
}

/** Without a tree, any name may be a table's. */
function namesAmong(tokens: readonly Token[]): TableName[] {
  const words = tokens.map(({ text }) => text.replaceAll('"', ''));
  return words.flatMap((word, at) => tableNamed((words[at - 1] === '.' && words[at - 2]) || '', word));
}

function tableNamed(schema: string, name: string): TableName[] {
  const zone = ZONES.find((each) => each === (schema.toLowerCase() || 'gold'));
  return zone && /^\w+$/.test(name) ? [{ zone, name: name.toLowerCase() }] : [];
}
