import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { groupBy } from '../../lake/support/group-by.ts';
import { count } from '../../lake/support/words.ts';
import { Journal } from '../ledger/journal.ts';
import type { Batch } from '../ledger/manifest.ts';
import { isLeftOut, silverProgress } from '../ledger/progress.ts';
import { addRows, type Run, withWarnings } from '../ledger/run.ts';
import { silver } from '../silver/silver.ts';
import { isFailedForGood, standingOf } from '../silver/standing.ts';

/** Brings back the batches that restores left out, by entering them in the journal again. */
export async function lift(lake: Lake, dataset: Dataset, started: Run): Promise<Run> {
  let run = await silver(lake, dataset, started);
  const journal = new Journal(lake.store, dataset.name);
  const { applied } = await silverProgress(lake, dataset);
  let lifted = 0;
  for (const [slice, { batch, after }] of (await leftOutBatches(lake, dataset)).entries()) {
    // All that its cursor built on is coming back too, so it needs no basis.
    const again = { ...batch, runId: run.runId, startedAt: run.startedAt, slice, basis: undefined };
    const { number } = await journal.append(again, applied, after);
    // One that fails today is only a warning, so that it holds back none of the others.
    run = await silver(lake, dataset, run);
    const verdict = await journal.verdict(number);
    if (!verdict || verdict.error) continue;
    run = withWarnings({ ...run, rows: addRows(run.rows, verdict.rows) }, verdict.warnings);
    lifted++;
  }
  return withWarnings(run, [`Brought back ${count(lifted, 'batch', 'batches')}.`]);
}

/** The last loaded copy of each batch that has none in force, and the number of its last entry of any kind. */
async function leftOutBatches(lake: Lake, dataset: Dataset): Promise<{ batch: Batch; after: number }[]> {
  const journal = new Journal(lake.store, dataset.name);
  const { state } = await silverProgress(lake, dataset);
  if (!state.leftOut?.length) return [];
  const [entries, rulings] = [await journal.after(0), await journal.rulings()];
  const copies = groupBy(
    entries.filter((entry) => entry.kind === 'batch'),
    ({ id }) => id,
  );

  const found: { batch: Batch; after: number }[] = [];
  for (const all of copies.filter((each) => each.some(({ number }) => isLeftOut(state, number)))) {
    for (const batch of all.toReversed()) {
      if (isFailedForGood(dataset, standingOf(batch, await journal.verdict(batch.number), rulings))) continue;
      if (isLeftOut(state, batch.number)) found.push({ batch, after: all.at(-1)?.number ?? 0 });
      break;
    }
  }
  return found.sort((a, b) => a.batch.number - b.batch.number);
}
