import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { Lake } from '../../../lake/lake.ts';
import { PUT_BACK } from '../../../lake/store/json.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { Journal } from '../../ledger/journal.ts';
import type { LandedFile } from '../../ledger/manifest.ts';
import { isLeftOut, type SilverProgress } from '../../ledger/progress.ts';
import { checkEach, problemOf, summarised } from './findings.ts';

/** Checks every entry of the journal, and every file that one names. */
export async function verifyBronze(
  lake: Lake,
  dataset: Dataset,
  { applied, state }: SilverProgress,
): Promise<string[]> {
  const journal = new Journal(lake.store, dataset.name);
  const place = `bronze/${dataset.name}`;
  const { admitted, skipped } = await journal.rulings();
  const files = new Map<string, LandedFile>();
  const needed = new Set<string>();

  const read = async (number: number): Promise<void> => {
    lake.signal?.throwIfAborted();
    const [entry, verdict] = [await journal.entry(number), await journal.verdict(number)];
    const isLoaded = (!verdict?.error || admitted.has(number)) && !skipped.has(number) && !isLeftOut(state, number);
    for (const file of entry.kind === 'batch' ? entry.files : []) {
      files.set(file.key, file);
      if (isLoaded) needed.add(file.key);
    }
  };
  // Silver may know of entries past the last that is still there.
  const numbers = Array.from({ length: Math.max(await journal.last(0), applied) }, (_, index) => index + 1);
  const inJournal = await mapConcurrently(numbers, (number) => problemOf(() => read(number)), 16);

  const remedy = `${PUT_BACK} Failing that, "lakesmith rebuild ${dataset.name} --skip-failing" goes on without its rows.`;
  const inFiles = await checkEach(lake, place, [...files.values()], async ({ key, sha256 }) => {
    if (needed.has(key)) return lake.verifiedFile(key, sha256, remedy);
    const problem = await problemOf(() =>
      lake.verifiedFile(key, sha256, 'Its batch is not loaded, so no table needs it.'),
    );
    return problem && lake.reporter.warn(problem);
  });
  return summarised([...inJournal, ...inFiles], place);
}
