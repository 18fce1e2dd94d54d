import { isPeriod } from './periods.ts';

export type Row = readonly (string | null)[];

const VALUE = /^[-+−(]?[$€£¥]?\d[\d.,\s]*(e[-+]?\d+)?[%)]?$|^\d{4}-\d\d-\d\d/i;

const isFilled = (cell: string | null | undefined): cell is string => !!cell?.trim();

export const filledIn = (row: Row | undefined): number => row?.filter(isFilled).length ?? 0;

/** Which of a table's first rows, counted from 1, name its columns. None do if it starts with values. */
export function headerRows(rows: readonly Row[]): number[] {
  const width = Math.max(...rows.map(filledIn));
  const isNote = (row: Row, at: number): boolean =>
    filledIn(row) < width && at + 1 < rows.length && filledIn(rows[at + 1]) === 0;
  const at = rows.findIndex((row, index) => filledIn(row) >= Math.min(2, width) && !isNote(row, index) && isWide(row));
  const [above, row, next, later] = [-1, 0, 1, 2].map((step) => rows[at + step]);
  if (!row || holdsValues(row, next)) return [];

  const isUsed = (column: number): boolean => rows.slice(at + 1).some((one) => isFilled(one[column]));
  const gaps = Array.from({ length: width }, (_, column) => column).filter((c) => !isFilled(row[c]) && isUsed(c));
  const repeats = new Set(row.filter(isFilled)).size < filledIn(row);
  if (above && filledIn(above) > 1 && (repeats || gaps.some((column) => isFilled(above[column])))) return [at, at + 1];
  const continues = next && later && filledIn(next) > 1 && !holdsValues(next, later) && holdsValues(later, undefined);
  return (repeats || gaps.length > 0) && continues ? [at + 1, at + 2] : [at + 1];

  function isWide(candidate: Row): boolean {
    return filledIn(candidate) >= width * 0.6;
  }
}

/** Years over figures are names, and so are numbers that count up, as ages do. Other numbers and dates are values. */
function holdsValues(row: Row, below: Row | undefined): boolean {
  const columns = [...row.keys()].filter((column) => VALUE.test(row[column]?.trim() ?? ''));
  const cells = columns.map((column) => row[column]?.trim() ?? '');
  if (cells.length === 0) return false;
  if (!below) return !cells.every(isPeriod) || cells.length === 1;
  if (columns.every((column, n) => row[column] !== below[column] && Number(cells[n]) === Number(cells[0]) + n)) {
    if (cells.length > 2 && (cells.length < filledIn(row) || cells.every(isPeriod))) return false;
  }
  return !cells.every(isPeriod) || columns.every((column) => isPeriod(below[column]?.trim() ?? ''));
}

/** How many rows at the end are notes: each is one cell, and they stand apart or read as prose. */
export function footnotesIn(rows: Iterable<Row>): number {
  let [notes, areNotes, isApart, width] = [0, false, false, 0];
  for (const row of rows) {
    const cells = row.filter(isFilled);
    width = Math.max(width, cells.length);
    if (cells.length > 1) [notes, areNotes, isApart] = [0, false, false];
    else if (cells.length === 0) isApart ||= notes === 0;
    else {
      notes++;
      areNotes ||= isApart || /^[*†]|:\s|(\s\S+){4}/.test(cells[0] ?? '');
    }
  }
  return areNotes && width > 1 ? notes : 0;
}
