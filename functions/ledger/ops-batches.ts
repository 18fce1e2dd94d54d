import type { Lake } from '../../lake/lake.ts';
import { BRONZE_FILES, CHECKS, QUARANTINE } from '../../lake/ops-tables.ts';
import { literal, type SqlValue } from '../../lake/sql/quoting.ts';
import { rowsSql } from '../../lake/sql/schema.ts';
import type { Outcome } from '../silver/batch.ts';
import { stagedRows } from '../silver/clean.ts';
import type { Author, CheckResult, Manifest, Numbered } from './manifest.ts';
import { changeOps, type OpsChange } from './ops-writer.ts';

type Filing = Omit<OpsChange, 'rewrite'>;

/** Files a batch's files, checks and quarantined rows in `ops`. This comes before its commit, so a crash loses none. */
export async function recordBatch(
  lake: Lake,
  dataset: string,
  batch: Numbered<Manifest>,
  outcome: Outcome,
): Promise<void> {
  const filing = filingOf(dataset, batch);
  await recordFiles(lake, dataset, batch, outcome);
  await recordChecks(lake, filing, outcome.checks, batch.slice > 0);
  await recordQuarantine(lake, filing, batch.id, outcome);
}

export async function recordFiles(
  lake: Lake,
  dataset: string,
  batch: Numbered<Manifest>,
  outcome: Outcome,
): Promise<void> {
  const files = outcome.files.map(({ key, origin, capturedAt, bytes, sha256 }) => ({
    ...runColumns(dataset, batch),
    batch_id: batch.id,
    source_file: key,
    origin,
    captured_at: capturedAt,
    bytes,
    sha256,
    is_synthetic: batch.synthetic ?? false,
  }));
  if (files.length === 0) return;
  const rewrite = (existing: string): string =>
    `${withoutBatch(existing, batch.runId, batch.id)} union all select distinct * from (${rowsSql(BRONZE_FILES.columns, files)})`;
  await changeOps(lake, BRONZE_FILES, { ...filingOf(dataset, batch), rewrite });
}

/** Each slice after a run's first adds to its counts, so that a run keeps one row for each rule. */
export async function recordChecks(
  lake: Lake,
  filing: Filing,
  checks: readonly CheckResult[],
  adding: boolean,
): Promise<void> {
  if (checks.length === 0) return;
  const rows = checks.map(({ rule, severity, failedRows }) => {
    return { ...runColumns(filing.dataset, filing), rule, severity, failed_rows: failedRows };
  });
  const runId = literal(filing.runId);
  const rewrite = (existing: string): string => `
    with existing as (from ${existing}), found as (${rowsSql(CHECKS.columns, rows)})
    from existing where run_id <> ${runId}
    union all
    (
      select run_id, dataset, max(started_at), rule, min(severity), sum(failed_rows)
      from (
        from existing where run_id = ${runId} and (${adding} or rule not in (select rule from found))
        union all
        from found
      )
      group by all order by rule
    )`;
  await changeOps(lake, CHECKS, { ...filing, rewrite });
}

export async function recordQuarantine(lake: Lake, filing: Filing, batchId: string, outcome: Outcome): Promise<void> {
  if (outcome.verdict.rows.quarantined === 0) return;
  const rejected = outcome.tables.map(
    (staged) => `
      select
        ${literal(filing.runId)}, ${literal(filing.dataset)}, ${literal(new Date(filing.startedAt))}, ${literal(batchId)},
        ${literal(staged.table.name)}, _rule, source_file, _record
      from ${stagedRows(staged)}
      where _rule is not null`,
  );
  const rewrite = (existing: string): string =>
    [withoutBatch(existing, filing.runId, batchId), ...rejected].join(' union all ');
  await changeOps(lake, QUARANTINE, { ...filing, rewrite });
}

/** A run that tries a failed batch again replaces what it filed the first time. */
function withoutBatch(existing: string, runId: string, batchId: string): string {
  return `from ${existing} where not (run_id = ${literal(runId)} and batch_id = ${literal(batchId)})`;
}

function filingOf(dataset: string, { runId, startedAt, number }: Numbered<Manifest>): Filing {
  return { dataset, runId, startedAt, entry: number };
}

function runColumns(dataset: string, { runId, startedAt }: Author): Record<string, SqlValue> {
  return { run_id: runId, dataset, started_at: startedAt };
}
