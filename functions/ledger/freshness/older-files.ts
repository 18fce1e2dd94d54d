import type { DataFile } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { Workspace } from '../../../lake/store/workspace.ts';
import { type Judged, type Latest, latestByReading, latestOfEach } from './latest-rows.ts';
import { readNote, writeNote } from './notes.ts';

/** What some data files were found to hold. A file never changes, so it need be opened only once. */
interface Read {
  readonly columns: string;
  readonly files: readonly string[];
  readonly latest: readonly Latest[];
}

/** The latest row of each value in these files. It opens only those that the dataset's note does not cover. */
export async function latestInOlder(
  lake: Lake,
  dataset: string,
  judged: Judged,
  files: readonly DataFile[],
  keep: boolean,
): Promise<readonly Latest[]> {
  const nothing: Read = { columns: JSON.stringify([judged.column, judged.by]), files: [], latest: [] };
  const stored = await readNote<Read>(lake, dataset, 'read');
  const noted = stored?.columns === nothing.columns ? stored : nothing;

  const live = new Set(files.map(({ key }) => key));
  let read = await readOn(lake, judged, files, {
    ...noted,
    files: noted.files.filter((key) => live.has(key)),
    latest: noted.latest.filter(({ file }) => live.has(file)),
  });
  // Where a value's latest row has gone, with none as late in its place, the one before may be in any file.
  const found = latestOfEach(read.latest);
  if (noted.latest.some(({ value, time }) => (found.get(value)?.time ?? -Infinity) < time)) {
    read = await readOn(lake, judged, files, nothing);
  }
  if (keep && JSON.stringify(read) !== JSON.stringify(noted)) await writeNote(lake, dataset, 'read', read);
  return read.latest;
}

async function readOn(lake: Lake, judged: Judged, files: readonly DataFile[], earlier: Read): Promise<Read> {
  const done = new Set(earlier.files);
  let { latest } = earlier;
  for (const file of files.filter(({ key }) => !done.has(key as string))) {
    // Each is dropped once it is read, since together they may not fit on the disk.
    const scratch = new Workspace(lake.store, { signal: lake.signal });
    const found = await latestByReading(lake, judged, file, scratch).finally(() => scratch.close());
    latest = [...latestOfEach([...latest, ...found.latest]).values()];
    if (found.isFinal) done.add(file.key as string);
  }
  return { ...earlier, files: [...done], latest };
}
