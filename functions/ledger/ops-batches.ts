import { Draft } from '../../lake/delta/draft.ts';
import type { Lake } from '../../lake/lake.ts';
import { BRONZE_FILES, CHECKS, QUARANTINE } from '../../lake/ops-tables.ts';
import { literals, type SqlValue } from '../../lake/sql/quoting.ts';
import { type Columns, rowsSql } from '../../lake/sql/schema.ts';
import { isWritable } from '../../lake/support/time.ts';
import type { Author, Batch, CheckResult, LandedFile } from './manifest.ts';
import { changeOps, type OpsChange } from './ops-writer.ts';

/** What `ops` is told of a batch. */
export interface BatchReport {
  readonly batch: Batch;
  /** Each with the time of capture that counts. */
  readonly files: readonly LandedFile[];
  readonly checks: readonly CheckResult[];
  readonly quarantined: number;
}

/** The run that rows are filed under. */
export type Filing = Pick<OpsChange, 'dataset' | 'runId' | 'startedAt'>;

/** The temporary table of the rows that the batches in hand set aside: `entry`, `table_name`, `rule`, `source_file`, `record`. */
export const SET_ASIDE = 'set_aside';

const BATCHES: Columns = {
  entry: ['long', ''],
  run_id: ['string', ''],
  dataset: ['string', ''],
  started_at: ['timestamp', ''],
  batch_id: ['string', ''],
};

/**
 * Files each batch's files, checks and quarantined rows under the run that landed it, unless `ops` has them already.
 * This comes before their commit, so a crash loses none.
 */
export async function fileBatches(lake: Lake, dataset: string, reports: readonly BatchReport[]): Promise<void> {
  const [first, last] = [reports[0]?.batch, reports.at(-1)?.batch];
  if (!first || !last) return;
  const change = (rewrite: (existing: string, unfiled: readonly BatchReport[]) => string): OpsChange => ({
    dataset,
    runId: first.runId,
    startedAt: first.startedAt,
    through: last,
    rewrite: (existing, filed) =>
      rewrite(
        existing,
        reports.filter(({ batch }) => batch.number > filed),
      ),
  });
  // A run that tries a failed batch again replaces what it filed the first time.
  const replacing = (existing: string, unfiled: readonly BatchReport[], rows: string): string => `
    with batches as (${batchesSql(dataset, unfiled)})
    from ${existing} anti join batches using (run_id, batch_id)
    union all by name
    (${rows})`;

  if (reports.some(({ files }) => files.length > 0)) {
    await changeOps(
      lake,
      BRONZE_FILES,
      change((existing, unfiled) => replacing(existing, unfiled, filesSql(dataset, unfiled))),
    );
  }
  if (reports.some(({ checks }) => checks.length > 0)) {
    const found = ({ batch, checks }: BatchReport): Checked => ({ ...batch, dataset, checks, adding: batch.slice > 0 });
    await changeOps(
      lake,
      CHECKS,
      change((existing, unfiled) => withChecks(existing, unfiled.map(found))),
    );
  }
  if (reports.some(({ quarantined }) => quarantined > 0)) {
    const rows = `select * exclude (entry) from batches join ${SET_ASIDE} using (entry)`;
    await changeOps(
      lake,
      QUARANTINE,
      change((existing, unfiled) => replacing(existing, unfiled, rows)),
    );
  }
}

/** Files under a replay's own run the rows that it sets aside, but for those that `ops` holds from an earlier judgement. */
export async function fileNewlySetAside(lake: Lake, filing: Filing, reports: readonly BatchReport[]): Promise<void> {
  if (!reports.some(({ quarantined }) => quarantined > 0)) return;
  const [engine, quarantine] = [await lake.engine(), await Draft.open(lake, QUARANTINE)];
  const columns = 'batch_id, table_name, rule, source_file, record';
  await engine.run(`
    create or replace temp table newly_set_aside as
    select ${columns} from (${batchesSql(filing.dataset, reports)}) join ${SET_ASIDE} using (entry)
    except all
    select ${columns} from ${await quarantine.relation(quarantine.filesIn(filing.dataset))}`);
  if ((await engine.count('newly_set_aside')) === 0) return;
  const run = literals([filing.runId, filing.dataset, new Date(filing.startedAt)]);
  const rewrite = (existing: string): string => `from ${existing} union all select ${run}, * from newly_set_aside`;
  await changeOps(lake, QUARANTINE, { ...filing, rewrite });
}

/** Files checks under a run. They replace its counts for the same rules, unless they are `adding` to them. */
export async function recordChecks(
  lake: Lake,
  filing: Filing,
  checks: readonly CheckResult[],
  adding: boolean,
): Promise<void> {
  if (checks.length === 0) return;
  await changeOps(lake, CHECKS, {
    ...filing,
    rewrite: (existing) => withChecks(existing, [{ ...filing, checks, adding }]),
  });
}

interface Checked extends Filing {
  readonly checks: readonly CheckResult[];
  readonly adding: boolean;
}

/** A run keeps one row for each rule, however many slices and tables it has. */
function withChecks(existing: string, checked: readonly Checked[]): string {
  const rows = checked.flatMap(({ checks, adding, ...filing }) =>
    checks.map(({ rule, severity, failedRows }) => ({
      ...runColumns(filing.dataset, filing),
      rule,
      severity,
      failed_rows: failedRows,
      adding,
    })),
  );
  return `
    with existing as (from ${existing}), found as (${rowsSql({ ...CHECKS.columns, adding: ['boolean', ''] }, rows)})
    from existing anti join found using (run_id)
    union all
    (
      select run_id, dataset, max(started_at), rule, min(severity), sum(failed_rows)
      from (
        from existing semi join found using (run_id) anti join (from found where not adding) as fresh using (run_id, rule)
        union all by name
        from found
      )
      group by all order by 3, 1, rule
    )`;
}

function filesSql(dataset: string, reports: readonly BatchReport[]): string {
  const rows = reports.flatMap(({ batch, files }) =>
    files.map(({ key, origin, capturedAt, bytes, sha256 }) => ({
      ...runColumns(dataset, batch),
      batch_id: batch.id,
      source_file: key,
      origin,
      captured_at: isWritable(new Date(capturedAt)) ? capturedAt : null,
      bytes,
      sha256,
      is_synthetic: batch.synthetic ?? false,
    })),
  );
  return `select distinct * from (${rowsSql(BRONZE_FILES.columns, rows)})`;
}

function batchesSql(dataset: string, reports: readonly BatchReport[]): string {
  const rows = reports.map(({ batch }) => ({ entry: batch.number, ...runColumns(dataset, batch), batch_id: batch.id }));
  return rowsSql(BATCHES, rows);
}

function runColumns(dataset: string, { runId, startedAt }: Author): Record<string, SqlValue> {
  return { run_id: runId, dataset, started_at: startedAt };
}
