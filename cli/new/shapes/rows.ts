import { nameKey } from '../../../lake/read/layout.ts';
import { MAX_HEADER_LINE } from '../../../lake/read/open/limits.ts';
import type { SourceFile } from '../../../lake/read/reshape/source-file.ts';
import { count } from '../../../lake/support/words.ts';
import { access, Code, type Properties, quoted } from '../text/code.ts';
import { claim, snakeCase } from '../text/names.ts';
import { around, madeAt } from './envelope.ts';
import { filledIn, footnotesIn, headerRows, type Row } from './header.ts';
import { arrowHook, compile } from './hook.ts';
import { isLarge } from './json-outline.ts';
import type { Spot } from './json-spots.ts';
import { periodOf } from './periods.ts';
import { type Field, firstOf, isRecord, isScalar, type Part, type Place, type Reading } from './reading.ts';

const HEAD_ROWS = 200;

/** Rows of cells: a CSV file, a sheet, or arrays in JSON. */
interface Grid {
  readonly name: string;
  /** The expression for the rows. */
  readonly code: string;
  readonly rows: Iterable<Row>;
  /** The expression for the columns' names, where they stand apart from the rows. */
  readonly names?: string;
  /** Whether the reader could find it by its header, with no hook. */
  readonly isPlain?: boolean;
  readonly mayHaveNotes?: boolean;
  readonly extra: Partial<Reading>;
}

export function csvPlace({ root, file, path, code, name }: Part, isAlone: boolean): Place | undefined {
  const rows = file.rows();
  const extra = { hasHeader: true, delimiter: rows.delimiter };
  return placeOf(root, { name, code: `${code}.rows()`, rows, isPlain: isAlone, mayHaveNotes: !isLarge(path), extra });
}

export function sheetPlaces({ root, file, code, name }: Part): Place[] {
  return file.sheets.flatMap((sheet) => {
    const isOnly = file.sheets.length === 1;
    const rows = { code: `${code}.rows(${isOnly ? '' : `{ sheet: ${quoted(sheet)} }`})`, rows: file.rows({ sheet }) };
    const grid = { name: isOnly ? name : snakeCase(sheet), ...rows, mayHaveNotes: true, extra: { hasHeader: true } };
    // A cover or a page of notes has no row of two cells.
    const isTable = isOnly || firstOf(grid.rows, HEAD_ROWS).some((row) => filledIn(row) > 1);
    return (isTable && placeOf(root, grid)) || [];
  });
}

export function arraysPlace({ root, code }: Part, name: string, document: unknown, { path, value }: Spot): Place[] {
  const cell = (one: unknown): string | null => (one === null ? null : isScalar(one) ? String(one) : '[]');
  const rows = (value as unknown[][]).slice(0, HEAD_ROWS).map((row) => row.map(cell));
  const names = namesIn(document, rows[0]?.length ?? 0, `${code}.json()`);
  const source = path.length === 0 ? `${code}.rows()` : `${code}.json()${access(path)}`;
  const extra = { capturedAt: code === 'file' ? madeAt(around(document, path)) : undefined };
  return [placeOf(root, { name, code: source, rows, names, extra }) ?? []].flat();
}

/** The expression for a list that names so many columns, as text or as objects with a name. */
function namesIn(value: unknown, width: number, code: string): string | undefined {
  if (!isRecord(value)) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    const here = code + access([key]);
    if (Array.isArray(inner) && inner.length === width && /col|field|head|name|label/i.test(key)) {
      if (inner.every((name) => typeof name === 'string')) return here;
      const by = ['fieldName', 'name', 'id', 'label'].find((one) => inner.every((c) => typeof c?.[one] === 'string'));
      if (by) return `Array.from(${here}, (column) => Object(column).${by})`;
    }
    const deeper = namesIn(inner, width, here);
    if (deeper) return deeper;
  }
  return undefined;
}

/** A column with neither a name nor a value is only a separator too many. */
function namesOf(records: readonly unknown[]): string[] {
  const all = records.filter(isRecord);
  const isEmpty = (name: string): boolean => /^(column_\d+)?$/.test(name) && all.every((record) => !record[name]);
  return Object.keys(all[0] ?? {}).filter((name) => name !== '_problem' && !isEmpty(name));
}

function placeOf(root: SourceFile, grid: Grid): Place | undefined {
  const head = firstOf(grid.rows, HEAD_ROWS);
  const start = head.findIndex((row) => filledIn(row) > 0) + 1;
  if (start === 0) return undefined;
  const header = grid.names ? [] : headerRows(head);
  const footnotes = grid.mayHaveNotes ? footnotesIn(grid.rows) : 0;
  const width = Math.max(...head.map((row) => row.length));
  const numbered = Array.from({ length: width }, (_, index) => `column_${index + 1}`);
  const isNameless = header.length === 0 && !grid.names;
  const layout = {
    header: header.length > 1 ? header : header[0] === start ? undefined : header[0],
    columns: grid.names ? new Code(grid.names) : isNameless ? numbered : undefined,
    footnotes: footnotes > 0 || undefined,
  };
  const hookWith = (options: Properties): string =>
    Object.values(options).some((option) => option !== undefined)
      ? arrowHook(`fromRows(${grid.code}`, options)
      : arrowHook(`fromRows(${grid.code})`);

  const cells = (head[(header[0] ?? 0) - 1] ?? []).map((cell) => cell?.trim() ?? '');
  const isUsed = (column: number): boolean => head.some((row) => row[column]?.trim());
  const keys = cells.filter((_, column) => isUsed(column)).map(nameKey);
  const areDistinct = header.length === 1 && !keys.includes('') && new Set(keys).size === keys.length;
  const peek = compile(hookWith(layout));
  const names = areDistinct ? cells.filter(Boolean) : namesOf(firstOf(peek(root), HEAD_ROWS));
  const period = periodOf(names);
  const fields = names
    .filter((name) => !period?.pattern.test(name))
    .map((name): Field => ({ path: [name], label: name }));
  const notes = [
    ...(isNameless ? ['It has no header, so its columns are numbered. Name them.'] : []),
    ...(footnotes > 0
      ? [`${count(footnotes, 'row')} at the end ${footnotes > 1 ? 'are' : 'is'} left out as notes.`]
      : []),
  ];
  const isPlain = grid.isPlain && areDistinct && footnotes === 0 && (header[0] ?? 0) <= MAX_HEADER_LINE;
  let hook = isPlain ? undefined : hookWith(layout);
  if (period) {
    const taken = new Set(names.map(snakeCase));
    const [when, value] = [claim(period.name, taken), claim('value', taken)];
    hook = hookWith({ ...layout, unpivot: new Code(String(period.pattern)), into: [when, value] });
    notes.push(`Its ${names.length - fields.length} columns for a ${period.name} give a row for each filled cell.`);
    fields.push({ path: [when], label: when, identifies: true }, { path: [value], label: value });
  }
  return {
    kind: root.kind,
    peek,
    read: async (files) => ({ name: grid.name, files: files.all, fields, hook, notes, ...grid.extra }),
  };
}
