import type { Dataset } from '../../lake/dataset/dataset.ts';
import { prepare } from '../../lake/dataset/dataset-sql.ts';
import { recordFormatOf } from '../../lake/dataset/record-format.ts';
import type { Lake } from '../../lake/lake.ts';
import { type RawFile, readRecords } from '../../lake/read/records.ts';
import { literals } from '../../lake/sql/quoting.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { DamagedFileError, InputError } from '../../lake/support/errors.ts';
import { isWritable } from '../../lake/support/time.ts';
import type { Batch } from '../ledger/manifest.ts';
import { clean } from './clean.ts';
import type { CleanedFile, CleanedTable, Share } from './cleaned.ts';
import { DamagedBatchError } from './refusal.ts';

/**
 * Files are read a group at a time, so memory does not grow with the batch. DuckDB gives a table one thread for each
 * 122,880 rows, so a much smaller group would be cleaned on one core.
 */
const GROUP_BYTES = 256 * 2 ** 20;
const GROUP_FILES = 256;

/** About how much larger than its file the text in it is, by the file's extension. */
const PACKED = /\.(gz|zip|xlsx|parquet)$/;
const USUAL_PACKING_RATIO = 10;

const BRONZE_REMEDY = 'Put the file back from a backup, or delete it and import or fetch its data again.';

/** Verifies and reads some batches' files, and cleans each table's records into scratch files in `folder`. */
export async function readBatches(
  lake: Lake,
  dataset: Dataset,
  batches: readonly Batch[],
  folder: string,
): Promise<CleanedTable[]> {
  const engine = await lake.engine();
  const formats = Object.fromEntries(dataset.silver.map((table) => [table.name, recordFormatOf(dataset, table)]));
  const files = batches
    .flatMap((batch) => batch.files.map((file) => ({ ...file, batch })))
    .map((file, index) => ({ ...file, index }));
  const tables = dataset.silver.map((table) => ({ table, files: [] as Share[], parts: [] as string[] }));

  for (const group of groupsOf(files)) {
    lake.reporter.progress(`${dataset.name}: reading files`, group[0]?.index, files.length);
    const found = await readRecords(
      engine,
      formats,
      await mapConcurrently(group, (file) => opened(lake, file)),
      folder,
    );
    await prepare(engine, dataset);
    for (const { table, files: shares, parts } of tables) {
      const own = found.filter(({ format }) => format === table.name).toSorted((a, b) => a.file - b.file);
      const read = own.map(({ file, rows, capturedAt, lacking = [], warnings = [] }): Share => {
        return { ...timed(group[file] as CleanedFile, capturedAt), rows, lacking, warnings };
      });
      if (read.length === 0) continue;
      const part = `${folder}/${table.name}-${parts.length}.parquet`;
      await clean(engine, dataset, { table, files: read, firstFile: group[0]?.index ?? 0 }, part);
      shares.push(...read);
      parts.push(part);
    }
    for (const file of group) lake.forget(file.key);
  }
  return tables
    .filter(({ parts }) => parts.length > 0)
    .map(({ table, files, parts }) => ({ table, files, rows: rowsIn(parts) }));
}

/** About how many bytes of text some files hold. */
export function textBytes({ key, bytes }: Pick<CleanedFile, 'key' | 'bytes'>): number {
  return bytes * (PACKED.test(key) ? USUAL_PACKING_RATIO : 1);
}

async function opened(lake: Lake, { key, sha256, origin, tags }: CleanedFile): Promise<RawFile> {
  const path = await lake.verifiedFile(key, sha256, BRONZE_REMEDY).catch((error: unknown) => {
    throw error instanceof DamagedFileError ? new DamagedBatchError(error.message) : error;
  });
  return { path, name: origin, tags };
}

/** In an import without `--as-of`, the time that a file gives for itself is its time of capture. */
function timed(file: CleanedFile, stated: Date | undefined): CleanedFile {
  const time = (file.batch.filesTellTime && stated) || new Date(file.capturedAt);
  if (isWritable(time)) return { ...file, capturedAt: time.toISOString() };
  throw new InputError(
    `${file.origin} has a time of capture outside the years 1 to 9999. Import it with --as-of its real time.`,
  );
}

function rowsIn(parts: readonly string[]): string {
  return `(
    select * exclude (file_row_number), (file_index::bigint << 32) + file_row_number as _row
    from read_parquet([${literals(parts)}], file_row_number = true, hive_partitioning = false))`;
}

function* groupsOf(files: readonly CleanedFile[]): Iterable<CleanedFile[]> {
  let group: CleanedFile[] = [];
  let bytes = 0;
  for (const file of files) {
    if (group.length === GROUP_FILES || (group.length > 0 && bytes + textBytes(file) > GROUP_BYTES)) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(file);
    bytes += textBytes(file);
  }
  if (group.length > 0) yield group;
}
