import type { DataFile } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { Cache } from '../../../lake/store/cache.ts';
import { Workspace } from '../../../lake/store/workspace.ts';
import { type Judged, type Latest, latestByReading, latestOfEach } from './latest-rows.ts';

/** What some data files were found to hold. A file never changes, so it need be opened only once. */
interface Reading {
  readonly files: readonly string[];
  readonly latest: readonly Latest[];
}

const NOTHING: Reading = { files: [], latest: [] };

/** The latest row of each value in these files, and, if it had to open any, a way to spare the next run that. */
export async function latestInOlder(
  lake: Lake,
  judged: Judged,
  files: readonly DataFile[],
): Promise<{ latest: readonly Latest[]; store?: () => Promise<void> }> {
  if (files.length === 0) return NOTHING;
  const { schema, column, by } = judged;
  const [cache, name] = [new Cache<Reading>(`freshness/${schema.zone}.${schema.name}`, 1), `${column} by ${by}`];
  const stored = (await cache.read(lake)).get(name) ?? NOTHING;

  const live = new Set(files.map(({ key }) => key));
  let reading = await readOn(lake, judged, files, {
    files: stored.files.filter((key) => live.has(key)),
    latest: stored.latest.filter(({ file }) => live.has(file)),
  });
  // Where a value's latest row has gone, with none as late in its place, the one before may be in any file.
  const found = latestOfEach(reading.latest);
  if (stored.latest.some(({ value, time }) => (found.get(value)?.time ?? -Infinity) < time)) {
    reading = await readOn(lake, judged, files, NOTHING);
  }
  if (JSON.stringify(reading) === JSON.stringify(stored)) return reading;
  return { latest: reading.latest, store: () => cache.write(lake, new Map([[name, reading]])) };
}

async function readOn(lake: Lake, judged: Judged, files: readonly DataFile[], earlier: Reading): Promise<Reading> {
  const done = new Set(earlier.files);
  let { latest } = earlier;
  for (const file of files.filter(({ key }) => !done.has(key as string))) {
    // Each is dropped once it is read, since together they may not fit on the disk.
    const scratch = new Workspace(lake.store, { signal: lake.signal });
    const found = await latestByReading(lake, judged, file, scratch).finally(() => scratch.close());
    latest = [...latestOfEach([...latest, ...found.latest]).values()];
    if (found.isFinal) done.add(file.key as string);
  }
  return { files: [...done], latest };
}
