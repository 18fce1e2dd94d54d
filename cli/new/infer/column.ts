import { PROVENANCE } from '../../../lake/dataset/tables.ts';
import type { Field as Declared, FieldOptions, RecordFormat } from '../../../lake/read/format.ts';
import { nameKey } from '../../../lake/read/layout.ts';
import { compile } from '../shapes/hook.ts';
import { type Field, pathText, type Reading } from '../shapes/reading.ts';
import { claim, snakeCase } from '../text/names.ts';
import type { Guess } from './guess.ts';
import type { Profile } from './profile.ts';

/** Names that Lakesmith, DuckDB's Parquet reader or every JavaScript object has a use for. */
const RESERVED = [...Object.keys(PROVENANCE), 'provenance', 'file_index', 'file_row_number', 'constructor'];

/** The marks that the reader takes for missing unless it is told others. */
export const USUAL_MARKS = /^(na|n\/a|null)$/i;

export interface Named {
  readonly name: string;
  readonly field: Field;
}

export interface Typed extends Named {
  readonly guess: Guess;
  readonly profile: Profile;
}

export interface Column extends Typed {
  /** How many rows have a value, and how many different ones there are. */
  readonly filled: number;
  readonly distinct: number;
  /** How likely two rows are to have the same value. */
  readonly chance: number;
  /** SQL for its value, where that is not the field as it is read. */
  readonly sql?: string;
}

/** A field that is already well named keeps its name, whatever comes before it. */
export function nameColumns(fields: readonly Field[]): Named[] {
  const wanted = fields.map(({ label }, index) => {
    const name = snakeCase(label);
    if (name === '') return `column_${index + 1}`;
    return RESERVED.includes(name) ? `own_${name}` : /^\d/.test(name) ? `n_${name}` : name;
  });
  const taken = new Set<string>();
  const exact = fields.map(({ path }, index) => pathText(path) === wanted[index] && claim(pathText(path), taken));
  return fields.map((field, index) => ({ field, name: exact[index] || claim(wanted[index] as string, taken) }));
}

/** A column's entry in `fields`. */
export function fieldOf(reading: Reading, column: Named & Partial<Typed>, all: readonly Named[]): FieldOptions {
  const { name, field, guess = { type: 'string' }, profile } = column;
  const { unit, format } = guess;
  const from = pathText(field.path);
  const isAlike = (other: Named): boolean => nameKey(pathText(other.field.path)) === nameKey(name);
  const isFound = from === name || (reading.hasHeader && isAlike(column) && all.filter(isAlike).length === 1);
  const marks = profile?.marks ?? [];
  const isText = guess.type === 'string';
  // Among texts, NA may be Namibia and None a real answer.
  const missing = isText ? marks.filter((mark) => mark === 'null') : marks;
  const isUsual = missing.length === 0 || (!isText && missing.every((mark) => USUAL_MARKS.test(mark)));
  return {
    type: guess.type,
    from: isFound ? undefined : from,
    unit,
    format,
    optional: field.optional || undefined,
    missing: isUsual ? undefined : missing,
  };
}

/** The format that the dataset will declare, for trying on the sample. */
export function formatOf(reading: Reading, columns: readonly (Named & Partial<Typed>)[]): RecordFormat {
  const fields = columns.map((column): [string, Declared] => [column.name, fieldOf(reading, column, columns)]);
  const { hook, recordsAt, capturedAt, shared } = reading;
  const read = hook === undefined ? undefined : compile(hook);
  return {
    description: 'the same table as the rest of the sample',
    fields: Object.fromEntries(fields),
    read,
    recordsAt,
    shared,
    capturedAt,
  };
}
