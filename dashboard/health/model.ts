import type { Columns } from '../../lake/sql/schema.ts';
import type { Recency } from '../../lake/support/recency.ts';

/** How many runs of each dataset the index covers. */
export const RECENT_RUNS = 30;

export interface TableHealth {
  readonly name: string;
  readonly description: string;
  readonly rows: number;
  readonly key: readonly string[];
  readonly columns: Columns;
  readonly sources: readonly string[];
  readonly checks: readonly Check[];
}

export interface Check {
  /** As `ops.checks` names it. */
  readonly rule: string;
  readonly description: string;
  readonly severity: string;
}

/** A dataset's raw files: their name in the graph, and whom they come from. */
export interface Bronze {
  readonly name: string;
  readonly owner: string;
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
  /** For a dataset that declares `freshness`. It is `unknown` if the table could not be read. */
  readonly recency?: Recency | 'unknown';
  readonly uses: readonly string[];
  readonly bronze?: Bronze;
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
