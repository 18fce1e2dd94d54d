import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently, retryConflicts } from '../../lake/support/concurrency.ts';
import { Journal } from '../ledger/journal.ts';
import type { Batch, Entry } from '../ledger/manifest.ts';
import type { SilverState } from '../ledger/progress.ts';
import { addRows, MOST_WARNINGS, NO_ROWS } from '../ledger/run.ts';
import { SilverDraft } from './draft.ts';
import { PASS_FILES, passesOf, type ReplayOptions, replayPass } from './replay-pass.ts';
import { type Replayed, Savepoints } from './savepoints.ts';
import { standingOf } from './standing.ts';

const NOTHING: Replayed = { done: [], rows: NO_ROWS, warnings: [] };

/**
 * Makes silver afresh from the journal, in the scratch folder, and then replaces each table in one commit. If a run
 * commits meanwhile, only its batch is added to the draft.
 */
export async function replay(lake: Lake, dataset: Dataset, options: ReplayOptions): Promise<Replayed> {
  const journal = new Journal(lake.store, dataset.name);
  const silver = await SilverDraft.open(lake, dataset, 'blank');
  const savepoints = savepointsFor(lake, dataset, silver, options);
  const entries: Entry[] = [];
  let progress: Replayed | undefined;

  return retryConflicts(async () => {
    await silver.rebase();
    await journal.last(silver.applied);
    for (const entry of await journal.after(entries.length)) entries.push(entry);
    const { batches, leftOut } = inForce(entries);
    const carriesOn = ({ done }: Replayed): boolean => done.every((number, index) => number === batches[index]?.number);
    if (!progress || !carriesOn(progress)) {
      await silver.clear();
      progress = (await savepoints?.resume(carriesOn)) ?? NOTHING;
    }
    silver.state = { ...silver.state, leftOut };

    const rulings = await journal.rulings();
    while (progress.done.length < batches.length) {
      const next = batches.slice(progress.done.length, progress.done.length + PASS_FILES);
      const standings = await mapConcurrently(
        next,
        async (batch) => standingOf(batch, await journal.verdict(batch.number), rulings),
        16,
      );
      for (const pass of passesOf(standings)) {
        lake.reporter.progress(`${dataset.name}: replaying batches`, progress.done.length, batches.length);
        // A pass that is cut short leaves the draft in between, so another attempt must not carry on from it.
        const before: Replayed = progress;
        progress = undefined;
        const result = await replayPass(lake, dataset, silver, pass, options);
        progress = {
          done: [...before.done, ...pass.map(({ batch }) => batch.number)],
          rows: addRows(before.rows, result.rows),
          warnings: [...before.warnings, ...result.warnings].slice(0, MOST_WARNINGS),
          overrulings: [...(before.overrulings ?? []), ...result.overrulings],
        };
        if (progress.done.length < batches.length) await savepoints?.saveIfDue(progress);
      }
    }

    // These come last, since a rebuild that stops must change nothing.
    for (const { number, ruling, verdict } of progress.overrulings ?? [])
      await journal.overrule(number, ruling, verdict);
    await silver.commit(entries.length, {
      operation: options.operation,
      operationParameters: { runId: options.runId },
    });
    return progress;
  });
}

/** A rebuild must not build on what an earlier `prepare` made, so it saves only for itself, if it will be called again. */
function savepointsFor(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  options: ReplayOptions,
): Savepoints | undefined {
  if (!options.afresh) return new Savepoints(lake, dataset, silver);
  return options.resumes ? new Savepoints(lake, dataset, silver, options.runId) : undefined;
}

/** The batches that no restore has left out. A restore can itself be undone, by one that goes further back. */
function inForce(entries: readonly Entry[]): { batches: Batch[]; leftOut: SilverState['leftOut'] } {
  const batches: Batch[] = [];
  const leftOut: [number, number][] = [];
  for (let entry = entries.at(-1); entry; ) {
    if (entry.kind === 'batch') batches.push(entry);
    else leftOut.push([entry.through + 1, entry.number - 1]);
    entry = entries[(entry.kind === 'batch' ? entry.number - 1 : entry.through) - 1];
  }
  return { batches: batches.reverse(), leftOut: leftOut.reverse() };
}
