import { type Cells, distinct, isFilled, isRepeated, labelOf, namesUnder } from './header.ts';
import { Misfit } from './misfit.ts';
import type { Rows, Untyped } from './source-file.ts';

export interface FromRowsOptions {
  /**
   * The header's row or rows, counted from 1, or a text that one of its cells holds. Rows above it are left out.
   * @default the first row that is not blank
   */
  readonly header?: number | readonly number[] | string;
  /** Names for the columns, where there is no header or in place of it. */
  readonly columns?: readonly string[];
  /**
   * Columns that are really values, such as years. Each of their filled cells becomes a record, named by the
   * header, or by the group `name` in it: `/^pop_(?<name>\d{4})$/`.
   */
  readonly unpivot?: RegExp;
  /**
   * What such a record calls the column's name and the cell.
   * @default ['name', 'value']
   */
  readonly into?: readonly [name: string, value: string];
  /**
   * Whether the last rows are notes, if each is one cell, or a mark such as `(1)` and a text.
   * @default if they read like notes, with a warning
   */
  readonly footnotes?: boolean;
}

type Table = Iterable<Cells> & Omit<Rows, typeof Symbol.iterator>;
type Item = Record<string, Untyped>;

interface Row {
  readonly cells: Cells;
  readonly number: number;
  readonly filled: number;
}

const OPTIONS: readonly string[] = ['header', 'columns', 'unpivot', 'into', 'footnotes'];
const NOTE = /^([*†‡]|(foot)?notes?\b|sources?\b)|:$|(\S+\s+){4}\S/i;
export const TOTALS = /^\s*(grand )?totals?:?\s*$/i;

/** Records from rows of cells, one at a time, with a key for each column. */
export function* fromRows(rows: Table | null | undefined, options: FromRowsOptions = {}): Generator<Item> {
  const unknown = Object.keys(options).find((option) => !OPTIONS.includes(option));
  if (unknown) throw new Error(`fromRows has no option ${unknown}, only ${OPTIONS.join(', ')}`);
  if (!rows?.[Symbol.iterator]) throw new Misfit('has no rows where fromRows expects them');
  const rest = filledRows(rows);
  try {
    const header = takeHeader(rest, options);
    if (!header) return;
    const recordsOf = options.unpivot ? unpivoting(header.names, options.unpivot, options.into) : keying(header.names);
    const margin = Math.max(0, header.names.findIndex(Boolean));
    const isTotal = ({ cells }: Row): boolean => typeof cells[margin] === 'string' && TOTALS.test(cells[margin]);
    let last: Row | undefined;
    let totals = 0;
    for (const row of withoutFootnotes(rest, header.names, options, rows.warn)) {
      if (header.isAgain(row)) continue;
      checkWidth(row, header.names.length, rows.isSparse);
      if (last) yield* recordsOf(last.cells);
      if (isTotal(row)) totals++;
      last = row;
    }
    const mark = last && totals === 1 && isTotal(last) ? { _problem: 'the row holds totals' } : {};
    for (const record of last ? recordsOf(last.cells) : []) yield { ...record, ...mark };
  } finally {
    rest.return(undefined);
  }
}

function* filledRows(rows: Table): Generator<Row> {
  let number = 0;
  for (const cells of rows) {
    number++;
    if (!Array.isArray(cells)) throw new Misfit(`has something other than an array as row ${number}`);
    let filled = 0;
    for (const cell of cells) if (isFilled(cell)) filled++;
    if (filled > 0) yield { cells, number, filled };
  }
}

function takeHeader(
  rows: Iterator<Row>,
  { header, columns }: FromRowsOptions,
): { names: readonly string[]; isAgain: (row: Row) => boolean } | undefined {
  if (columns && header === undefined) return { names: columns, isAgain: () => false };
  const numbers = typeof header === 'string' ? [] : [header ?? []].flat();
  const isHeader = ({ cells, number }: Row): boolean =>
    typeof header === 'string' ? cells.map(labelOf).includes(header) : header === undefined || numbers.includes(number);
  const taken: Cells[] = [];
  while (taken.length < Math.max(1, numbers.length)) {
    const { value: row, done } = rows.next();
    if (done && header === undefined) return undefined;
    if (done)
      throw new Misfit(`has no header ${numbers.length > 0 ? `in row ${numbers.join(' and ')}` : `with ${header}`}`);
    if (isHeader(row)) taken.push(row.cells);
  }
  const labels = taken.map((cells) => Array.from(cells, labelOf));
  // The first test spares nearly every row the second.
  const repeats = (cells: Cells, own: string[]): boolean =>
    (cells[0] ?? '') === own[0] && own.length > 1 && own.every((label, i) => label === labelOf(cells[i]));
  return { names: columns ?? namesUnder(taken), isAgain: ({ cells }) => labels.some((own) => repeats(cells, own)) };
}

