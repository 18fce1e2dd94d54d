import type { TimeOptions } from '../../../lake/read/format.ts';
import type { ColumnType } from '../../../lake/sql/schema.ts';
import type { Field } from '../shapes/reading.ts';
import type { Profile } from './profile.ts';

/** One way to read a column. */
export interface Guess extends TimeOptions {
  readonly type: ColumnType;
  /** What to check, following the column's name. */
  readonly note?: string;
}

/** All that is known of a column. */
export interface Evidence extends Profile {
  readonly name: string;
  readonly field: Field;
  /** The names of all the table's columns. */
  readonly names: readonly string[];
  readonly delimiter?: string;
}

export const TEXT: Guess = { type: 'string' };
