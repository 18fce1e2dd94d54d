import { localPath } from '../delta/data-files.ts';
import type { Lake } from '../lake.ts';
import type { Engine } from '../sql/engine.ts';
import { identifier, literal, literals } from '../sql/quoting.ts';
import { qualifiedName } from '../sql/schema.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { isExplained, messageOf } from '../support/errors.ts';
import type { QueryResult } from './result.ts';
import { defineView, isAmong, type ScanOptions, scansFor } from './scans.ts';
import { asGiven, parseStatement, QueryError, type Statement } from './statement.ts';
import { toQueryResult } from './values.ts';

export interface QueryOptions extends ScanOptions {
  /** No more rows than this are wanted. */
  readonly limit?: number;
  /** For a result of any size: it waits on disk, rather than in memory, until it is read. */
  readonly spill?: boolean;
}

const CATALOGUE = /\b(show|describe|information_schema|(duckdb|pg|pragma|sqlite)_)/i;

/** The table in which a result of any size waits. */
const ANSWER = 'temp."the answer"';

/**
 * Answers one SELECT from the lake. The result is whole before it is read, since DuckDB's client takes a stream that
 * fails half-way for one that has ended. The lake's engine is fit for nothing else afterwards.
 */
export function query(lake: Lake, sql: string, options: QueryOptions): Promise<QueryResult> {
  return confined(lake, sql, options, [], async (engine, { explain, select }) => {
    if (explain) return { ...toQueryResult(await engine.connection.run(`${explain} ${select}`)), isPlan: true };
    if (options.spill) return spilled(engine, select);
    return toQueryResult(
      await engine.connection.run(options.limit ? `from (${select}\n) limit ${options.limit}` : select),
    );
  });
}

/** Writes the result of one SELECT to a Parquet file, and returns how many rows it has. */
export function queryToParquet(lake: Lake, sql: string, options: ScanOptions, path: string): Promise<number> {
  return confined(lake, sql, options, [path], async (engine, { explain, select }) => {
    if (explain) throw new QueryError('A plan is text. Print it, or write it to a .json or .csv file.');
    await engine.run(`create temp table ${ANSWER} as from (${select}\n)`);
    // A sum of integers is a HUGEINT, which DuckDB would write as a double.
    const columns = (await engine.rows<{ column_name: string; column_type: string }>(`describe ${ANSWER}`)).map(
      ({ column_name: name, column_type: type }) =>
        `${identifier(name)}${/^U?HUGEINT$/.test(type) ? '::decimal(38,0)' : ''} as ${identifier(name)}`,
    );
    await engine.run(
      `copy (select ${columns} from ${ANSWER}) to ${literal(path)} (format parquet, use_tmp_file false)`,
    );
    return engine.count(ANSWER);
  });
}

/** Hands a statement that only reads to an engine that can open nothing but its tables' files, and `outputs`. */
async function confined<Result>(
  lake: Lake,
  sql: string,
  options: ScanOptions,
  outputs: readonly string[],
  run: (engine: Engine, statement: Statement) => Promise<Result>,
): Promise<Result> {
  const engine = await lake.engine();
  const statement = await parseStatement(engine, sql);
  try {
    const scans = await scansFor(lake, statement, options);
    const remedy = options.asOf ? vacuumed(options.asOf) : undefined;
    const files = scans.flatMap((scan) => scan.files);
    const paths = await mapConcurrently(files, (file) => localPath(lake, file, remedy));
    // The catalogue lists the other tables too. They need no rows, since every table that the query reads is known.
    const listed = CATALOGUE.test(sql) && !statement.pivots ? await options.declared() : [];
    const others = listed.filter((table) => !isAmong(scans, table)).map((table) => ({ ...table, files: [] }));
    for (const scan of [...scans, ...others]) await defineView(lake, engine, scan);
    await engine.run(`
      set search_path = 'gold';
      set allowed_paths = [${literals([...paths, ...outputs])}];
      set enable_external_access = false;
      set lock_configuration = true`);
    return await run(engine, statement);
  } catch (error) {
    const message = messageOf(error);
    if (isExplained(error) || !/^[\w ]+ Error: /.test(message) || /^(Out of Memory|IO) Error/.test(message))
      throw error;
    if (!/^Catalog Error: Table/.test(message)) throw new QueryError(asGiven(message));
    const tables = (await options.declared()).map(qualifiedName).join(', ');
    throw new QueryError(`${message.split('\n')[0]} The tables are ${tables}.`);
  }
}

async function spilled(engine: Engine, select: string): Promise<QueryResult> {
  await engine.run(`create temp table ${ANSWER} as from (${select}\n)`);
  let unread = await engine.count(ANSWER);
  const { columns, rows } = toQueryResult(await engine.connection.stream(`from ${ANSWER}`));
  async function* all(): AsyncIterable<unknown[]> {
    for await (const row of rows) {
      unread--;
      yield row;
    }
    if (unread > 0) throw new QueryError('DuckDB broke off the result. Check the space in TMPDIR, and run it again.');
  }
  return { columns, rows: all() };
}

function vacuumed(time: Date): string {
  return `The version as of ${time.toISOString()} has probably been vacuumed. Ask for a later time.`;
}
