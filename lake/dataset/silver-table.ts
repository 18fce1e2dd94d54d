import type { RecordFormat } from '../read/format.ts';
import type { TableDefinition } from '../sql/schema.ts';

/** What a broken rule does: note it, set the row aside, or refuse the whole batch. */
export type Severity = 'warn' | 'quarantine' | 'fail';

export interface Rule {
  readonly description: string;
  /** An SQL condition over the columns that the table's `sql` returns. A row breaks the rule if it is false; null passes. */
  readonly check: string;
  readonly severity: Severity;
  /**
   * For rows that the source is known to send: they are quarantined without counting towards the limit.
   * @default false
   */
  readonly expected?: boolean;
}

/** Each record is the latest word on its key. Keys that a batch does not mention stay. */
export interface Upsert {
  readonly mode: 'upsert';
  /**
   * A column that grows with each revision. The greatest wins, and the later capture wins a tie.
   * @default the later capture wins
   */
  readonly version?: string;
  /**
   * For records whose one-column key can change: a column that lists their other keys, separated by commas.
   * Records that share a key are one thing, and the newest stands for it.
   */
  readonly aliases?: string;
  /** With `aliases`: an SQL condition that is true of a deletion. It never displaces a live record that lists its key. */
  readonly deleted?: string;
}

/** Each batch is the whole table, and the one captured last is current. */
export interface Snapshot {
  readonly mode: 'snapshot';
  /**
   * Also keeps every version of each row in `silver.<name>_history`, with `valid_from` and `valid_to`.
   * @default false
   */
  readonly history?: boolean;
  /**
   * What the rule `snapshot_complete` does when a snapshot lacks too many keys of the one captured before it.
   * @default 'fail'
   */
  readonly onShrink?: 'warn' | 'fail';
}

/**
 * A log: every record is a row, and nothing identifies one. Equal rows of one file all stay, and the same file adds
 * nothing twice. Two files that overlap each add their rows, with a warning.
 */
export interface Append {
  readonly mode: 'append';
}

/** A cleaned table. Lakesmith adds `source_file`, `captured_at` and `ingested_at` to its columns. */
export interface SilverTable extends TableDefinition {
  /**
   * What the files hold. Without `sql`, each column is a field already, so `fields` need list only those that differ.
   * @default a field for each column, with the same name and type, in the array that the paging helper names
   */
  readonly records?: Partial<RecordFormat>;
  /**
   * Turns each row of `records` into one row with the table's columns. Extra columns are there for the rules and the
   * quarantine, and are then dropped. It sees a few files at a time, so it must not filter, join rows or aggregate.
   * @default each column is the field of the same name
   */
  readonly sql?: string;
  /** By name. A quarantined row is filed under the first that it breaks. */
  readonly rules?: Readonly<Record<string, Rule>>;
  readonly merge: Upsert | Snapshot | Append;
}

/** A silver table that appends, and so has no key. */
export interface AppendTable extends Omit<SilverTable, 'key' | 'merge'> {
  readonly merge: Append;
  readonly key?: undefined;
}
