import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { Lake } from '../../lake/lake.ts';
import { retryConflicts } from '../../lake/support/concurrency.ts';
import { QualityError } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import type { Author, Entry, Manifest, Numbered, Verdict } from '../ledger/manifest.ts';
import { recordBatch, recordChecks, recordFiles, recordQuarantine } from '../ledger/ops-batches.ts';
import type { SilverState } from '../ledger/progress.ts';
import { addRows, NO_ROWS, type RowCounts } from '../ledger/run.ts';
import { applyBatch } from './batch.ts';
import { SilverDraft } from './draft.ts';

export interface ReplayOptions extends Author {
  readonly operation: 'REBUILD' | 'RESTORE';
  /**
   * What to do about an accepted batch that today's limits would fail. Only a rebuild that someone asked for may stop
   * or skip: a replay that the journal calls for keeps it, or no later run could get past that entry.
   * @default 'keep'
   */
  readonly failing?: 'keep' | 'stop' | 'skip';
}

export interface Replayed {
  rows: RowCounts;
  warnings: string[];
}

/** Makes silver afresh from the journal, in the scratch folder, and then replaces each table in one commit. */
export async function replay(lake: Lake, dataset: Dataset, options: ReplayOptions): Promise<Replayed> {
  const journal = new Journal(lake.store, dataset.name);
  const entries: Entry[] = [];
  const silver = await SilverDraft.open(lake, dataset, 'blank');
  let result: Replayed = { rows: NO_ROWS, warnings: [] };
  let applied: Numbered<Manifest>[] = [];

  // If a run commits meanwhile, only its batch is added to the draft. A restore means starting again.
  await retryConflicts(async () => {
    await silver.rebase();
    await journal.last(silver.applied);
    entries.push(...(await journal.after(entries.length)));
    const { batches, leftOut } = inForce(entries);
    if (applied.some((batch, index) => batch !== batches[index])) {
      [result, applied] = [{ rows: NO_ROWS, warnings: [] }, []];
      await silver.clear();
    }
    for (const batch of batches.slice(applied.length)) {
      lake.reporter.progress(`${dataset.name}: replaying batches`, applied.length, batches.length);
      const verdict = await replayBatch(lake, dataset, silver, batch, options);
      if (verdict?.error) result.warnings.push(`Batch ${batch.id} is not loaded: ${verdict.error.message}`);
      else if (verdict) result.rows = addRows(result.rows, verdict.rows);
      applied.push(batch);
    }
    silver.state = { ...silver.state, leftOut };
    await silver.commit(entries.length, {
      operation: options.operation,
      operationParameters: { runId: options.runId },
    });
  });
  return result;
}

/** The batches that no restore has left out. A restore can itself be undone, by one that goes further back. */
function inForce(entries: readonly Entry[]): { batches: Numbered<Manifest>[]; leftOut: SilverState['leftOut'] } {
  const batches: Numbered<Manifest>[] = [];
  const leftOut: [number, number][] = [];
  for (let entry = entries.at(-1); entry; ) {
    if (entry.kind === 'batch') batches.push(entry);
    else leftOut.push([entry.through + 1, entry.number - 1]);
    entry = entries[(entry.kind === 'batch' ? entry.number - 1 : entry.through) - 1];
  }
  return { batches: batches.reverse(), leftOut: leftOut.reverse() };
}

/** A verdict stands while the rules are the same, unless it blames a damaged file, which may have been put back. */
async function replayBatch(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  batch: Numbered<Manifest>,
  options: ReplayOptions,
): Promise<Verdict | undefined> {
  const journal = new Journal(lake.store, dataset.name);
  const earlier = await journal.verdict(batch.number);
  const stands = earlier?.rules === rulesFingerprint(dataset) && earlier.error?.name !== 'DamagedFileError';
  if (stands && earlier.error) return undefined;

  const { failing = 'keep' } = options;
  const wasAccepted = earlier !== undefined && !earlier.error;
  const gated = !stands && (!wasAccepted || failing !== 'keep' || (await journal.isExcused(batch.number)));
  return applyBatch(lake, dataset, silver, { batch, gated }, async (outcome) => {
    const { error } = outcome.verdict;
    if (error && wasAccepted && failing === 'skip') await journal.excuse(batch.number, outcome.verdict);
    if (error && wasAccepted && !(await journal.isExcused(batch.number))) {
      throw new QualityError(
        `A batch that run ${batch.runId} loaded fails now, so the tables are as they were. ${error.message} ` +
          (error.name === 'InputError' ? 'If a field is newer than that file, mark the field optional. ' : '') +
          `To go on without it, run "lakesmith rebuild ${dataset.name} --skip-failing".`,
      );
    }
    // An entry is filed only once, so for a batch that was judged before this refills what `ops` has lost, if anything.
    await (!earlier || stands ? recordBatch : recordFiles)(lake, dataset.name, batch, outcome);
    if (!earlier) await journal.decide(batch.number, outcome.verdict);
    else if (!stands && outcome.checks.some((check) => check.failedRows > 0)) {
      const filing = { dataset: dataset.name, runId: options.runId, startedAt: options.startedAt };
      await recordChecks(lake, filing, outcome.checks, true);
      await recordQuarantine(lake, filing, batch.id, outcome);
    }
    return outcome.verdict;
  });
}
