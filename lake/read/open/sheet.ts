import { count } from '../../support/words.ts';
import type { Allowance } from './allowance.ts';
import { type RawFile, refusal } from './file.ts';
import { MAX_COLUMNS } from './limits.ts';
import { type NumberFormat, plain } from './number-formats.ts';
import { damagedWorkbook, visitPart } from './workbook-xml.ts';

export type SheetRow = (string | null)[];

/** What a workbook's sheets share. */
export interface Shared {
  readonly texts: readonly string[];
  readonly formats: readonly NumberFormat[];
  readonly allowance: Allowance;
}

/** Excel's own limit. */
const MAX_ROWS = 2 ** 20;

/** A sheet's rows as text, each as far as its last value. The size that the sheet claims for itself plays no part. */
export function* sheetRows(file: RawFile, { texts, formats, allowance }: Shared): Generator<SheetRow> {
  const done: { number: number; cells: SheetRow }[] = [];
  let cells: SheetRow = [];
  let cell: Record<string, string | undefined> = {};
  let [row, column, hasFormula, width, bytes] = [0, -1, false, 0, 0];

  const cellText = (text: string): string => {
    if (cell.t === 's') return texts[Number(text)] ?? damaged();
    if (cell.t === 'b') return String(text === '1' || text === 'true');
    if (cell.t === 'd') return text.replace(/T00:00:00(\.0+)?Z?$/, '');
    if (cell.t !== undefined && cell.t !== 'n') return text;
    // Past the 15 digits that a spreadsheet shows, the result of a formula is noise: 0.1 + 0.2.
    const number = hasFormula ? Number(Number(text).toPrecision(15)) : Number(text);
    return Number.isFinite(number) ? (formats[Number(cell.s ?? 0)] ?? plain)(number) : text;
  };
  const damaged = (): never => {
    throw damagedWorkbook(file);
  };
  const add = (text: string | undefined): void => {
    if (text === undefined && hasFormula && cell.t !== 'str') {
      const cause = `has a formula in row ${row} whose result was never saved`;
      throw refusal(file, cause, 'Open it in a spreadsheet, and save it');
    }
    const value = text && cellText(text);
    if (!value) return;
    if (column >= MAX_COLUMNS) {
      const cause = `has a value past the limit of ${count(MAX_COLUMNS)} columns, in row ${row}`;
      throw refusal(file, cause, 'Remove the columns that are not needed');
    }
    if (column < cells.length) damaged();
    while (cells.length < column) cells.push(null);
    cells.push(value);
    bytes += value.length;
  };

  const pieces = visitPart(file, {
    open(name, attributes) {
      if (name === 'c') {
        cell = attributes();
        column = cell.r ? columnOf(cell.r) : column + 1;
        hasFormula = false;
      } else if (name === 'row') {
        const next = Number(attributes().r ?? row + 1);
        if (!(next > row)) damaged();
        [row, column, cells] = [next, -1, []];
      } else if (name === 'f') hasFormula = true;
    },
    close(name, text) {
      if (name === 'c') add(text);
      if (name !== 'row' || cells.length === 0) return;
      if (row > MAX_ROWS) throw refusal(file, `has more than the limit of ${count(MAX_ROWS)} rows`, 'Save it as CSV');
      // One long text may be shared by every cell, and one far cell widens every row.
      width = Math.max(width, cells.length);
      bytes += width;
      allowance.check(bytes);
      done.push({ number: row, cells });
    },
  });
  let given = 0;
  for (const _ of pieces) {
    for (const { number, cells } of done.splice(0)) {
      while (++given < number) yield [];
      yield cells;
    }
  }
}

/** `C7` is in column 2. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column - 1;
}

/** Rows as CSV. Each is as wide as the widest before it, and so as the header. */
export function* asCsv(rows: Iterable<SheetRow>): Generator<string> {
  let [batch, width] = ['', 0];
  for (const cells of rows) {
    width = Math.max(width, cells.length);
    if (cells.length > 0) batch += cells.map(quoted).join(',') + ','.repeat(width - cells.length);
    batch += '\n';
    if (batch.length < 2 ** 18) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

/** Quoted only where a spreadsheet would, so that a cell reads as it does in the CSV that one saves. */
function quoted(cell: string | null): string {
  return cell && /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : (cell ?? '');
}
