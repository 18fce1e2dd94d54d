import type { Dataset } from '../../lake/dataset/dataset.ts';
import {
  blaming,
  checkShape,
  duckDbReason,
  isValueError,
  placeOf,
  prepare,
  subquery,
} from '../../lake/dataset/dataset-sql.ts';
import { recordFormatOf } from '../../lake/dataset/record-format.ts';
import { type NamedRule, rulesOf } from '../../lake/dataset/rules.ts';
import type { SilverTable } from '../../lake/dataset/silver-table.ts';
import type { Lake } from '../../lake/lake.ts';
import { readRecords } from '../../lake/read/records.ts';
import type { Engine } from '../../lake/sql/engine.ts';
import { identifier, literal, literals } from '../../lake/sql/quoting.ts';
import { castColumns } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { DamagedFileError, DatasetError, InputError } from '../../lake/support/errors.ts';
import type { LandedFile, Manifest } from '../ledger/manifest.ts';

/**
 * Files are read a group at a time, so memory does not grow with the batch. DuckDB gives a table one thread for each
 * 122,880 rows, so a much smaller group would be cleaned on one core.
 */
const GROUP_BYTES = 256 * 2 ** 20;
const GROUP_FILES = 256;
const USUAL_GZIP_RATIO = 10;

const BRONZE_REMEDY = 'Put the file back from a backup, or delete it and import or fetch its data again.';

/** One table's share of a batch: cleaned, typed and marked by the rules, in scratch files. */
export interface StagedTable {
  readonly table: SilverTable;
  readonly files: LandedFile[];
  readonly parts: string[];
  read: number;
}

export interface StagedBatch {
  readonly tables: readonly StagedTable[];
  /** The batch's files, each with the time of capture that counts. */
  readonly files: readonly LandedFile[];
}

/** The staged rows: the silver columns, `_row`, `_broke_<n>` for each rule, and `_rule` and `_record` if quarantined. */
export function stagedRows({ parts }: StagedTable): string {
  return `(
    select * exclude (file_row_number), (file_index::bigint << 32) + file_row_number as _row
    from read_parquet([${literals(parts)}], file_row_number = true, hive_partitioning = false))`;
}

/** Verifies and reads a batch's files, and runs each table's SQL and rules over their records. */
export async function stageBatch(lake: Lake, dataset: Dataset, batch: Manifest, folder: string): Promise<StagedBatch> {
  const engine = await lake.engine();
  const formats = Object.fromEntries(dataset.silver.map((table) => [table.name, recordFormatOf(dataset, table)]));
  const tables = dataset.silver.map((table): StagedTable => ({ table, files: [], parts: [], read: 0 }));
  const files: LandedFile[] = [];

  for (const group of groupsOf(batch.files)) {
    lake.reporter.progress(`${dataset.name}: reading files`, files.length, batch.files.length);
    const raw = await mapConcurrently(group, async (file) => ({
      path: await verified(lake, file),
      name: file.origin,
      tags: file.tags,
    }));
    const found = await readRecords(engine, formats, raw, folder);
    for (const { file: index, format, rows, capturedAt } of found) {
      const own = batch.filesTellTime && capturedAt ? { capturedAt: capturedAt.toISOString() } : {};
      const file = { ...(group[index] as LandedFile), ...own };
      const staged = tables.find(({ table }) => table.name === format) as StagedTable;
      if (!files.some(({ key, origin }) => key === file.key && origin === file.origin)) files.push(file);
      staged.files.push(file);
      staged.read += rows;
    }
    await prepare(engine, dataset);
    for (const staged of tables.filter(({ table }) => found.some(({ format }) => format === table.name))) {
      const part = `${folder}/${staged.table.name}-${staged.parts.length}.parquet`;
      await clean(engine, dataset, staged.table, { ...batch, files: group }, part);
      staged.parts.push(part);
    }
    for (const file of group) lake.forget(file.key);
  }
  return { tables: tables.filter((staged) => staged.parts.length > 0), files };
}

