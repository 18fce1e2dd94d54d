import { asText } from './exact-number.ts';

export type Cells = readonly unknown[];

// biome-ignore lint/suspicious/noControlCharactersInRegex: old programs pad with NUL and end a file with Ctrl-Z
const BLANK = /^[\s\0-\x1f]*$/;

export function isFilled(cell: unknown): boolean {
  return cell !== null && cell !== undefined && (typeof cell !== 'string' || !BLANK.test(cell));
}

/** A header's cell, on one line. */
export function labelOf(cell: unknown): string {
  return (asText(cell) ?? '').replace(/\s+/g, ' ').trim();
}

/**
 * Names each column by its lowest cell. Where that would repeat, the headings above it go in front: `2019 Male`.
 * A heading reaches to the right as far as the next one, as a merged cell does.
 */
export function namesUnder(headerRows: readonly Cells[]): string[] {
  const labels = headerRows.map((row) => Array.from(row, labelOf));
  const width = Math.max(...labels.map((row) => row.findLastIndex(Boolean) + 1));
  let before: string[] = [];
  const stacks = Array.from({ length: width }, (_, column) => {
    const own = labels.map((row) => row[column] ?? '');
    const top = own.findIndex(Boolean);
    before = own.map((label, level) => (level < top ? (before[level] ?? '') : label));
    return before.filter(Boolean);
  });
  const lowest = stacks.map((stack) => stack.at(-1) ?? '');
  return lowest.map((name, column) => (isRepeated(name, lowest) ? (stacks[column] ?? []).join(' ') : name));
}

/** Numbers the names that are blank or repeated, so that no field reads one of two columns by chance. */
export function distinct(names: readonly string[]): string[] {
  return names.map((name, column) => {
    if (name === '') return `column_${column + 1}`;
    if (!isRepeated(name, names)) return name;
    return `${name}_${names.slice(0, column + 1).filter((other) => other === name).length}`;
  });
}

export function isRepeated(name: string, names: readonly string[]): boolean {
  return names.indexOf(name) !== names.lastIndexOf(name);
}
