import type { Columns } from '../../lake/sql/schema.ts';

/** How many runs of each dataset the index covers. */
export const RECENT_RUNS = 30;

export interface TableHealth {
  readonly name: string;
  readonly description: string;
  readonly rows: number;
  readonly key: readonly string[];
  readonly columns: Columns;
  readonly sources: readonly string[];
}

/** What the index is told about a dataset. Times are milliseconds since 1970. */
export interface DatasetHealth {
  readonly name: string;
  readonly title: string;
  readonly schedule: string | false;
  readonly staleAfterHours: number;
  readonly lastSuccessAt: number | null;
  readonly runs: readonly RecentRun[];
  readonly capturedAt: number | null;
  readonly synthetic: boolean;
  /** What each rule and check demands, by its name. */
  readonly rules: Readonly<Record<string, string>>;
  readonly tables: readonly TableHealth[];
}

export interface RecentRun {
  readonly run_id: string;
  readonly dataset: string;
  readonly kind: string;
  readonly status: string;
  readonly started_at: number;
  readonly finished_at: number | null;
  readonly rows_read: number;
  readonly rows_kept: number;
  readonly rows_quarantined: number;
  readonly message: string | null;
}

export interface Quarantined {
  readonly dataset: string;
  readonly rule: string;
  readonly rows: number;
}

export interface FailedCheck extends Quarantined {
  readonly severity: string;
  readonly runs: number;
  readonly last_at: number;
}
