import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { replay } from '../silver/replay.ts';

export interface RebuildOptions {
  /** Goes on without a batch that loaded once and fails now. */
  readonly skipFailing?: boolean;
  /** Saves its work as it goes, for when this run is cut short and called again. */
  readonly resumes?: boolean;
}

/** Makes silver afresh from bronze, with today's rules and SQL. */
export async function rebuild(
  lake: Lake,
  dataset: Dataset,
  run: Run,
  { skipFailing, resumes }: RebuildOptions,
): Promise<Run> {
  if (dataset.silver.length === 0) return run;
  const afresh = skipFailing ? 'skip' : 'stop';
  const { rows, warnings } = await replay(lake, dataset, { ...run, operation: 'REBUILD', afresh, resumes });
  return withWarnings({ ...run, rows }, warnings);
}
