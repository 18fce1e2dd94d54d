import { parse } from 'csv-parse/sync';
import type { InputError } from '../support/errors.ts';
import { matchColumns, type Source, unreadColumns } from './csv-columns.ts';
import { byPreference, type Fit, type Layout, listOf, type NotedFile, nameKey, optionalNames } from './layout.ts';
import { headOf, refusal, type TextFile } from './open/file.ts';
import { MAX_COLUMNS, MAX_HEADER_LINE } from './open/limits.ts';

export interface Header {
  readonly delimiter: string;
  readonly cells: readonly string[];
  /** The header's last line, and the byte after it. */
  readonly line: number;
  readonly end: number;
}

export interface CsvFit extends Fit {
  readonly file: NotedFile;
  readonly header: Header;
  /** For each field, the columns that it is taken from. */
  readonly sources: readonly (readonly Source[])[];
  /** The names of the other columns. */
  readonly unread: readonly string[];
}

const HEAD_BYTES = 2 ** 17;

/** Spaces around a quoted cell, and quotes inside an unquoted one, are common and have only one reading. */
export const DIALECT = { trim: true, relax_quotes: true, record_delimiter: ['\r\n', '\n', '\r'] };

/** The layouts that a CSV file fits, best first. Its header is the first line that names all that one of them needs. */
export function recogniseCsv(file: TextFile, layouts: readonly Layout[]): CsvFit[] {
  let closest: CsvFit | undefined;
  let lookalike: InputError | undefined;
  let first: Header | undefined;
  for (const header of possibleHeaders(file)) {
    first ??= header;
    const keys = header.cells.map(nameKey);
    const fits = layouts.map((layout) => fitOf(file, layout, header));
    for (const { layout, found } of fits) {
      const marked = Object.entries(layout.refuse ?? {}).find(([name]) => keys.includes(nameKey(name)));
      if (!marked) continue;
      lookalike = refusal(file, `has the column ${marked[0]}`, marked[1].replace(/\.$/, ''));
      if (found >= layout.fields.length / 2 && !fits.some((fit) => fit.found > found && isComplete(fit)))
        throw lookalike;
    }
    const complete = fits.filter(isComplete).sort(byPreference);
    if (complete[0]) {
      for (const fit of complete) if (fit === complete[0] || fit.lacking?.length === 0) checkHeader(fit, keys);
      return complete;
    }
    for (const fit of fits) if (fit.found > (closest?.found ?? 0)) closest = fit;
  }
  throw lookalike ?? stranger(file, layouts, closest, first);
}

function fitOf(file: TextFile, layout: Layout, header: Header): CsvFit {
  const sources = matchColumns(layout, header.cells);
  const absent = layout.fields.filter((_, index) => sources[index]?.length === 0);
  return {
    file: { ...file, warnings: [] },
    layout,
    header,
    sources,
    found: layout.fields.length - absent.length,
    lacking: optionalNames(absent),
    unread: unreadColumns(header.cells, sources),
  };
}

function stranger(file: TextFile, layouts: readonly Layout[], closest?: CsvFit, first?: Header): InputError {
  if (closest && (closest.found > 1 || (layouts.length === 1 && isNames(closest.header)))) {
    const cause = `is not ${closest.layout.description}: it is a table whose header lacks ${listOf(required(closest))}`;
    return refusal(file, cause, 'Check that it is a file of this dataset, and restore or rename those columns');
  }
  const expected = layouts.map(({ description, fields }) => {
    const needed = fields.filter((field) => !field.optional);
    return `${description} has ${listOf((needed.length > 0 ? needed : fields).map((field) => field.from[0]))}`;
  });
  const cause = `is not JSON, and has no header row that this dataset knows in its first ${MAX_HEADER_LINE} lines`;
  const remedy = first && isNames(first) ? 'that its first row has these names' : 'add the header';
  return refusal(
    file,
    cause,
    `Check that it is a file of this dataset, and ${remedy}: ${[...new Set(expected)].join('; ')}`,
  );
}

