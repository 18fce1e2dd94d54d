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
  Freshness,
  GoldCheck,
  GoldModel,
  ModelSql,
  SavedQuery,
} from './lake/dataset/dataset.ts';
export { defineDataset } from './lake/dataset/define.ts';
export { type DroppedOptions, dropped } from './lake/dataset/dropped.ts';
export type {
  Append,
  AppendTable,
  Rule,
  Severity,
  SilverTable,
  Snapshot,
  Upsert,
} from './lake/dataset/silver-table.ts';
export type {
  ApiKey,
  FetchContext,
  FetchResult,
  OAuth2,
  RequestOptions,
  Source,
  SourceResponse,
} from './lake/dataset/source.ts';
export { type DownloadCursor, download } from './lake/http/download.ts';
export { pagedByCursor, pagedByNextLink, pagedByNumber, pagedByOffset } from './lake/http/paging.ts';
export type { Since } from './lake/http/since.ts';
export type { Field, RecordFormat } from './lake/read/format.ts';
export { fromColumns, fromKeys } from './lake/read/reshape/from-objects.ts';
export { type FromRowsOptions, fromRows } from './lake/read/reshape/from-rows.ts';
export type { ReadHook, Rows, SourceFile } from './lake/read/reshape/source-file.ts';
export { duckdb, type Engine } from './lake/sql/engine.ts';
export { literal } from './lake/sql/quoting.ts';
export type { Column, Columns, ColumnType, TableDefinition } from './lake/sql/schema.ts';
export { SourceError, SourceUnavailableError, UsageError } from './lake/support/errors.ts';
export { errorIn } from './lake/support/stated-error.ts';
