import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { parseTime } from '../../lake/support/time.ts';
import { Journal } from '../ledger/journal.ts';
import type { Run } from '../ledger/run.ts';
import { checkHasSilver, rebuilding, restoring, type Stage } from '../pipeline.ts';
import { countSavepoints } from '../silver/savepoints.ts';

/**
 * Takes a rebuild or a restore as far as gold. Each step is safe to repeat and a replay saves as it goes, so when time
 * runs out it asks to be called again, provided that this call got somewhere.
 */
export async function upkeep(lake: Lake, dataset: Dataset, planned: Run): Promise<Run> {
  const stages = stagesOf(dataset, planned);
  const before = await progressOf(lake, dataset, planned);
  let run: Run = { ...planned, slice: planned.slice + 1, more: false };
  try {
    for (const stage of stages) run = await stage(lake, dataset, run);
    return run;
  } catch (error) {
    if (!lake.signal?.aborted || (await progressOf(lake, dataset, planned)) === before) throw error;
    return { ...run, more: true };
  }
}

function stagesOf(dataset: Dataset, { rebuild, restore }: Run): Stage[] {
  if (!restore) return rebuilding({ ...rebuild, resumes: true });
  checkHasSilver(dataset, 'Restore');
  return restoring(restore === 'lift' ? restore : { ...restore, to: parseTime(restore.to, '"to"') });
}

/** A lift gets on by entering batches in the journal, and everything else by replaying them. */
async function progressOf(lake: Lake, dataset: Dataset, { restore }: Run): Promise<number> {
  const entered = restore === 'lift' ? await new Journal(lake.store, dataset.name).last(0) : 0;
  return entered + (await countSavepoints(lake, dataset));
}
