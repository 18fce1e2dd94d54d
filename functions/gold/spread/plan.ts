import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { Lake } from '../../../lake/lake.ts';
import { LakeError } from '../../../lake/support/errors.ts';
import { type Run, withWarnings } from '../../ledger/run.ts';
import { gold } from '../gold.ts';
import { WithAthena } from './athena-crew.ts';
import { TasksPending } from './tasks.ts';
import { Workers, type Workforce } from './workers.ts';

/** What one pass of the plan hands to the state machine, and gets back for the next. The run is `spread` until the last. */
export interface Plan {
  readonly run: Run;
  readonly passes?: number;
  /** For workers to do before the next pass. */
  readonly tasks?: readonly string[];
}

/** A state holds 256 KB. The rest wait for the next pass. */
const MOST_TASKS = 2000;
const MOST_PASSES = 500;

/**
 * One pass: the gold stage itself, from the logs as they are now, until it needs a result that no receipt holds. The
 * pass that lacks none commits. So inputs that have moved only make new tasks, and nothing stale can be committed.
 */
export async function plan(
  lake: Lake,
  dataset: Dataset,
  { run, passes = 0 }: Plan,
  workforce: Workforce,
): Promise<Plan> {
  if (passes >= MOST_PASSES) {
    throw new LakeError(`What ${dataset.name} reads kept changing, so gold is as it was. Run it when nothing else is.`);
  }
  const workers = new Workers(lake, run, workforce);
  const { athena } = workforce;
  const crew = athena ? new WithAthena(lake, run, { ...workforce, athena }, workers) : workers;
  try {
    const { spread: _, ...done } = await gold(lake, dataset, run, crew);
    return { run: withWarnings(done, workers.warnings) };
  } catch (error) {
    if (error instanceof TasksPending) return { run, passes: passes + 1, tasks: error.ids.slice(0, MOST_TASKS) };
    throw error;
  }
}
