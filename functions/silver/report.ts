import type { Dataset } from '../../lake/dataset/dataset.ts';
import { droppedOptionsOf } from '../../lake/dataset/dropped.ts';
import type { Lake } from '../../lake/lake.ts';
import { LakesmithError } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import type { Batch, Verdict } from '../ledger/manifest.ts';
import { isLeftOut, type SilverState, silverProgress } from '../ledger/progress.ts';
import { addRows, NO_ROWS, type RowCounts, type Run, withWarnings } from '../ledger/run.ts';

/** Clocks that differ by less than this are not worth a word. */
const CLOCK_SLACK_MS = 5 * 60_000;

/** One bad file among 500 fails five batches. Many more failures than that point to the dataset, not to a file. */
const MOST_FAILED_BATCHES = 20;

type Failure = NonNullable<Verdict['error']>;

/**
 * Adds to a run what became of its own batch, or fails it with the batch's error.
 * @param appliedBefore how far silver had got when the stage began
 */
export async function reportBatch(lake: Lake, dataset: Dataset, run: Run, appliedBefore: number): Promise<Run> {
  if (run.entry === undefined) return run;
  const journal = new Journal(lake.store, dataset.name);
  const [batch, verdict] = await Promise.all([journal.entry(run.entry), journal.verdict(run.entry)]);
  if (verdict?.error) return afterFailure(dataset, run, batch as Batch, verdict.error, verdict.rows);

  const { state } = await silverProgress(lake, dataset);
  const { rows = NO_ROWS, warnings = [] } = verdict ?? {};
  if (isLeftOut(state, run.entry)) {
    const remedy = run.kind === 'import' ? 'import its files again' : `run "lakesmith restore ${dataset.name} --lift"`;
    const counted = { ...run, rows: addRows(run.rows, rows) };
    return withWarnings(counted, [`A restore has left this batch out. To bring it back, ${remedy}.`]);
  }
  if (run.entry <= appliedBefore && batch.runId !== run.runId) {
    const counted = { ...run, rows: addRows(run.rows, { ...NO_ROWS, read: rows.read, superseded: rows.read }) };
    return withWarnings(counted, [repeatWarning(dataset, batch as Batch, appliedBefore)]);
  }
  const outranked = rows.superseded > 0 ? futureWarning(dataset, state) : [];
  return withWarnings({ ...run, rows: addRows(run.rows, rows) }, [...warnings, ...outranked]);
}

/** Dropped files do not depend on each other, so the run goes on to find the bad ones, and to load the rest. */
function afterFailure(dataset: Dataset, run: Run, { files }: Batch, error: Failure, rows: RowCounts): Run {
  const failedBatches = (run.failedBatches ?? 0) + 1;
  if (run.kind !== 'fetch' || !droppedOptionsOf(dataset.source) || failedBatches > MOST_FAILED_BATCHES) {
    throw Object.assign(new LakesmithError(error.message), { name: error.name });
  }
  const next = { ...run, entry: undefined, more: true, failedBatches };
  if (files.length > 1) return next;
  return { ...next, rows: addRows(run.rows, rows), failure: run.failure ?? error.message };
}

function repeatWarning({ name }: Dataset, { runId, number }: Batch, applied: number): string {
  const remedy = ` To make them count as newer than what was loaded since, add --as-of ${new Date().toISOString()}.`;
  return (
    `These files were loaded by run ${runId}, so nothing changed.${number < applied ? remedy : ''} ` +
    `To read them again after a change to the dataset or to Lakesmith, run "lakesmith rebuild ${name}".`
  );
}

function futureWarning({ name }: Dataset, { capturedAt }: SilverState): string[] {
  if (!capturedAt || Date.parse(capturedAt) < Date.now() + CLOCK_SLACK_MS) return [];
  return [
    `The lake holds a capture dated ${capturedAt}, which is in the future and outranks every capture until then. ` +
      `If a clock or an --as-of was wrong, undo that load with "lakesmith restore ${name} --to TIME".`,
  ];
}
