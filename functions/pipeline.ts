import type { Dataset } from '../lake/dataset/dataset.ts';
import { type Lake, withLake } from '../lake/lake.ts';
import { messageOf, UsageError } from '../lake/support/errors.ts';
import { bronze } from './bronze/bronze.ts';
import { type Import, landImport } from './bronze/import.ts';
import { gold } from './gold/gold.ts';
import { staleGold } from './gold/stale.ts';
import { finishRun, startRun } from './ledger/ops-runs.ts';
import { checkSchemas, provision } from './ledger/provision.ts';
import { localExecution, newRun, type Run, refreshKind } from './ledger/run.ts';
import { silver } from './silver/silver.ts';
import { lift } from './upkeep/lift.ts';
import { mend } from './upkeep/mend.ts';
import { type RebuildOptions, rebuild } from './upkeep/rebuild.ts';
import { type RestoreOptions, restore } from './upkeep/restore.ts';

export type Stage = (lake: Lake, dataset: Dataset, run: Run) => Promise<Run>;

/** What the state machine does on AWS, in this process: each slice through bronze, silver and gold. */
export async function runDataset(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  await lake.recallLogs();
  await provision(lake, [dataset]);
  return runStages(lake, dataset, run, isDerived(dataset) ? [start, gold] : [mend, bronze, silver, gold]);
}

export async function importFiles(lake: Lake, dataset: Dataset, request: Import): Promise<Run> {
  await lake.recallLogs();
  return runDataset(
    lake,
    dataset,
    await landImport(lake, dataset, newRun(dataset.name, 'import', localExecution()), request),
  );
}

export async function restoreDataset(lake: Lake, dataset: Dataset, options: RestoreOptions | 'lift'): Promise<Run> {
  checkHasSilver(dataset, 'Restore');
  return runStages(lake, dataset, newRun(dataset.name, 'restore', localExecution()), [...restoring(options), gold]);
}

/** The stages of a restore, up to gold. */
export function restoring(options: RestoreOptions | 'lift'): Stage[] {
  return [start, fitting, mend, options === 'lift' ? lift : (...stage) => restore(...stage, options)];
}

export function rebuildDataset(lake: Lake, dataset: Dataset, skipFailing = false): Promise<Run> {
  return runStages(lake, dataset, newRun(dataset.name, 'rebuild', localExecution()), [
    ...rebuilding({ skipFailing }),
    gold,
  ]);
}

/** The stages of a rebuild, up to gold. */
export function rebuilding(options: RebuildOptions): Stage[] {
  return [start, (...stage) => rebuild(...stage, options)];
}

/** Brings a dataset's gold up to date with those that it uses, as a run of its own, and fetches nothing. */
export function refreshDataset(
  lake: Lake,
  dataset: Dataset,
  run: Run = newRun(dataset.name, refreshKind(dataset), localExecution()),
  goldStage: Stage = gold,
): Promise<Run> {
  return runStages(lake, dataset, run, [start, fitting, goldStage]);
}

/** A dataset with no silver has no other runs to show how it is. If staleness cannot be told, the run will say why. */
export async function isRefreshDue(lake: Lake, dataset: Dataset): Promise<boolean> {
  return (
    isDerived(dataset) ||
    staleGold(lake, dataset).then(
      ({ length }) => length > 0,
      () => true,
    )
  );
}

/** Whether all of a dataset is worked out from others. */
export function isDerived(dataset: Dataset): boolean {
  return dataset.silver.length === 0;
}

export function checkHasSilver(dataset: Dataset, verb: string): void {
  if (!isDerived(dataset)) return;
  throw new UsageError(
    `${dataset.name} has no data of its own: it follows ${dataset.uses.join(' and ')}. ${verb} what it uses instead.`,
  );
}

const fitting: Stage = async (lake, dataset, run) => {
  await checkSchemas(lake, dataset);
  return run;
};

const start: Stage = async (lake, _dataset, run) => {
  await startRun(lake, run);
  return run;
};

async function runStages(lake: Lake, dataset: Dataset, planned: Run, stages: readonly Stage[]): Promise<Run> {
  let run = planned;
  try {
    for (;;) {
      for (const stage of stages) run = await stage(lake, dataset, run);
      if (!run.more) break;
      lake.tidy();
    }
  } catch (error) {
    // The lake may be stopped or unwell, so the failure goes through one of its own. The first error is the one to tell.
    const cause = lake.signal?.aborted ? 'It was interrupted.' : messageOf(error);
    await withLake(lake.store, {}, (fresh) => finishRun(fresh, run, cause)).catch(() => {});
    throw error;
  }
  // An execution has taken it over, and will record its end.
  if (run.spread) return run;
  await finishRun(lake, run).catch((error: unknown) => {
    if (!lake.signal?.aborted) throw error;
    // The work is done, so a Ctrl-C this late must not leave the run shown as running.
    return withLake(lake.store, {}, (fresh) => finishRun(fresh, run));
  });
  return run;
}