/** Whether a row could be a header: its cells differ, and none is a number or a date. */
function isNames({ cells }: Header): boolean {
  return cells.length > 1 && new Set(cells).size === cells.length && !cells.some((cell) => /^[-+.]?\d/.test(cell));
}

function* possibleHeaders(file: TextFile): Generator<Header> {
  const head = headOf(file.path, HEAD_BYTES);
  const lines = head.toString().split(/(?<=\n|\r(?!\n))/, MAX_HEADER_LINE);
  const declared = /^\ufeff?"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
  let start = 0;
  for (const [index, first] of lines.entries()) {
    // A name in quotes may be wrapped over several lines.
    let [text, line] = [first, index + 1];
    while (text.split('"').length % 2 === 0 && line < lines.length) text += lines[line++];
    const end = start + Buffer.byteLength(text);
    start += Buffer.byteLength(first);
    if (end >= HEAD_BYTES) continue;
    const readings = (declared ? [declared] : [',', ';', '\t', '|']).map((delimiter) => ({
      delimiter,
      cells: cellsOf(text.replace(/^\ufeff+/, ''), delimiter),
      line,
      end,
    }));
    yield* readings.filter(({ cells }) => cells.length > 0).sort((a, b) => b.cells.length - a.cells.length);
  }
}

function cellsOf(text: string, delimiter: string): string[] {
  try {
    const rows = parse(text, { ...DIALECT, delimiter });
    return rows.length === 1 ? (rows[0] ?? []) : [];
  } catch {
    return [];
  }
}

/** The fields that the file must have, and lacks. */
function required({ layout, sources }: CsvFit): string[] {
  return layout.fields.filter((field, i) => !field.optional && sources[i]?.length === 0).map((field) => field.from[0]);
}

function isComplete(fit: CsvFit): boolean {
  return fit.found > 0 && required(fit).length === 0;
}

function checkHeader({ file, layout, sources, unread, header }: CsvFit, keys: readonly string[]): void {
  if (keys.length > MAX_COLUMNS) {
    throw refusal(file, `has more than the limit of ${MAX_COLUMNS} columns`, 'Remove those that are not needed');
  }
  const ignored = layout.ignore?.map(nameKey) ?? [];
  for (const [index, field] of layout.fields.entries()) {
    const [name] = field.from;
    const twice = sources[index]?.find(({ position }) => keys.lastIndexOf(keys[position] ?? '') !== position);
    if (twice) {
      const cause = `has two columns named ${header.cells[twice.position]}`;
      throw refusal(file, cause, 'Remove or rename the one that is not meant');
    }
    if (sources[index]?.length || field.isTag) continue;
    const names = [...field.from, field.name, name.replace(/.*\./, '')].filter((one) => nameKey(one) !== '');
    const near = header.cells.findIndex(
      (cell) => unread.includes(cell) && !ignored.includes(nameKey(cell)) && names.some((one) => isNearly(cell, one)),
    );
    if (near === -1) continue;
    const cause = `has no column ${name}, but column ${near + 1} is named almost that`;
    throw refusal(file, cause, `Rename it to ${name}, or to something unlike it`);
  }
}

/** A name with a note in brackets, or one slip of the pen away. `address_3` is no slip for `address_2`. */
function isNearly(cell: string, name: string): boolean {
  const [a, b] = [nameKey(cell), nameKey(name)];
  if (nameKey(cell.split(/[([]/)[0] ?? '') === b) return true;
  if (b.length < 6 || a.replace(/\d/g, '') === b.replace(/\d/g, '')) return false;
  const at = [...b].findIndex((letter, i) => letter !== a[i]);
  if (at === -1) return a.length === b.length + 1;
  const [x, y] = [a.slice(at), b.slice(at)];
  return x.slice(1) === y || x === y.slice(1) || x.slice(1) === y.slice(1) || x === `${y[1]}${y[0]}${y.slice(2)}`;
}
