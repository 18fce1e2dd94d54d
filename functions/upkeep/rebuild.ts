import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { replay } from '../silver/replay.ts';

export interface RebuildOptions {
  /** Goes on without a batch that loaded once and fails now. */
  readonly skipFailing: boolean;
}

/** Makes silver afresh from bronze, with today's rules and SQL. */
export async function rebuild(lake: Lake, dataset: Dataset, run: Run, { skipFailing }: RebuildOptions): Promise<Run> {
  if (dataset.silver.length === 0) return run;
  const afresh = skipFailing ? 'skip' : 'stop';
  const { rows, warnings } = await replay(lake, dataset, { ...run, operation: 'REBUILD', afresh });
  return withWarnings({ ...run, rows }, warnings);
}