function* withoutFootnotes(
  rows: Iterable<Row>,
  names: readonly string[],
  { footnotes, unpivot }: FromRowsOptions,
  warn: Rows['warn'],
): Generator<Row> {
  const margin = names.findIndex(Boolean);
  let held: Row[] = [];
  for (const row of rows) {
    const isMarked = footnotes === true && isMarkedNote(row.cells, names.filter(Boolean).length, held.length > 0);
    const mayBeNote = (row.filled === 1 || isMarked) && names.length > 1 && footnotes !== false;
    if (mayBeNote && (footnotes || held.length > 0 || NOTE.test(labelOf(row.cells[0] ?? row.cells[margin]))))
      held.push(row);
    else {
      yield* held;
      held = [];
      yield row;
    }
  }
  // Such a row has no cell to unpivot, so nothing is lost with it.
  if (!held[0] || footnotes || unpivot) return;
  warn?.(
    `ends with notes from row ${held[0].number}, which were left out. Give fromRows footnotes: true or false to settle it`,
  );
}

/** Whether a row of a wider table is a note in two cells. A bare number or letter is a mark only among other notes. */
function isMarkedNote(cells: Cells, width: number, followsNote: boolean): boolean {
  const [mark = '', text = '', more] = cells.filter(isFilled).map(labelOf);
  const isMark =
    /^([*†‡]+|[([]\w\w?[)\]]|((foot)?notes?|sources?):?)$/i.test(mark) ||
    (followsNote && /^(\d\d?|[a-z])[.)]?$/.test(mark));
  return isMark && more === undefined && width > 2 && /\p{L}.* /u.test(text);
}

function checkWidth({ cells, number, filled }: Row, width: number, isSparse = false): void {
  if (cells.length > width && cells.slice(width).some(isFilled)) {
    const hint = 'if a title was taken for the header, give fromRows the right one';
    throw new Misfit(`has a value to the right of the last named column, in row ${number}: ${hint}`);
  }
  if (cells.length < width && !isSparse) {
    const hint = filled === 1 ? 'if that is a note, give fromRows footnotes: true' : 'it may be cut off';
    throw new Misfit(`has ${cells.length} of ${width} cells in row ${number}: ${hint}`);
  }
}

function keying(names: readonly string[], columns = [...names.keys()]): (cells: Cells) => [Item] {
  const keys = distinct(names);
  return (cells) => {
    const record: Item = {};
    for (const column of columns) record[keys[column] as string] = cells[column] ?? null;
    return [record];
  };
}

function unpivoting(
  names: readonly string[],
  pattern: RegExp,
  [nameKey, valueKey]: readonly [string, string] = ['name', 'value'],
): (cells: Cells) => Item[] {
  const wide = [...names.keys()].filter((column) => names[column]?.search(pattern) !== -1);
  if (wide.length === 0) throw new Misfit(`has no column that matches ${pattern}`);
  const twice = wide.find((column) => isRepeated(names[column] as string, names));
  if (twice !== undefined) throw new Error(`it has two columns named ${names[twice]}`);
  const narrow = [...names.keys()].filter((column) => !wide.includes(column));
  const taken = narrow.find((column) => names[column] === nameKey || names[column] === valueKey);
  if (taken !== undefined)
    throw new Error(`it has a column ${names[taken]}, so fromRows needs other names in \`into\``);
  const keyed = keying(names, narrow);
  const labels = names.map((name) => name.match(pattern)?.groups?.name ?? name);
  return (cells) => {
    const [shared] = keyed(cells);
    const filled = wide.filter((column) => isFilled(cells[column]));
    return filled.map((column) => ({ ...shared, [nameKey]: labels[column], [valueKey]: cells[column] }));
  };
}
