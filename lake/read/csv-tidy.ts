import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { parse as parseText } from 'csv-parse/sync';
import { codeOf, type InputError } from '../support/errors.ts';
import { type CsvFit, DIALECT } from './csv-header.ts';
import type { Marks } from './csv-marks.ts';
import { nameKey } from './layout.ts';
import { cutOff, refusal } from './open/file.ts';
import { MAX_COLUMNS, MAX_RECORD_BYTES, mebibytes } from './open/limits.ts';
import { TOTALS } from './reshape/from-rows.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: old programs pad with NUL and end a file with Ctrl-Z
const BLANK = /^[\s\0-\x1f]*$/;

interface Row {
  readonly cells: string[];
  readonly line: number;
  readonly raw: string;
}

/** The rows below the header as regular CSV: the cells at these positions, then what is wrong with the row. */
export async function* tidyRows(fit: CsvFit, positions: readonly number[], marks: Marks): AsyncGenerator<string> {
  const { file, header } = fit;
  const keys = header.cells.map(nameKey);
  const named = keys.findLastIndex((key) => key !== '') + 1;
  const known = new Set(keys.filter(Boolean));
  const isTotal = ({ cells }: Row): boolean => TOTALS.test(cells[0] ?? '');
  const cellOf = (row: Row, position: number): string => {
    const cell = row.cells[position] ?? '';
    return marks.get(position)?.includes(cell) && !isQuoted(row, position, header.delimiter) ? '' : cell;
  };
  const write = (row: Row, problem = ''): string =>
    `${[...positions.map((position) => cellOf(row, position)), problem].map(quoted).join(',')}\n`;
  let first: Row | undefined;
  let last: Row | undefined;
  let totals = 0;
  let batch = '';

  for await (const row of rowsOf(fit)) {
    const { cells, line } = row;
    if (cells.every((cell) => BLANK.test(cell))) continue;
    // A short row is judged once it is known whether it is the last, which would mean a cut.
    if (last && last.cells.length !== first?.cells.length) throw ragged(fit, last);
    if (last && last.cells.length < named) throw ragged(fit, last);
    if (cells.slice(0, 2).some((cell) => known.has(nameKey(cell)))) {
      const again = cells.map(nameKey);
      if (again.join().replace(/,+$/, '') === keys.slice(0, named).join()) continue;
      if (new Set(again.filter((key) => known.has(key))).size > Math.max(2, known.size / 2)) {
        throw refusal(file, `has a second header with other columns, on line ${line}`, 'Import each table on its own');
      }
    }
    if (cells.slice(named).some((cell) => !BLANK.test(cell))) {
      if (cells.length > keys.length) throw ragged(fit, row);
      const cause = `has a value to the right of the last named column, on line ${line}: its columns seem shifted`;
      throw refusal(file, cause, 'Move the values under their headers, or name the extra column');
    }
    if (last) batch += write(last);
    first ??= row;
    last = row;
    if (isTotal(row)) totals++;
    if (batch.length < 2 ** 18) continue;
    yield batch;
    batch = '';
  }
  if (!first || !last) return;

  if (last.cells.length < named && !BLANK.test(last.cells[0] ?? '') && last.cells.length > 1) {
    throw cutOff(file, `in the middle of a row, with ${last.cells.length} of ${named} cells on line ${last.line}`);
  }
  if (last.cells.length < named || last.cells.length !== first.cells.length) throw ragged(fit, last, first);
  // Surplus empty cells are harmless if every row has them, but one row alone may as well be shifted.
  if (last === first && last.cells.length > keys.length) throw ragged(fit, last);
  yield batch + write(last, totals === 1 && isTotal(last) ? 'the row holds totals' : '');

  function ragged({ header }: CsvFit, row: Row, other = first): InputError {
    const { cells, line } = row.cells.length === header.cells.length && other ? other : row;
    const count = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
    const remedy =
      cells.length > header.cells.length
        ? 'Put quotes around any value that holds the separator'
        : 'Complete or remove that line; if the file is cut off there, download it again';
    return refusal(file, `has ${count} on line ${line}, but ${header.cells.length} in its header`, remedy);
  }
}

/** Asking the parser is slow, so it is left for a row that has the text in quotes somewhere. */
function isQuoted({ cells, raw }: Row, position: number, delimiter: string): boolean {
  if (!raw.includes(quoted(cells[position] ?? ''))) return false;
  const [flags] = parseText(raw.replace(/^[\r\n]+/, ''), {
    ...DIALECT,
    delimiter,
    to: 1,
    cast: (_, { quoting }) => quoting,
  });
  return Boolean(flags?.[position]);
}

function quoted(cell: string): string {
  return `"${cell.replaceAll('"', '""')}"`;
}

async function* rowsOf({ file, header }: CsvFit): AsyncGenerator<Row> {
  const { parse } = await import('csv-parse');
  const parser = parse({
    ...DIALECT,
    delimiter: header.delimiter,
    relax_column_count: true,
    raw: true,
    max_record_size: MAX_RECORD_BYTES,
    // Keeps a line of nothing but separators from growing without end.
    ignore_last_delimiters: MAX_COLUMNS * 20,
  });
  let line = header.line + 1;
  const strayQuote = (): InputError =>
    refusal(file, `has a stray quote at or after line ${line}`, 'Close the quote, and double any quote inside it');
  try {
    // The loop sees any error of either stream.
    for await (const { record, raw } of pipeline(
      createReadStream(file.path, { start: header.end }),
      parser,
      () => {},
    )) {
      const row = { cells: record as string[], line, raw: raw as string };
      for (const cell of row.cells) {
        const breaks = cell.match(/\r\n?|\n/g)?.length ?? 0;
        // A quote that was not closed properly has swallowed the rows up to the next one.
        if (breaks > 0 && !raw.includes(quoted(cell))) throw strayQuote();
        line += breaks;
      }
      line++;
      yield row;
    }
  } catch (error) {
    const code = codeOf(error) ?? '';
    line = Math.max(line, header.line + parser.info.records + 1);
    if (code === 'CSV_QUOTE_NOT_CLOSED') throw cutOff(file, `inside a quote that opens at or after line ${line}`);
    if (code === 'CSV_MAX_RECORD_SIZE') {
      const cause = `has a row larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}, at or after line ${line}`;
      throw refusal(file, cause, 'Look there for a quote that is not closed');
    }
    throw /^(CSV_|INVALID_OPENING_QUOTE)/.test(code) ? strayQuote() : error;
  }
}
