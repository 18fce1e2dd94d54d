import type { Engine } from '../sql/engine.ts';
import type { TableDefinition } from '../sql/schema.ts';
import type { DashboardPage } from './dashboard-page.ts';
import type { AppendTable, Severity, SilverTable } from './silver-table.ts';
import type { Source } from './source.ts';

/** One text that DuckDB and Athena both run, or one for each. */
export type ModelSql = string | { readonly duckdb: string; readonly athena: string };

export interface GoldCheck {
  readonly description: string;
  /** A query over `silver.*` and the new `gold.*` that returns the offending rows. */
  readonly violations: ModelSql;
}

/** An analysis table. Its key is checked to be unique before any of the dataset's gold is published. */
export interface GoldModel extends TableDefinition {
  /** A query over the dataset's `silver.*` tables, the `gold.*` models listed before this one, and those of `uses`. */
  readonly sql: ModelSql;
  /**
   * Where a stack runs the model and its checks. `'athena'` is for one that needs more rows at once than a Lambda holds.
   * On a laptop, every model runs in DuckDB.
   * @default 'duckdb'
   */
  readonly engine?: 'duckdb' | 'athena';
  /**
   * Says that each partition depends only on the same partition of the tables it reads. Only those that changed are then
   * recomputed, and the SQL and the checks see only them.
   * @default false
   */
  readonly incremental?: boolean;
  /** Columns whose values must exist in another gold table: `{ country: 'dim_country.country' }`. */
  readonly references?: Readonly<Record<string, string>>;
  /** `{ name: { description, violations } }`, where `violations` is a query that returns the offending rows. */
  readonly checks?: Readonly<Record<string, GoldCheck>>;
}

export interface SavedQuery {
  readonly description: string;
  /** SQL that both DuckDB and Athena run, naming gold tables without a schema. */
  readonly sql: string;
}

/** One import of the offline demo. */
export interface DemoBatch {
  /** Files or folders. A relative path starts at the config file's folder. */
  readonly files: readonly string[];
  readonly asOf?: Date;
  /** Whether the data is made up. The lake and the dashboards then say so. */
  readonly synthetic: boolean;
}

/** Says how recent the data itself must be. Runs that succeed show only that the source still answers. */
export interface Freshness {
  /** The date or timestamp column that says how recent a row is. A config that only adjusts the rest leaves it out. */
  readonly column?: string;
  /**
   * One of the dataset's tables, such as `silver.levels`.
   * @default the first with these columns, gold before silver
   */
  readonly table?: string;
  /**
   * The data is stale once its latest row is older than this. A date counts from the end of its day.
   * @default twice `staleAfterHours`
   */
  readonly maxAgeHours?: number;
  /** A column, such as a station's id, each of whose values must have a row that recent. */
  readonly by?: string;
  /**
   * The values of `by` to judge. One that has no row at all is stale.
   * @default every value in the table
   */
  readonly values?: readonly (string | number)[];
}

/** What a config may change about any dataset. */
export interface DatasetSettings {
  /**
   * `'hourly'`, `'daily'`, an EventBridge Scheduler `cron(…)` or `rate(…)` in UTC, or `false` for none.
   * @default 'daily'
   */
  readonly schedule?: string | false;
  /**
   * The dataset is stale after this long with no successful run.
   * @default 3 for an hourly schedule, else 50
   */
  readonly staleAfterHours?: number;
  /**
   * How recent the data must be, or `false` for data that is never stale. A config's is laid over the definition's.
   * @default false
   */
  readonly freshness?: Freshness | false;
  /**
   * The share of a batch, from 0 to 1, that may be quarantined before the batch fails.
   * @default 0.1
   */
  readonly quarantineLimit?: number;
  /**
   * This many rows may be quarantined whatever their share, unless they are the whole batch.
   * @default 0
   */
  readonly quarantineGrace?: number;
  /**
   * The share of the previous snapshot's keys, from 0 to 1, that a snapshot may lack.
   * @default 0.1
   */
  readonly shrinkLimit?: number;
  /** Another severity for a rule, by its name: `{ city_known: 'fail' }`. */
  readonly severities?: Readonly<Record<string, Severity>>;
}

export interface DatasetDefinition<Cursor = unknown, Step = Partial<Cursor>> extends DatasetSettings {
  /** Lower-case letters, digits and underscores, 32 at most. It names the bronze folder, the schedule and the dashboard. */
  readonly name: string;
  /**
   * What the dashboards call it.
   * @default the name
   */
  readonly title?: string;
  /** A sentence for the dashboards. */
  readonly description: string;
  /** Who the data belongs to, as `{ name, url }`. Dashboards name them. */
  readonly credit?: { readonly name: string; readonly url: string };
  /** Other datasets, by name, whose gold the models read. This one is brought up to date after each of their runs. */
  readonly uses?: readonly string[];
  /** Only a dataset that `uses` others may have none. It then has no schedule, unless it is given one. */
  readonly source?: Source<Cursor, Step>;
  /** Only a dataset that `uses` others, and has no source, may have none. */
  readonly silver?: readonly (SilverTable | AppendTable)[];
  readonly gold: readonly GoldModel[];
  /**
   * `{ name: { description, sql } }`, for `lakesmith query <name>` and Athena. Athena gets the SQL as written, so write
   * what both DuckDB and Trino run, over gold tables named without `gold.`.
   */
  readonly queries?: Readonly<Record<string, SavedQuery>>;
  /**
   * A page of your own.
   * @default a page made from the gold tables' schemas
   */
  readonly dashboard?: DashboardPage;
  /** Defines the macros, functions and look-up tables that the tables' SQL uses. After changing one, rebuild. */
  prepare?(engine: Engine): Promise<void>;
  /**
   * Returns `[{ files, synthetic, asOf? }]`, the imports that `lakesmith demo` makes. It may write them into the given
   * folder. Relative paths start at the config.
   */
  demo?(folder: string): Promise<readonly DemoBatch[]>;
}

/** A checked definition, with every setting filled in. */
export type Dataset = Omit<DatasetDefinition<unknown, unknown>, 'silver'> &
  Required<DatasetSettings & Pick<DatasetDefinition<unknown, unknown>, 'title' | 'uses' | 'source'>> & {
    readonly silver: readonly SilverTable[];
    /** The datasets that `uses` names. `defineConfig` finds them. */
    readonly upstream?: readonly Dataset[];
  };
