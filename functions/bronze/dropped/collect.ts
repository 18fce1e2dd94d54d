import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { DroppedCursor, DroppedOptions, DroppedStep } from '../../../lake/dataset/dropped.ts';
import type { FetchContext, FetchResult } from '../../../lake/dataset/source.ts';
import type { Lake } from '../../../lake/lake.ts';
import { MAX_FILE_BYTES, mebibytes } from '../../../lake/read/open/limits.ts';
import { codeOf, messageOf } from '../../../lake/support/errors.ts';
import { count } from '../../../lake/support/words.ts';
import { type Arrival, type Inbox, openInbox } from './inbox.ts';
import { loadedStamps, withStamps } from './loaded.ts';
import { settledFiles } from './settle.ts';
import { type Suspect, suspectsOf } from './suspects.ts';

/** Up to this many waiting files are a batch each, so that each is judged alone. More go together, for speed. */
const FEW_FILES = 20;
const BATCH_FILES = 500;
const BATCH_BYTES = 256 * 2 ** 20;

const NAMES_SHOWN = 5;

export interface Collection extends Pick<FetchContext, 'cursor' | 'outOfTime' | 'warn' | 'progress'> {
  readonly location: string;
  readonly options: DroppedOptions;
  /** Lands a local copy of a file in bronze, as part of this batch. */
  keepFile(file: Arrival, path: string): Promise<void>;
}

/** Keeps the next batch of the files that have arrived or changed, oldest first. */
export async function collect(lake: Lake, dataset: Dataset, context: Collection): Promise<FetchResult<DroppedStep>> {
  // A dataset that had another source has that source's cursor.
  const { list, recent = [], failed = [] } = (context.cursor ?? {}) as Partial<DroppedCursor>;
  const loaded = await loadedStamps(lake.store, { list, recent, failed });
  const suspects = await suspectsOf(lake, dataset, failed);
  const inbox = await openInbox(context.location, lake.store.location);
  const { present, ready } = await settledFiles(inbox, loaded, context, lake.signal);

  const sizeFor = ({ stamp }: Arrival): number => suspects.get(stamp)?.batchSize ?? BATCH_FILES;
  const refused = ready.filter((file) => sizeFor(file) === 0);
  warnOfRefused(refused, suspects, context);
  // Suspects go last, since enough failed batches end the run.
  const waiting = ready
    .filter((file) => sizeFor(file) > 0)
    .sort((a, b) => sizeFor(b) - sizeFor(a) || +a.modified - +b.modified || (a.name < b.name ? -1 : 1));
  const isAlone = waiting.length <= FEW_FILES || dataset.silver.some(({ merge }) => merge.mode === 'snapshot');
  const { kept, more, failure } = await keepBatch(lake, inbox, waiting, isAlone ? () => 1 : sizeFor, context);
  if (kept.length === 0) return { failure };

  const stamps = kept.map(({ stamp }) => stamp);
  for (const stamp of stamps) loaded.add(stamp);
  const entries = present.flatMap(({ stamp }) => (loaded.has(stamp) ? [] : (suspects.get(stamp)?.entry ?? [])));
  const before = { list, recent, failed: [...new Set(entries)].sort((a, b) => a - b) };
  const nowLoaded = present.filter(({ stamp }) => loaded.has(stamp));
  const cursor = await withStamps(lake.store, dataset.name, before, stamps, nowLoaded);
  return { step: { cursor, stamps }, more, failure };
}

/** A file that cannot be copied is passed over, and fails the run once the others are published. */
async function keepBatch(
  lake: Lake,
  inbox: Inbox,
  waiting: readonly Arrival[],
  sizeFor: (file: Arrival) => number,
  context: Collection,
): Promise<{ kept: Arrival[]; more: boolean; failure?: string }> {
  const kept: Arrival[] = [];
  const faults: string[] = [];
  let [bytes, tried] = [0, 0];
  for (const file of waiting) {
    const isFull = kept.length >= sizeFor(file) || bytes + file.bytes > BATCH_BYTES || context.outOfTime();
    if (kept.length > 0 && isFull) break;
    context.progress(tried++, waiting.length);
    if (file.bytes > MAX_FILE_BYTES) {
      faults.push(`${file.name} is over the limit of ${mebibytes(MAX_FILE_BYTES)} for one file. Split it.`);
      continue;
    }
    const path = lake.scratchPath('dropped');
    const isWhole = await inbox.copy(file, path).catch((error) => {
      if (codeOf(error) !== 'EACCES' && codeOf(error) !== 'EPERM' && error.$fault !== 'client') throw error;
      faults.push(`${file.name} cannot be read: ${messageOf(error)}. Allow reading it, or remove it.`);
    });
    if (isWhole === false) context.warn(`${file.name} changed while it was read, so it was left for the next run.`);
    if (!isWhole) continue;
    await context.keepFile(file, path);
    kept.push(file);
    bytes += file.bytes;
  }
  return { kept, more: tried < waiting.length, failure: faults.slice(0, NAMES_SHOWN).join(' ') || undefined };
}

function warnOfRefused(files: readonly Arrival[], suspects: Map<string, Suspect>, { warn }: Collection): void {
  for (const { name, stamp } of files.slice(0, NAMES_SHOWN)) {
    warn(`${name} is left out until it is saved again or the tables change. It failed: ${suspects.get(stamp)?.reason}`);
  }
  if (files.length > NAMES_SHOWN) warn(`The same goes for ${count(files.length - NAMES_SHOWN, 'more file')}.`);
}