async function clean(
  engine: Engine,
  dataset: Dataset,
  table: SilverTable,
  group: Manifest,
  part: string,
): Promise<void> {
  const place = placeOf(dataset, `silver.${table.name}`);
  await engine.run(`
    create or replace temp view records as
    select * exclude (_file, _captured_at, _problem), {file: _file, captured_at: _captured_at, problem: _problem} as provenance
    from raw.${identifier(table.name)}`);
  const sql = table.sql ?? 'select * from records';
  const returned = await checkShape(engine, place, sql, table.columns);
  if (!returned.includes('provenance')) {
    throw new DatasetError(`${place}: its SQL must pass on the column provenance, which ties a row to its file.`);
  }

  const rules = rulesOf(dataset, table);
  const broken = rules.map((rule, n) => `coalesce(not (${rule.check}\n), false) as _broke_${n}`);
  const filed = rules.flatMap((rule, n) =>
    rule.severity === 'quarantine' ? `when _broke_${n} then ${literal(rule.name)}` : [],
  );
  const record = returned
    .filter((name) => name !== 'provenance')
    .map((name) => `${literal(name)}: ${identifier(name)}`);
  const ofFile = (values: (string | Date)[]): string => `[${literals(values)}][provenance.file + 1]`;
  const captured = ofFile(group.files.map((file) => new Date(file.capturedAt)));
  const statement = `
    copy (
      select
        ${castColumns(table.columns)},
        ${ofFile(group.files.map((file) => file.key))} as source_file,
        ${group.filesTellTime ? `coalesce(provenance.captured_at, ${captured})` : captured} as captured_at,
        ${literal(new Date(group.landedAt))} as ingested_at,
        columns('^_broke_'),
        case ${filed.join(' ')} end as _rule,
        case when _rule is not null then to_json({${record.join(', ')}, _problem: provenance.problem})::varchar end as _record
      from (select *, ${broken.join(', ')} from ${subquery(sql)})
    ) to ${literal(part)} (format parquet, compression uncompressed, dictionary_size_limit 256, row_group_size 20480, write_bloom_filter false)`;
  try {
    await blaming(place, () => engine.run(statement));
  } catch (error) {
    if (error instanceof DatasetError) await blameRule(engine, place, sql, rules);
    if (!isValueError(error)) throw error;
    throw new InputError(
      `${place}: its SQL cannot take a value in ${namesOf(group.files)}. ${duckDbReason(error)}. ` +
        'Use try_cast and a rule, so that such a row is quarantined.',
    );
  }
}

/** The rules run as one statement, so only trying each alone shows which of them is wrong. */
async function blameRule(engine: Engine, place: string, sql: string, rules: readonly NamedRule[]): Promise<void> {
  for (const { name, check } of rules) {
    await blaming(`${place}, rule ${name}`, () => engine.run(`select not (${check}\n) from ${subquery(sql)} limit 0`));
  }
}

/** Names a few files for a message. */
export function namesOf(files: readonly LandedFile[]): string {
  const shown = files.slice(0, 3).map((file) => file.origin);
  return shown.join(', ') + (files.length > shown.length ? ` and ${files.length - shown.length} more files` : '');
}

/** A batch whose own file is damaged fails, where a damaged table stops the run. */
export class DamagedBatchError extends DamagedFileError {}

function verified(lake: Lake, file: LandedFile): Promise<string> {
  return lake.verifiedFile(file.key, file.sha256, BRONZE_REMEDY).catch((error: unknown) => {
    throw error instanceof DamagedFileError ? new DamagedBatchError(error.message) : error;
  });
}

function* groupsOf(files: readonly LandedFile[]): Iterable<LandedFile[]> {
  let group: LandedFile[] = [];
  let bytes = 0;
  for (const file of files) {
    const size = file.bytes * (file.key.endsWith('.gz') ? USUAL_GZIP_RATIO : 1);
    if (group.length === GROUP_FILES || (group.length > 0 && bytes + size > GROUP_BYTES)) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(file);
    bytes += size;
  }
  if (group.length > 0) yield group;
}
