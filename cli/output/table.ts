import type { ResultColumn } from '../../lake/query/result.ts';
import { asText } from './values.ts';

interface Heading extends ResultColumn {
  /** For text that must not be cut. Numbers never are. */
  readonly isWhole?: boolean;
}

type Rows = readonly (readonly unknown[])[];

const GAP = '  ';

/** Text is cut no shorter than this, which is the length of a time. */
const NARROWEST = 24;

const NO_CELL = /[\p{Mn}\p{Me}\p{Cf}]/u;
const TWO_CELLS = /[\p{Script=Han}\p{Emoji_Presentation}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]/u;

/** Lines up cells under their headings, numbers to the right. */
export function tableText(columns: readonly Heading[], rows: Rows): string {
  return fittedTable(columns, rows, Infinity).text;
}

/** The same within a width. The longest texts are cut first, and then the last columns are left out. */
export function fittedTable(columns: readonly Heading[], rows: Rows, room: number): { text: string; hidden: string[] } {
  const cells = [columns.map(({ name }) => name), ...rows].map((row) =>
    row.map((value) => (value === null ? 'NULL' : asText(value).replace(/\s*[\r\n\t]\s*/g, ' '))),
  );
  const wanted = columns.map((_, at) => cells.reduce((widest, line) => Math.max(widest, widthOf(line[at] ?? '')), 0));
  const widths = shareOut(columns, wanted, room);
  cells.splice(
    1,
    0,
    widths.map((width) => '─'.repeat(width)),
  );
  const lines = cells.map((line) => widths.map((width, at) => fit(line[at] ?? '', width, columns[at]?.numeric)));
  return {
    text: lines.map((line) => line.join(GAP).trimEnd()).join('\n'),
    hidden: columns.slice(widths.length).map(({ name }) => name),
  };
}

/** The width of each column that there is room for. */
function shareOut(columns: readonly Heading[], wanted: readonly number[], room: number): number[] {
  const cutTo = (most: number, shown: number): number[] =>
    wanted
      .slice(0, shown)
      .map((width, at) => (columns[at]?.numeric || columns[at]?.isWhole ? width : Math.min(width, most)));
  const fits = (widths: readonly number[]): boolean =>
    widths.reduce((sum, width) => sum + GAP.length + width, -GAP.length) <= room;

  let shown = columns.length;
  while (shown > 1 && !fits(cutTo(NARROWEST, shown))) shown--;
  let most = Math.min(Math.max(...wanted), room);
  while (most > NARROWEST && !fits(cutTo(most, shown))) most--;
  return cutTo(most, shown);
}

function fit(cell: string, width: number, isRight = false): string {
  const text = widthOf(cell) > width ? `${beginning(cell, width - 1)}…` : cell;
  const padding = ' '.repeat(Math.max(width - widthOf(text), 0));
  return isRight ? padding + text : text + padding;
}

function beginning(text: string, width: number): string {
  let [kept, left] = ['', width];
  for (const character of text) {
    left -= widthOf(character);
    if (left < 0) break;
    kept += character;
  }
  return kept;
}

/** How many cells of a terminal some text takes. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text].reduce((sum, one) => sum + (NO_CELL.test(one) ? 0 : TWO_CELLS.test(one) ? 2 : 1), 0);
}
