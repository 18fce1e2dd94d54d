import type { ColumnType } from '../sql/schema.ts';
import type { ReadHook } from './reshape/source-file.ts';

/** `json` keeps a nested value as it is, for SQL to take apart. */
export type FieldType = ColumnType | 'json';

export type TimeUnit = 's' | 'ms' | 'us' | 'ns' | 'seconds' | 'milliseconds' | 'microseconds' | 'nanoseconds';

/** How a `timestamp` or a `date` is written. ISO 8601 is read whatever these say. */
export interface TimeOptions {
  /**
   * What its numbers count, since 1970.
   * @default milliseconds, and a column that only makes sense in another unit is refused
   */
  readonly unit?: TimeUnit;
  /** Its layout, as for `strptime`: `%Y%m%d%H%M%S`, `%d/%m/%Y`. */
  readonly format?: string;
  /**
   * Where a time without an offset was read off the clock: `Europe/Oslo` or `+05:30`. A time that the clocks skipped or
   * showed twice is unreadable.
   * @default UTC
   */
  readonly zone?: string;
}

export interface CapturedAt extends TimeOptions {
  /** The JSON path of the time, in a page. */
  readonly from: string;
}

export interface FieldOptions extends TimeOptions {
  readonly type: FieldType;
  /** For a time, its layout. For a number, 1234.5 as the source would write it: `$1,234.5`, `1.234,5 €`, `1234.5%`. */
  readonly format?: string;
  /**
   * Where the value is: a CSV header, or a JSON path such as `properties.mag` or `geometry.coordinates[0]`.
   * Of several, the first that the record has is used.
   * @default the field's own name
   */
  readonly from?: string | readonly string[];
  /**
   * Whether a file may lack the field altogether. A file is recognised by the fields that are not optional.
   * @default false
   */
  readonly optional?: boolean;
  /**
   * Texts that mean "missing" in this field, even if it is a string. With `[]`, a bare `NA` in a CSV file stays text.
   * @default the format's, and in a string the marks that the file shows to be marks
   */
  readonly missing?: readonly string[];
  /** For a date: the field that holds its ISO week (`2020-W14`), which tells day-first from month-first. */
  readonly isoWeek?: string;
}

export type Field = FieldType | FieldOptions;

/** The records that a silver table is made from. They may come as JSON, JSON Lines or CSV, gzipped or not. */
export interface RecordFormat {
  /** What to call such a file in a message: "USGS GeoJSON". */
  readonly description: string;
  /** `{ name: type }` or `{ name: { type, from, optional } }`. The type `json` keeps a nested value for SQL. */
  readonly fields: Readonly<Record<string, Field>>;
  /** Takes the records out of a file that is not a flat list of them. */
  readonly read?: ReadHook;
  /**
   * Whether to fill the table from a file that fits another table better.
   * @default where that is not in doubt; otherwise a warning asks
   */
  readonly shared?: boolean;
  /**
   * The JSON path of the array of records in a page, such as `features`. A bare array or a lone record is read too.
   * @default the paging helper's `records`, else pages are bare arrays
   */
  readonly recordsAt?: string;
  /** The JSON path at which a page says when it was made. A path alone is for epoch milliseconds or ISO 8601. */
  readonly capturedAt?: string | CapturedAt;
  /**
   * Texts that mean "missing" in a field that is not a string, beside the blank.
   * @default NA, N/A, NULL, None, NaT, #N/A, <NA>, \N and in CSV NaN, in any case
   */
  readonly missing?: readonly string[];
  /**
   * An SQL aggregate over a file's fields that tells this format from another with the same header.
   * A file that satisfies it is read as this format, in preference to one with no such test.
   */
  readonly holds?: string;
  /** Columns and keys that are left unread on purpose. Others get a warning if the file also lacks an optional field. */
  readonly ignore?: readonly string[];
  /** Headers that mark a look-alike file which must be refused, each with the reason to give. */
  readonly refuse?: Readonly<Record<string, string>>;
}
