import type { QueryResult } from '../../lake/query/result.ts';
import { toScale } from '../../lake/sql/decimals.ts';
import { inert } from '../../lake/support/spreadsheet.ts';
import { count } from '../../lake/support/words.ts';
import { fittedTable } from './table.ts';
import type { Terminal } from './terminal.ts';
import { asJson, asText } from './values.ts';

export type Format = 'table' | 'csv' | 'json';

export const TABLE_ROWS = 1000;
const FLUSH_CHARACTERS = 1 << 16;

export async function printResult(
  terminal: Terminal,
  result: QueryResult,
  format: Format,
  signal: AbortSignal,
): Promise<void> {
  if (format === 'table') return result.isPlan ? printPlan(terminal, result) : printTable(terminal, scaled(result));
  for await (const text of textOf(result, format, signal)) await terminal.write(text);
}

/** A result as CSV or JSON, in pieces that are worth a write each. */
export async function* textOf(result: QueryResult, format: 'csv' | 'json', signal: AbortSignal): AsyncIterable<string> {
  let pending = '';
  for await (const text of (format === 'csv' ? csvLines : jsonLines)(scaled(result))) {
    pending += text;
    if (pending.length < FLUSH_CHARACTERS) continue;
    signal.throwIfAborted();
    yield pending;
    pending = '';
  }
  yield pending;
}

function scaled(result: QueryResult): QueryResult {
  return result.columns.some(({ scale }) => scale) ? { ...result, rows: scaledRows(result) } : result;
}

async function* scaledRows({ columns, rows }: QueryResult): AsyncIterable<unknown[]> {
  for await (const row of rows) {
    yield columns.map(({ scale }, at) => (scale && typeof row[at] === 'number' ? toScale(row[at], scale) : row[at]));
  }
}

async function printPlan(terminal: Terminal, { rows }: QueryResult): Promise<void> {
  for await (const row of rows) terminal.print(String(row.at(-1) ?? '').trimEnd());
}

async function printTable(terminal: Terminal, { columns, rows }: QueryResult): Promise<void> {
  const shown: unknown[][] = [];
  let more = false;
  for await (const row of rows) {
    more = shown.length === TABLE_ROWS;
    if (more) break;
    shown.push(row);
  }
  const { text, hidden } = fittedTable(columns, shown, terminal.width);
  terminal.print(text);
  if (hidden.length > 0) terminal.note(`No room for ${count(hidden.length, 'more column')}: ${hidden.join(', ')}.`);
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
