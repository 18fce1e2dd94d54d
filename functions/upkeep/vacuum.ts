import type { Dataset } from '../../lake/dataset/dataset.ts';
import { silverTablesOf, tablesOf } from '../../lake/dataset/tables.ts';
import { dataKey, intendedVersion, keysKey } from '../../lake/delta/data-files.ts';
import { readable } from '../../lake/delta/history.ts';
import { checkWritable } from '../../lake/delta/metadata.ts';
import type { Lake } from '../../lake/lake.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { UNFINISHED } from '../../lake/store/folder.ts';
import type { StoredObject } from '../../lake/store/store.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { progressOf, type SilverState } from '../ledger/progress.ts';

export interface VacuumOptions {
  /**
   * Every version that was current within this many hours stays readable.
   * @default 168
   */
  readonly retainHours?: number;
  readonly dryRun?: boolean;
}

export interface Vacuumed {
  readonly files: readonly StoredObject[];
  readonly bytes: number;
}

const HOUR_MS = 3600_000;

const LOGS = /\/_(delta_log|change_data)\//;

/** Nothing says whether a file of another writer's is about to be committed, so it gets this long at the least. */
const STRANGER_HOURS = 24;

/** Removes the data files that no retained version holds. It never touches bronze or a log. */
export async function vacuum(lake: Lake, datasets: readonly Dataset[], options: VacuumOptions = {}): Promise<Vacuumed> {
  const { retainHours = 7 * 24, dryRun = false } = options;
  const cutoff = Date.now() - retainHours * HOUR_MS;
  const strangersCutoff = Math.min(cutoff, Date.now() - STRANGER_HOURS * HOUR_MS);
  const files = (await lake.store.list(UNFINISHED)).filter((file) => file.modified.getTime() < strangersCutoff);

  for (const dataset of [...datasets, undefined]) {
    // After a crash between two silver commits, gold and restore still read the versions that the first table names.
    const named = await versionsNamed(lake, dataset ? silverTablesOf(dataset) : [], new Date(cutoff));
    for (const table of dataset ? tablesOf(dataset) : OPS_TABLES) {
      lake.reporter.progress(`${lake.log(table).name}: looking for unused files`);
      const oldest = table.zone === 'silver' ? named?.[table.name] : undefined;
      files.push(...(await unusedFiles(lake, table, { cutoff, strangersCutoff, oldest })));
    }
  }
  if (!dryRun) await mapConcurrently(files, (file) => lake.store.delete(file.key), 16);
  return { files, bytes: files.reduce((sum, file) => sum + file.size, 0) };
}

/** Whichever table holds the dataset's state names the others' versions. */
async function versionsNamed(lake: Lake, tables: readonly TableSchema[], time: Date): Promise<SilverState['versions']> {
  for (const table of tables) {
    const { versions } = progressOf(await lake.log(table).oldestSince(time)).state;
    if (versions) return versions;
  }
  return undefined;
}

interface Retention {
  readonly cutoff: number;
  readonly strangersCutoff: number;
  readonly oldest: number | undefined;
}

async function unusedFiles(
  lake: Lake,
  table: TableSchema,
  { cutoff, strangersCutoff, oldest }: Retention,
): Promise<StoredObject[]> {
  const log = lake.log(table);
  // Listed first, so that whatever is committed while we look is either in the log that we read or newer than it.
  const stored = (await lake.store.list(log.root)).filter(({ key }) => !LOGS.test(key));
  const latest = await log.latest();
  if (!latest) return [];
  // A feature that this writer lacks may use files that it would take for strays.
  checkWritable(log, latest);
  const atCutoff = (await log.oldestSince(new Date(cutoff)))?.version ?? 0;
  const floor = (await readable(log.commits))[0]?.version ?? latest.version;
  const first = await log.at(Math.min(atCutoff, Math.max(oldest ?? atCutoff, floor), latest.version));
  const later = Array.from({ length: latest.version - first.version }, (_, index) => first.version + index + 1);
  const added = (await mapConcurrently(later, (version) => log.commits.read(version), 16))
    .flat()
    .flatMap(({ add }) => add ?? []);
  const keys = [...first.files.values(), ...added].map((add) => dataKey(log.root, add.path));
  const used = new Set([...keys, ...keys.map(keysKey)]);

  return stored.filter(({ key, modified }) => {
    if (used.has(key)) return false;
    const version = intendedVersion(key);
    if (version === undefined) return key.endsWith('.parquet') && modified.getTime() < strangersCutoff;
    return version <= first.version || (version <= latest.version && modified.getTime() <= cutoff);
  });
}
