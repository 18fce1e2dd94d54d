import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { DroppedStep } from '../../../lake/dataset/dropped.ts';
import { rulesFingerprint } from '../../../lake/dataset/rules.ts';
import type { Lake } from '../../../lake/lake.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { Journal } from '../../ledger/journal.ts';
import { silverProgress } from '../../ledger/progress.ts';

/** A file that was in a batch that failed. */
export interface Suspect {
  /** The most files that it may share a batch with now, itself included. It is 0 once the file has failed alone. */
  readonly batchSize: number;
  readonly entry: number;
  readonly reason: string;
}

/**
 * The files of failed batches, by stamp. A failed batch moves no cursor, so it would be tried whole for ever. Instead
 * each failure makes its files' next batches smaller, until the bad ones stand alone.
 * @param remembered the failed entries that accepted batches have since passed
 */
export async function suspectsOf(
  lake: Lake,
  dataset: Dataset,
  remembered: readonly number[],
): Promise<Map<string, Suspect>> {
  const journal = new Journal(lake.store, dataset.name);
  const { applied } = await silverProgress(lake, dataset);
  const earlier = await mapConcurrently(remembered, (number) => journal.entry(number));
  const suspects = new Map<string, Suspect>();

  for (const entry of [...earlier, ...(await journal.after(applied))]) {
    if (entry.kind !== 'batch') continue;
    const { stamps = [] } = (entry.cursor ?? {}) as Partial<DroppedStep>;
    const verdict = stamps.length > 0 ? await journal.verdict(entry.number) : undefined;
    // Under other rules, the files deserve another try.
    if (!verdict?.error || verdict.rules !== rulesFingerprint(dataset)) continue;
    const reason = verdict.error.message;
    for (const [index, stamp] of stamps.entries()) {
      const isNamed = reason.includes(entry.files[index]?.origin as string);
      const batchSize = stamps.length === 1 ? 0 : isNamed ? 1 : Math.ceil(stamps.length / 10) + 1;
      suspects.set(stamp, { batchSize: Math.min(batchSize, stamps.length - 1), entry: entry.number, reason });
    }
  }
  return suspects;
}
