import type { Dataset } from '../lake/dataset/dataset.ts';
import { type Lake, withLake } from '../lake/lake.ts';
import { FolderStore } from '../lake/store/folder.ts';
import { OverlayStore } from '../lake/store/overlay.ts';
import type { ObjectStore } from '../lake/store/store.ts';
import { DatasetError, isExplained } from '../lake/support/errors.ts';
import { type Import, landImport } from './bronze/import.ts';
import { Journal } from './ledger/journal.ts';
import type { Batch } from './ledger/manifest.ts';
import { checkSchemas } from './ledger/provision.ts';
import { localExecution, NO_ROWS, newRun, type Run, withWarnings } from './ledger/run.ts';
import { runDataset } from './pipeline.ts';

/** What an import would do. */
export interface Rehearsal {
  /** The lake as it would be. It lasts until the real one is closed. */
  readonly store: ObjectStore;
  readonly batch: Batch;
  /** With `failure` if the import would fail. */
  readonly run: Run;
}

/** Runs an import, gold and its checks included, with every write going to the scratch folder. */
export async function rehearseImport(lake: Lake, dataset: Dataset, request: Import): Promise<Rehearsal> {
  const scratch = (): ObjectStore => new FolderStore(lake.scratchFolder('dry-run'));
  // An author who has just changed the dataset wants to see the rows all the same.
  const onEmptyLake = async (reason: string): Promise<Rehearsal> => {
    const rehearsal = await rehearse(lake, scratch(), dataset, request);
    return {
      ...rehearsal,
      run: withWarnings(rehearsal.run, [`${reason} This is what they would do to an empty lake.`]),
    };
  };
  const misfit = await checkSchemas(lake, dataset).catch((error: unknown) => {
    if (error instanceof DatasetError) return error;
    throw error;
  });
  if (misfit) return onEmptyLake(`An import of these files would be refused: ${misfit.message}`);

  const rehearsal = await rehearse(lake, new OverlayStore(lake.store, scratch()), dataset, request);
  const { batch, run } = rehearsal;
  return batch.runId === run.runId
    ? rehearsal
    : onEmptyLake(`These files were loaded by run ${batch.runId}, so an import would change nothing.`);
}

function rehearse(
  { signal, reporter }: Lake,
  store: ObjectStore,
  dataset: Dataset,
  request: Import,
): Promise<Rehearsal> {
  return withLake(store, { signal, reporter }, async (lake) => {
    const landed = await landImport(lake, dataset, newRun(dataset.name, 'import', localExecution()), request);
    const journal = new Journal(store, dataset.name);
    const batch = (await journal.entry(landed.entry as number)) as Batch;
    const run = await runDataset(lake, dataset, landed).catch(async (error: unknown) => {
      if (!isExplained(error)) throw error;
      const { rows = NO_ROWS, warnings = [] } = (await journal.verdict(batch.number)) ?? {};
      return withWarnings({ ...landed, rows, failure: error.message }, warnings);
    });
    return { store, batch, run };
  });
}
