import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { Lake } from '../../lake/lake.ts';
import { DatasetError, LakeError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import { Journal } from '../ledger/journal.ts';
import { isLeftOut, leadLog, progressOf, silverProgress } from '../ledger/progress.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { SilverDraft } from '../silver/draft.ts';
import { draftVersion, isGone } from '../silver/roll-back.ts';
import { silver } from '../silver/silver.ts';

export interface RestoreOptions {
  readonly to: Date;
  /** Replays bronze if the version's files have been vacuumed. */
  readonly replay?: boolean;
}

/**
 * Puts silver back as it was at a time. The decision is a journal entry, so it is ordered against racing runs, the next
 * run finishes it if this one dies, and a rebuild honours it.
 */
export async function restore(lake: Lake, dataset: Dataset, run: Run, { to, replay }: RestoreOptions): Promise<Run> {
  const log = leadLog(lake, dataset);
  const [latest, then] = [await log.latest(), await log.asOf(to)];
  if (!latest || !then) {
    throw new LakeError(
      `${log.name} has no version as of ${to.toISOString()}. "lakesmith history ${log.name}" lists them.`,
    );
  }
  const journal = new Journal(lake.store, dataset.name);
  const { applied } = progressOf(latest);
  if (then.version === latest.version && (await journal.last(applied)) === applied) {
    return withWarnings(run, [`Nothing was loaded after ${to.toISOString()}, so there is nothing to undo.`]);
  }
  const draft = await SilverDraft.open(lake, dataset);
  try {
    if (!replay) await draftVersion(lake, draft, then);
  } catch (error) {
    if (!isGone(error) && !(error instanceof DatasetError)) throw error;
    const cause = isGone(error)
      ? `has been vacuumed, or is damaged: ${error.message.split(/(?<=\.) /)[0]}`
      : 'was written with another schema.';
    throw new LakeError(
      `The version as of ${to.toISOString()} ${cause} ` +
        'Choose a later time, or add --replay to work it out again from bronze.',
    );
  }
  const { runId, startedAt } = run;
  const target = {
    to: to.toISOString(),
    through: progressOf(then).applied,
    tableId: then.metaData.id,
    version: then.version,
  };
  await journal.append({ kind: 'restore', id: runId, runId, startedAt, ...target }, applied);
  return silver(lake, dataset, run);
}

/** Brings back the batches that restores left out, by entering them in the journal again. */
export async function lift(lake: Lake, dataset: Dataset, started: Run): Promise<Run> {
  let run = await silver(lake, dataset, started);
  const journal = new Journal(lake.store, dataset.name);
  const { applied, state } = await silverProgress(lake, dataset);
  const first = Math.min(applied + 1, ...(state.leftOut ?? []).map(([from]) => from));
  const later = await journal.after(first - 1);
  let [slice, lifted] = [0, 0];
  for (const { number, ...batch } of later) {
    const repeated = later.some((other) => other.id === batch.id && other.number > number);
    if (batch.kind !== 'batch' || repeated || !isLeftOut(state, number)) continue;
    const earlier = await journal.verdict(number);
    if (earlier?.error && earlier.rules === rulesFingerprint(dataset)) continue;
    const again = { ...batch, runId: run.runId, startedAt: run.startedAt, slice: slice++ };
    const entry = (await journal.append(again, applied, number)).number;
    // It failed under other rules, and a rebuild may have loaded it since. If it fails again, that is only a warning.
    if (earlier?.error) {
      run = await silver(lake, dataset, { ...run, entry: undefined });
      if ((await journal.verdict(entry))?.error) continue;
    }
    run = await silver(lake, dataset, { ...run, entry });
    lifted++;
  }
  return withWarnings(run, [`Brought back ${count(lifted, 'batch', 'batches')}.`]);
}
