import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { isExplained, messageOf } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import type { Entry } from '../ledger/manifest.ts';
import { isRearranged, leadOf, progressOf } from '../ledger/progress.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { hasTableReturned, unfilledWarnings } from './added-tables.ts';
import { applyEntry } from './entry.ts';
import { replay } from './replay.ts';
import { reportBatch } from './report.ts';

/** With silver gone, a journal longer than this is replayed in passes, and not committed an entry at a time. */
const LONG_JOURNAL = 20;

/** Applies every journal entry that silver lacks, whichever run wrote it, and reports on this run's batch. */
export async function silver(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  if (dataset.silver.length === 0) return run;
  const lead = await leadOf(lake, dataset);
  const { applied } = progressOf(lead);
  const waiting = await new Journal(lake.store, dataset.name).after(applied);

  const startsAfresh =
    isRearranged(dataset, lead) ||
    (applied === 0 && waiting.length > LONG_JOURNAL) ||
    (await hasTableReturned(lake, dataset, lead));
  const warnings = startsAfresh
    ? (await replay(lake, dataset, { ...run, operation: 'REBUILD' })).warnings
    : [...unfilledWarnings(dataset, lead), ...(await applyInOrder(lake, dataset, run, waiting))];
  return reportBatch(lake, dataset, withWarnings(run, warnings), applied);
}

/** Returns what this run should say of other runs' entries. */
async function applyInOrder(lake: Lake, dataset: Dataset, run: Run, entries: readonly Entry[]): Promise<string[]> {
  const warnings: string[] = [];
  let resumeAt = 0;
  for (const entry of entries) {
    if (entry.number < resumeAt) continue;
    const ofOtherRun = (failure: string): string[] =>
      entry.number === run.entry ? [] : [`A batch left by run ${entry.runId} failed: ${failure}`];
    try {
      const { failure, warnings: others = [] } = await applyEntry(lake, dataset, entry);
      warnings.push(...others, ...(failure ? ofOtherRun(failure) : []));
    } catch (error) {
      // An entry that stops every run must not stop the restore that leaves it out.
      const restore = entries.find((later) => undoes(later, entry));
      if (!restore || !stopsEveryRun(error)) throw error;
      resumeAt = restore.number;
      warnings.push(...ofOtherRun(messageOf(error)));
    }
  }
  return warnings;
}

function undoes(later: Entry, { number }: Entry): boolean {
  return later.kind === 'restore' && later.through < number && number < later.number;
}

function stopsEveryRun(error: unknown): boolean {
  return isExplained(error) || /Out of Memory/.test(messageOf(error));
}
