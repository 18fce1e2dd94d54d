import type { Severity } from '../../lake/dataset/silver-table.ts';
import type { RowCounts } from './run.ts';

export interface LandedFile {
  readonly key: string;
  /** The URL or the file name. */
  readonly origin: string;
  readonly capturedAt: string;
  readonly bytes: number;
  readonly sha256: string;
  /** What the request for it was about, such as the parent that it was fetched for. */
  readonly tags?: Readonly<Record<string, string>>;
}

/** The run that wrote an entry. What becomes of the entry is filed under that run, whichever run finishes the work. */
export interface Author {
  readonly runId: string;
  readonly startedAt: string;
}

/** A batch exists once its manifest does. */
export interface Manifest extends Author {
  readonly kind: 'batch';
  /** The same for a retried slice, and for the same bytes imported again. */
  readonly id: string;
  readonly slice: number;
  readonly landedAt: string;
  readonly files: readonly LandedFile[];
  /** Set for an import without `--as-of`: a time that a file gives for itself then overrides `capturedAt`. */
  readonly filesTellTime?: boolean;
  readonly synthetic?: boolean;
  /** The source's result: what to fold into the cursor, and how the run goes on. */
  readonly cursor?: unknown;
  /** The last entry that silver had applied when the source was given its cursor. */
  readonly basis?: number;
  readonly more?: boolean;
  readonly failure?: string;
  readonly warnings?: readonly string[];
}

/** The decision to leave out every entry between `through` and this one. */
export interface RestoreMark extends Author {
  readonly kind: 'restore';
  readonly id: string;
  readonly to: string;
  readonly through: number;
  /** Where the rows of that time can be copied from, as long as that table and its files are there. */
  readonly tableId: string;
  readonly version: number;
}

/** An entry's place in its journal. */
export interface Position {
  readonly number: number;
  /** Tells this journal from one that was deleted before it, whose entries had the same numbers. */
  readonly epoch?: string;
}

export type Batch = Manifest & Position;

export type Restore = RestoreMark & Position;

export type Entry = Batch | Restore;

export interface CheckResult {
  readonly rule: string;
  readonly severity: Severity;
  readonly failedRows: number;
}

/** What the checks made of a batch. */
export interface Verdict {
  /** Why the batch failed. An accepted batch has none. */
  readonly error?: { readonly name: string; readonly message: string };
  readonly rows: RowCounts;
  readonly warnings: readonly string[];
  /** The fingerprint of the rules that it was judged by. */
  readonly rules: string;
  /** Which reader and built-in rules judged it. The first edition, which took more, wrote none. */
  readonly edition?: number;
}

export const EDITION = 2;
