import { inert } from '../../lake/support/spreadsheet.ts';
import { h } from './dom.ts';

export type Cell = string | number | boolean | null | undefined;

function field(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = inert(cell);
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The byte order mark is what tells Excel that the file is UTF-8. */
export function csvOf(lines: readonly (readonly Cell[])[]): string {
  return `\ufeff${lines.map((cells) => `${cells.map(field).join(',')}\r\n`).join('')}`;
}

export function download(name: string, csv: string): void {
  const href = URL.createObjectURL(new Blob([csv], { type: 'text/csv;charset=utf-8' }));
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
