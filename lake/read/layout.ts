import { identifier } from '../sql/quoting.ts';
import { duckDbType } from '../sql/schema.ts';
import type { Field, FieldOptions, FieldType, RecordFormat } from './format.ts';
import type { TextFile } from './open/file.ts';

/** Keys and array positions. */
export type JsonPath = readonly (string | number)[];

export interface LayoutField extends Omit<FieldOptions, 'from'> {
  readonly name: string;
  /** The name, quoted for SQL. */
  readonly column: string;
  readonly from: readonly [string, ...string[]];
  readonly paths: readonly JsonPath[];
  /** Whether the file's tags fill it, so that the file itself need not. */
  readonly isTag?: boolean;
}

/** A format with its defaults filled in. */
export interface Layout extends Omit<RecordFormat, 'fields' | 'capturedAt'> {
  readonly key: string;
  /** The table that its records go to. */
  readonly table: string;
  readonly fields: readonly LayoutField[];
  readonly capturedAt: LayoutField | undefined;
}

export function layoutOf(key: string, format: RecordFormat): Layout {
  const fields = Object.entries(format.fields).map(([name, field]) => fieldOf(name, field));
  const time = typeof format.capturedAt === 'string' ? { from: format.capturedAt } : format.capturedAt;
  const capturedAt = time && fieldOf('capturedAt', { ...time, type: 'timestamp' });
  return { ...format, key, table: `raw.${identifier(key)}`, fields, capturedAt };
}

function fieldOf(name: string, field: Field): LayoutField {
  const options: FieldOptions = typeof field === 'string' ? { type: field } : field;
  const [first = name, ...others] = [options.from ?? []].flat();
  const paths = options.from === undefined ? [[name]] : [first, ...others].map(jsonPath);
  return { ...options, name, column: identifier(name), from: [first, ...others], paths };
}

const MISSING = ['NA', 'N/A', 'NULL', 'None', 'NaT', '#N/A', '<NA>', '\\N'];

/** The texts that mean "missing" in a field, in lower case unless it is a string. Only CSV cannot tell NaN from "NaN". */
export function missingIn(field: LayoutField, layout: Layout, isCsv = false): readonly string[] {
  if (field.type === 'string' || field.type === 'json') return field.missing ?? [];
  return (field.missing ?? layout.missing ?? [...MISSING, ...(isCsv ? ['NaN'] : [])]).map((text) => text.toLowerCase());
}

export function sqlType(type: FieldType): string {
  return type === 'json' ? 'JSON' : duckDbType(type);
}

/** `geometry.coordinates[0]` is `['geometry', 'coordinates', 0]`. */
export function jsonPath(text: string): JsonPath {
  return [...text.matchAll(/\[(\d+)\]|[^.[]+/g)].map(([key, position]) => (position ? Number(position) : key));
}

export function valueAt(value: unknown, path: JsonPath): unknown {
  return path.reduce((parent, step) => (parent as Record<string, unknown> | null | undefined)?.[step], value);
}

/** The path as RFC 6901 writes it, which unlike JSONPath gives no key a special meaning. */
export function jsonPointer(path: JsonPath): string {
  return path.map((step) => `/${String(step).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

/** What stays of a name when case, spacing and punctuation are set aside. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\0-/:-@[-`{-\xbf\u2000-\u206f\ufeff]/g, '');
}

/** A layout that a file fits, and how many of its fields the file has. */
export interface Fit {
  readonly layout: Layout;
  readonly found: number;
  /** The optional fields that the file has no place for, by name. */
  lacking?: readonly string[];
  warnings?: readonly string[];
}

/** Of the fields that a file does not have, those to report as `lacking`. */
export function optionalNames(absent: readonly LayoutField[]): string[] {
  return absent.filter(({ optional, isTag }) => optional && !isTag).map(({ name }) => name);
}

/** A file, and what its readers have to say of it. */
export interface NotedFile extends TextFile {
  readonly warnings?: string[];
}

/** Best first: a layout with a test of its own, then the one that accounts for the most fields. */
export function byPreference(a: Fit, b: Fit): number {
  return Number(!a.layout.holds) - Number(!b.layout.holds) || b.found - a.found;
}

/** `a, b and c`, or the first few of a long list. */
export function listOf(names: readonly string[], most = 8): string {
  const shown = names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}
