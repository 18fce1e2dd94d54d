import type { Dataset } from '../../lake/dataset/dataset.ts';
import { ancestorsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { type SilverState, silverProgress } from './progress.ts';

/** When a dataset's newest data was captured, and whether any is made up, counting the datasets that it uses. */
export async function originOf(lake: Lake, dataset: Dataset): Promise<Pick<SilverState, 'capturedAt' | 'synthetic'>> {
  const states = await mapConcurrently(
    [dataset, ...ancestorsOf(dataset)],
    async (each) => (await silverProgress(lake, each)).state,
  );
  const times = states.flatMap(({ capturedAt }) => capturedAt ?? []);
  return { capturedAt: times.sort().at(-1), synthetic: states.some(({ synthetic }) => synthetic) };
}
