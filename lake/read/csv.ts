import { writeFile } from 'node:fs/promises';
import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { convert, TEXTS } from './convert.ts';
import { fieldText } from './csv-columns.ts';
import type { CsvFit } from './csv-header.ts';
import { type Marks, marksInText } from './csv-marks.ts';
import { tidyRows } from './csv-tidy.ts';
import { nameKey } from './layout.ts';
import { chunksOf, pathsSql, type Scratch } from './open/file.ts';
import { MAX_RECORD_BYTES } from './open/limits.ts';
import { GIVE_UP, tryQuickly } from './plain.ts';
import { TOTALS } from './reshape/from-rows.ts';

/** Adds a CSV file's rows to its layout's table. DuckDB reads a regular file itself; any other is tidied first. */
export async function readCsv(engine: Engine, fit: CsvFit, scratch: Scratch): Promise<void> {
  if (!(await stageRegular(engine, fit))) await stageTidied(engine, fit, new Map(), scratch);
  // Only the tidying sees which cells are in quotes.
  const marks = await marksInText(engine, fit);
  if (marks.size > 0) await stageTidied(engine, fit, marks, scratch);
  await convert(engine, fit.layout, [fit.file], fit.header.delimiter);
}

async function stageTidied(engine: Engine, fit: CsvFit, marks: Marks, scratch: Scratch): Promise<void> {
  const positions = [...new Set(fit.sources.flat().map(({ position }) => position))];
  const path = scratch.path();
  await writeFile(path, tidyRows(fit, positions, marks));
  const source = scan(path, positions.length + 1, MAX_RECORD_BYTES * 3, "header = false, new_line = '\\n'");
  const problem = `nullif(c${positions.length}, '')`;
  await engine.run(stageSql(fit, (position) => `c${positions.indexOf(position)}`, problem, source));
}

/** DuckDB can drop a line without a word, such as one longer than its buffer, so each must be accounted for. */
async function stageRegular(engine: Engine, fit: CsvFit): Promise<boolean> {
  if (fit.header.line > 1 || !(await tryQuickly(engine, regularSql(fit)))) return false;
  return (await engine.count(TEXTS)) + 1 === countLines(fit.file.path);
}

/** The lines that are not empty. */
function countLines(path: string): number {
  let lines = 0;
  let hasText = false;
  for (const chunk of chunksOf(path)) {
    for (let start = 0; start < chunk.length; ) {
      const end = chunk.indexOf(0x0a, start);
      const length = (end === -1 ? chunk.length : end) - start;
      const isText = length > (chunk[start] === 0x0d ? 1 : 0);
      if (isText && !hasText) lines++;
      hasText = end === -1 && (hasText || isText);
      start += length + 1;
    }
  }
  return lines;
}

/**
 * DuckDB would pass over a surplus cell that is empty, though it may be all that shows of a shifted row. So one column
 * more is declared, and only an absent cell is null. This fails at a line break in quotes. `parallel = false` would
 * allow those, but it silently drops a row whose quote is never closed.
 */
function regularSql(fit: CsvFit): string {
  const { cells, delimiter } = fit.header;
  const named = cells.findLastIndex((cell) => nameKey(cell) !== '') + 1;
  const columns = [...cells.keys()].map((position) => `c${position}`);
  const names = cells.filter(Boolean).map((cell) => cell.toLowerCase());
  const irregular = [
    `c${cells.length - 1} is null`,
    `c${cells.length} is not null`,
    ...columns.slice(named).map((column) => `${column} <> ''`),
    // Empty rows, totals and repeated headers.
    `(c0 < '!' and not regexp_matches(concat(${columns.join(', ')}), '[^\\x00-\\x20\\pZ]'))`,
    `regexp_matches(c0, ${literal(`(?i)${TOTALS.source}|^\\x{feff}`)})`,
    ...columns.slice(0, 2).map((column) => `lower(${column}) in (${literals(names)})`),
    // DuckDB takes a quote after several spaces for text.
    ...columns.map((column) => `starts_with(${column}, ' ')`),
  ];
  const source = scan(
    fit.file.path,
    cells.length + 1,
    MAX_RECORD_BYTES,
    `header = true, null_padding = true, delim = ${literal(delimiter)}`,
  );
  return stageSql(fit, (position) => `c${position}`, `if(${irregular.join(' or ')}, ${GIVE_UP}, null)`, source);
}

function scan(path: string, width: number, maxLine: number, options: string): string {
  return `read_csv(
    ${pathsSql([path])}, ${options}, auto_detect = false, strict_mode = true, quote = '"', escape = '"',
    nullstr = '\x01\x02', allow_quoted_nulls = false,
    columns = {${Array.from({ length: width }, (_, position) => `c${position}: 'VARCHAR'`).join(', ')}},
    max_line_size = ${maxLine}, buffer_size = ${MAX_RECORD_BYTES * 4}
  )`;
}

function stageSql(
  { file, layout, sources }: CsvFit,
  cell: (position: number) => string,
  problem: string,
  source: string,
): string {
  const texts = layout.fields.map(({ column }, index) => `${fieldText(sources[index] ?? [], cell)} as ${column}`);
  return `
    create or replace table ${TEXTS} as
    select ${texts.join(',\n')}, ${file.index} as _file, null::TIMESTAMPTZ as _captured_at, ${problem}::VARCHAR as _problem
    from ${source}`;
}
