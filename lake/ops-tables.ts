import type { Columns, TableSchema } from './sql/schema.ts';

const RUN: Columns = {
  run_id: ['string', 'The run'],
  dataset: ['string', 'The dataset that it ran'],
  started_at: ['timestamp', 'When the run started'],
};

const BATCH: Columns = { batch_id: ['string', 'The batch, as its manifest in bronze names it'] };

const opsTable = (name: string, description: string, key: string[], columns: Columns): TableSchema => ({
  zone: 'ops',
  name,
  description,
  key,
  partitionBy: 'dataset',
  columns: { ...RUN, ...columns },
});

export const RUNS: TableSchema = opsTable('runs', 'One row per run.', ['run_id'], {
  kind: ['string', 'fetch, backfill, import, restore, rebuild, or refresh after a dataset that it uses'],
  finished_at: ['timestamp', 'When it ended; null while it runs'],
  status: ['string', 'running, succeeded or failed'],
  rows_read: ['long', 'Records in its files: kept, plus superseded, plus quarantined'],
  rows_kept: ['long', 'Records that became rows of silver'],
  rows_superseded: ['long', 'Records that were duplicates, or older than what silver holds'],
  rows_quarantined: ['long', 'Records that a rule set aside'],
  error: ['string', 'Why it failed'],
  warnings: ['string', 'What it warned of, one to a line'],
});

export const BRONZE_FILES: TableSchema = opsTable(
  'bronze_files',
  'One row per file that a run landed in bronze.',
  ['run_id', 'batch_id', 'source_file', 'origin'],
  {
    ...BATCH,
    source_file: ['string', 'Its key in the lake'],
    origin: ['string', 'The URL or the file name that it came from'],
    captured_at: ['timestamp', 'When it was captured from the source'],
    bytes: ['long', 'Its size'],
    sha256: ['string', 'Its SHA-256, in hex'],
    is_synthetic: ['boolean', 'Whether it holds made-up data'],
  },
);

export const CHECKS: TableSchema = opsTable('checks', 'One row per run and rule.', ['run_id', 'rule'], {
  rule: ['string', 'The rule, or a gold check as table.check'],
  severity: ['string', 'warn, quarantine or fail'],
  failed_rows: ['long', 'How many rows broke it'],
});

export const QUARANTINE: TableSchema = opsTable('quarantine', 'One row per record that a rule set aside.', [], {
  ...BATCH,
  table_name: ['string', 'The silver table that it was meant for'],
  rule: ['string', 'The first rule that it broke'],
  source_file: ['string', 'The bronze key of the file that holds it'],
  record: ['string', 'The record after cleaning, as JSON'],
});

/** What the pipeline records about itself, for all datasets. */
export const OPS_TABLES: readonly TableSchema[] = [RUNS, BRONZE_FILES, CHECKS, QUARANTINE];
