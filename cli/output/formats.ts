import type { QueryResult } from '../../lake/query/result.ts';
import { Digits, toScale } from '../../lake/sql/decimals.ts';
import { inert } from '../../lake/support/spreadsheet.ts';
import { count } from '../../lake/support/words.ts';
import type { Terminal } from './terminal.ts';

export type Format = 'table' | 'csv' | 'json';

const TABLE_ROWS = 1000;
const FLUSH_CHARACTERS = 1 << 16;

export async function printResult(
  terminal: Terminal,
  answer: QueryResult,
  format: Format,
  signal: AbortSignal,
): Promise<void> {
  const result = answer.columns.some(({ scale }) => scale) ? { ...answer, rows: scaledRows(answer) } : answer;
  if (format === 'table') return printTable(terminal, result);
  let pending = '';
  for await (const text of format === 'csv' ? csvLines(result) : jsonLines(result)) {
    pending += text;
    if (pending.length < FLUSH_CHARACTERS) continue;
    signal.throwIfAborted();
    await terminal.write(pending);
    pending = '';
  }
  await terminal.write(pending);
}

async function* scaledRows({ columns, rows }: QueryResult): AsyncIterable<unknown[]> {
  for await (const row of rows) {
    yield columns.map(({ scale }, at) => (scale && typeof row[at] === 'number' ? toScale(row[at], scale) : row[at]));
  }
}

/** Lines up cells under their headings, numbers to the right. */
export function tableText(columns: QueryResult['columns'], rows: readonly (readonly unknown[])[]): string {
  const lines = [columns.map(({ name }) => name), ...rows].map((row) =>
    row.map((value) => (value === null ? 'NULL' : asText(value).replace(/\s*[\r\n\t]\s*/g, ' '))),
  );
  const widths = columns.map((_, index) =>
    lines.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
  );
  lines.splice(
    1,
    0,
    widths.map((width) => '─'.repeat(width)),
  );
  const pad = (cell: string, index: number): string =>
    cell[columns[index]?.numeric ? 'padStart' : 'padEnd'](widths[index] ?? 0);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

async function printTable(terminal: Terminal, { columns, rows }: QueryResult): Promise<void> {
  const shown: unknown[][] = [];
  let more = false;
  for await (const row of rows) {
    more = shown.length === TABLE_ROWS;
    if (more) break;
    shown.push(row);
  }
  terminal.print(tableText(columns, shown));
  terminal.note(
    more
      ? `The first ${count(TABLE_ROWS, 'row')}. For all of them, use --format csv or json.`
      : count(shown.length, 'row'),
  );
}

async function* csvLines({ columns, rows }: QueryResult): AsyncIterable<string> {
  yield `${columns.map(({ name }) => csvCell(name, false)).join(',')}\n`;
  for await (const row of rows)
    yield `${row.map((value, index) => csvCell(value, columns[index]?.numeric)).join(',')}\n`;
}

function csvCell(value: unknown, numeric: boolean | undefined): string {
  if (value === null) return '';
  const text = numeric ? asText(value) : inert(asText(value));
  return /[",;\t\r\n]/.test(text) || text === '' ? `"${text.replaceAll('"', '""')}"` : text;
}

async function* jsonLines({ columns, rows }: QueryResult): AsyncIterable<string> {
  const names = columns.map(({ name }) => JSON.stringify(name));
  let separator = '[\n';
  for await (const row of rows) {
    yield `${separator}{${row.map((value, index) => `${names[index]}:${asJson(value)}`).join(',')}}`;
    separator = ',\n';
  }
  yield separator === ',\n' ? '\n]\n' : '[]\n';
}

function asText(value: unknown): string {
  return typeof value === 'object' ? asJson(value) : String(value);
}

/** `JSON.stringify`, but an integer or a decimal too long for a number keeps every digit. */
function asJson(value: unknown): string {
  if (typeof value === 'bigint' || value instanceof Digits) return String(value);
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(asJson).join(',')}]`;
  return `{${Object.entries(value)
    .map(([name, inner]) => `${JSON.stringify(name)}:${asJson(inner)}`)
    .join(',')}}`;
}
