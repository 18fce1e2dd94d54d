/** The dataset API and the config helper. The built-in datasets are in `lakesmith/datasets`, and use nothing else. */

export { pageScript } from './dashboard/page-script.ts';
export { assetPath } from './lake/assets.ts';
export { type Config, defineConfig } from './lake/config.ts';
export type { DashboardPage } from './lake/dataset/dashboard-page.ts';
export type {
  Dataset,
  DatasetDefinition,
  DatasetSettings,
  DemoBatch,
  GoldCheck,
  GoldModel,
  SavedQuery,
} from './lake/dataset/dataset.ts';
export { defineDataset } from './lake/dataset/define.ts';
export type {
  Append,
  AppendTable,
  Rule,
  Severity,
  SilverTable,
  Snapshot,
  Upsert,
} from './lake/dataset/silver-table.ts';
export * from './lake/http/api.ts';
export * from './lake/read/api.ts';
export { duckdb, type Engine } from './lake/sql/engine.ts';
export { literal } from './lake/sql/quoting.ts';
export type { Column, Columns, ColumnType, TableDefinition } from './lake/sql/schema.ts';
export { SourceError, SourceUnavailableError, UsageError } from './lake/support/errors.ts';
