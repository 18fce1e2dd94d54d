import type { Dataset } from '../../lake/dataset/dataset.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Lake } from '../../lake/lake.ts';
import { retryConflicts } from '../../lake/support/concurrency.ts';
import { isExplained, LakesmithError, messageOf, QualityError } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import type { Entry, Manifest, Numbered, Verdict } from '../ledger/manifest.ts';
import { recordBatch } from '../ledger/ops-batches.ts';
import { isLeftOut, silverProgress } from '../ledger/progress.ts';
import { addRows, NO_ROWS, type Run, withWarnings } from '../ledger/run.ts';
import { applyBatch } from './batch.ts';
import { SilverDraft } from './draft.ts';
import { replay } from './replay.ts';
import { rollBack } from './roll-back.ts';

/** Applies every journal entry that silver lacks, whichever run wrote it, and reports on this run's batch. */
export async function silver(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  const journal = new Journal(lake.store, dataset.name);
  const before = await silverProgress(lake, dataset);
  const warnings: string[] = [];
  const waiting = await journal.after(before.applied);
  let resumeAt = 0;
  for (const entry of waiting) {
    if (entry.number < resumeAt) continue;
    const failure = await applyEntry(lake, dataset, journal, entry).catch((error: unknown) => {
      // An entry that stops every run must not stop the restore that leaves it out.
      const restore = waiting.find((later) => undoes(later, entry));
      if (!restore || !(isExplained(error) || /Out of Memory/.test(messageOf(error)))) throw error;
      resumeAt = restore.number;
      return messageOf(error);
    });
    if (failure && entry.number !== run.entry) warnings.push(`A batch left by run ${entry.runId} failed: ${failure}`);
  }
  if (run.entry === undefined) return withWarnings(run, warnings);

  const [batch, verdict] = await Promise.all([journal.entry(run.entry), journal.verdict(run.entry)]);
  if (verdict?.error) throw Object.assign(new LakesmithError(verdict.error.message), { name: verdict.error.name });
  const replayed = run.entry <= before.applied && batch.runId !== run.runId;
  if (isLeftOut((await silverProgress(lake, dataset)).state, run.entry)) {
    const message = `A restore left this batch out. To bring it back, run "lakesmith restore ${dataset.name} --lift".`;
    if (replayed) throw new QualityError(message);
    warnings.push(message);
  }
  const { rows = NO_ROWS, warnings: found = [] } = verdict ?? {};
  const counted = replayed ? { ...NO_ROWS, read: rows.read, superseded: rows.read } : rows;
  warnings.push(...(replayed ? [`These files were loaded by run ${batch.runId}, so nothing changed.`] : found));
  return withWarnings({ ...run, rows: addRows(run.rows, counted) }, warnings);
}

function undoes(later: Entry, { number }: Entry): boolean {
  return later.kind === 'restore' && later.through < number && number < later.number;
}

/** Returns the reason, if the entry is a batch that fails here and now. */
function applyEntry(lake: Lake, dataset: Dataset, journal: Journal, entry: Entry): Promise<string | undefined> {
  return retryConflicts(async () => {
    const earlier = await journal.verdict(entry.number);
    if (earlier?.error) return undefined;
    const draft = await SilverDraft.open(lake, dataset);
    if (draft.applied >= entry.number) return undefined;
    if (draft.isOutOfStep(entry.number)) {
      if ((await draft.lead.log.latest())?.version !== draft.lead.base.version) throw draft.lead.log.conflict();
      // No other writer explains it, so a rebuild died half-way or a table is gone. Bronze settles both.
      return void (await replay(lake, dataset, { ...entry, operation: 'REBUILD' }));
    }
    if (entry.kind === 'restore') return void (await rollBack(lake, dataset, draft, entry));

    const verdict = await unlessOvertaken(draft.drafts, () => judge(lake, dataset, journal, draft, entry, earlier));
    if (verdict.error) return verdict.error.message;
    const operationParameters = { runId: entry.runId, batch: entry.id };
    await draft.commit(entry.number, { operation: 'MERGE', operationParameters });
    return undefined;
  });
}

function judge(
  lake: Lake,
  dataset: Dataset,
  journal: Journal,
  draft: SilverDraft,
  batch: Numbered<Manifest>,
  earlier: Verdict | undefined,
): Promise<Verdict> {
  return applyBatch(lake, dataset, draft, { batch, gated: !earlier }, async (outcome) => {
    const { error } = outcome.verdict;
    if (earlier && error) {
      throw new QualityError(
        `A batch that run ${batch.runId} accepted can no longer be read. ${error.message} ` +
          `To go on without it, run "lakesmith rebuild ${dataset.name} --skip-failing".`,
      );
    }
    if (earlier) return earlier;
    await recordBatch(lake, dataset.name, batch, outcome);
    const verdict = await journal.decide(batch.number, outcome.verdict);
    // Another writer accepted it first, so the draft, which lacks it, must be made again.
    if (error && !verdict.error) throw draft.lead.log.conflict();
    return verdict;
  });
}
