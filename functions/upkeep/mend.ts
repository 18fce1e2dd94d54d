import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { doubtedSilver } from '../ledger/foreign.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { replay } from '../silver/replay.ts';

/** Works silver out again from bronze, if another tool's maintenance has left too little to go on from. */
export async function mend(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  const doubted = await doubtedSilver(lake, dataset);
  if (doubted.length === 0) return run;
  const { warnings } = await replay(lake, dataset, { ...run, operation: 'REBUILD' });
  const mended = `Another tool has rewritten the files or the log of ${doubted.join(', ')}, so silver was made again from bronze.`;
  return withWarnings(run, [mended, ...warnings]);
}
