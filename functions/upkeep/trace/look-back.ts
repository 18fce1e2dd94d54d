import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import type { Journal } from '../../ledger/journal.ts';
import type { Batch } from '../../ledger/manifest.ts';
import { textBytes } from '../../silver/read.ts';
import type { Lead } from './in-tables.ts';

/** How much of bronze a trace reads. */
export interface Reach {
  readonly files: number;
  readonly bytes: number;
}

export const USUAL_REACH: Reach = { files: 500, bytes: 200e6 };

export interface LookBack {
  /** The newest batches, whole. A batch that was entered more than once stands as it last was. */
  readonly recent: readonly Batch[];
  /** Older batches, each with only the files that a lead names. */
  readonly older: readonly Batch[];
  /** Whether the recent batches are all that there are. */
  readonly isComplete: boolean;
}

const ENTRIES_AT_ONCE = 32;

/** Chooses the files to read. */
export async function lookBack(journal: Journal, reach: Reach, leads: readonly Lead[]): Promise<LookBack> {
  const last = await journal.last(0);
  const recent = new Map<string, Batch>();
  let { files, bytes } = reach;
  const isWithinReach = (): boolean => files >= 0 && bytes >= 0;
  for await (const batch of newestFirst(journal, last)) {
    if (recent.has(batch.id)) continue;
    files -= batch.files.length;
    bytes -= batch.files.reduce((sum, file) => sum + textBytes(file), 0);
    if (!isWithinReach()) break;
    recent.set(batch.id, batch);
  }

  const ids = [...new Set(leads.map(({ batchId }) => batchId))].filter((id) => !recent.has(id));
  const older = (await mapConcurrently(ids, (id) => journal.find(id, last))).flatMap((entry) => {
    if (entry?.kind !== 'batch') return [];
    const named = new Set(leads.filter(({ batchId }) => batchId === entry.id).map(({ file }) => file));
    return { ...entry, files: entry.files.filter(({ key }) => named.has(key)) };
  });
  return { recent: [...recent.values()].reverse(), older, isComplete: isWithinReach() };
}

async function* newestFirst(journal: Journal, last: number): AsyncIterable<Batch> {
  for (let top = last; top > 0; top -= ENTRIES_AT_ONCE) {
    const numbers = Array.from({ length: Math.min(top, ENTRIES_AT_ONCE) }, (_, back) => top - back);
    const entries = await mapConcurrently(numbers, (number) => journal.entry(number), 16);
    yield* entries.filter((entry) => entry.kind === 'batch');
  }
}
