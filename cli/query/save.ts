import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { query, queryToParquet } from '../../lake/query/query.ts';
import type { QueryResult } from '../../lake/query/result.ts';
import { identifier, literal } from '../../lake/sql/quoting.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import { textOf } from '../output/formats.ts';
import { asText } from '../output/values.ts';
import type { Session } from '../session/session.ts';
import { type QueryEngine, withEngine } from './answer.ts';

const FORMATS = ['parquet', 'csv', 'json'] as const;

/** Writes a query's rows to a file, which appears only once it is whole. */
export async function saveAnswer(session: Session, sql: string, out: string, asOf: Date | undefined): Promise<void> {
  const format = FORMATS.find((each) => extname(out).toLowerCase() === `.${each}`);
  if (!format) throw new UsageError(`--out is "${out}", and must end in .parquet, .csv or .json.`);
  const path = join(folderFor(out), basename(out));
  const unfinished = join(dirname(path), `.lakesmith-${process.pid}.unfinished`);
  try {
    const rows = await withEngine(session, asOf, (engine) => write(session, engine, sql, format, unfinished));
    await rename(unfinished, path);
    session.terminal.note(`Wrote ${count(rows, 'row')} to ${out}.`);
  } finally {
    await rm(unfinished, { force: true });
  }
}

/** The real path of the folder that a file goes in. A query changes no lake, so it must lie in none. */
function folderFor(out: string): string {
  const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
  if (!isFolder(dirname(out)) || isFolder(out)) {
    throw new UsageError(`--out is "${out}", and must name a file in a folder that exists on this machine.`);
  }
  const folder = realpathSync(dirname(out));
  const parents = folder.split(sep).map((_, up) => resolve(folder, `..${sep}`.repeat(up)));
  const lake = parents.find((each) => existsSync(join(each, 'lakesmith.json')));
  const isBeside = lake === folder && basename(out) !== 'lakesmith.json';
  if (lake && !isBeside) throw new UsageError(`--out is "${out}", inside the lake at ${lake}. Choose another place.`);
  return folder;
}

async function write(
  session: Session,
  engine: QueryEngine,
  sql: string,
  format: (typeof FORMATS)[number],
  path: string,
): Promise<number> {
  if (format === 'parquet' && 'lake' in engine) return queryToParquet(engine.lake, sql, engine, path);
  const answer = await ('stack' in engine
    ? engine.stack.query(sql)
    : query(engine.lake, sql, { ...engine, spill: true }));
  let written = 0;
  async function* counted(): AsyncIterable<unknown[]> {
    for await (const row of answer.rows) {
      if (++written % 1000 === 0) session.terminal.progress(`${count(written, 'row')} written`);
      yield row;
    }
  }
  const result = { ...answer, rows: counted() };
  if (format === 'parquet') await convertToParquet(session, result, path);
  else await pipeline(textOf(result, format, session.signal), createWriteStream(path));
  return written;
}

/** Athena's rows go to the scratch folder as text, and DuckDB gives them their types back. */
function convertToParquet(session: Session, { columns, rows }: QueryResult, path: string): Promise<void> {
  async function* lines(): AsyncIterable<string> {
    for await (const row of rows)
      yield `${JSON.stringify({ cells: row.map((one) => (one === null ? null : asText(one))) })}\n`;
  }
  return session.withLake(async (lake) => {
    const staged = lake.scratchPath('rows.jsonl');
    await pipeline(lines(), createWriteStream(staged));
    const typed = columns.map(({ name, type = 'varchar' }, at) => `cells[${at + 1}]::${type} as ${identifier(name)}`);
    await (await lake.engine()).run(`
      copy (select ${typed} from read_ndjson(${literal(staged)}, columns = {cells: 'varchar[]'}))
      to ${literal(path)} (format parquet)`);
  });
}
