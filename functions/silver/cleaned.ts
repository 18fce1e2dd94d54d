import type { SilverTable } from '../../lake/dataset/silver-table.ts';
import { literals, type SqlValue } from '../../lake/sql/quoting.ts';
import type { Batch, LandedFile } from '../ledger/manifest.ts';

/** A file that has been read, with the time of capture that counts. */
export interface CleanedFile extends LandedFile {
  readonly batch: Batch;
  /** What its rows have as `_file`. */
  readonly index: number;
}

/** One table's share of a file. */
export interface Share extends CleanedFile {
  readonly rows: number;
  /** The table's optional fields that the file has no place for. */
  readonly lacking: readonly string[];
  readonly warnings: readonly string[];
}

/** One table's share of some batches: cleaned, typed and marked by the rules. */
export interface CleanedTable {
  readonly table: SilverTable;
  readonly files: readonly Share[];
  /**
   * A subquery with the silver columns, `_row`, `_file`, `_entry` (the batch's number), `_broke_<n>` for each rule,
   * `_deleted`, and `_rule` and `_record` if the row is quarantined.
   */
  readonly rows: string;
}

/** SQL for something that a row's file decides. */
export function byFile<File extends CleanedFile>(
  files: readonly File[],
  valueFor: (file: File) => SqlValue,
  index = '_file',
): string {
  const first = files[0]?.index ?? 0;
  const values: SqlValue[] = [];
  for (const file of files) values[file.index - first] = valueFor(file);
  if (new Set(files.map(valueFor)).size === 1) return literals(values.slice(0, 1));
  return `[${literals(Array.from(values))}][${index} - ${first} + 1]`;
}

/** Names a few files for a message. */
export function namesOf(files: readonly LandedFile[]): string {
  const shown = files.slice(0, 3).map((file) => file.origin);
  return shown.join(', ') + (files.length > shown.length ? ` and ${files.length - shown.length} more files` : '');
}
