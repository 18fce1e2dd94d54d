import type { Dataset } from '../../lake/dataset/dataset.ts';
import { blaming, checkShape, duckDbReason, isValueError, placeOf, subquery } from '../../lake/dataset/dataset-sql.ts';
import { type NamedRule, rulesOf } from '../../lake/dataset/rules.ts';
import type { SilverTable } from '../../lake/dataset/silver-table.ts';
import { BORROWED, silverSchema, TAGS } from '../../lake/dataset/tables.ts';
import type { Engine } from '../../lake/sql/engine.ts';
import { identifier, literal } from '../../lake/sql/quoting.ts';
import { castColumns } from '../../lake/sql/schema.ts';
import { DatasetError, MismatchError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import { byFile, namesOf, type Share } from './cleaned.ts';
import { borrowable, unknownColumnsSql } from './merge/borrow.ts';
import { deletionOf } from './merge/identity.ts';
import { UnfitBatchError } from './refusal.ts';

/** A table's records in `raw`, and the files that they came from. `firstFile` is the index of the raw `_file` 0. */
export interface Records {
  readonly table: SilverTable;
  readonly files: readonly Share[];
  readonly firstFile: number;
}

const PART_OPTIONS =
  'format parquet, compression uncompressed, dictionary_size_limit 256, row_group_size 20480, write_bloom_filter false';

/** Runs a table's SQL and rules over its records, and writes the rows that `CleanedTable` describes to the file `part`. */
export async function clean(engine: Engine, dataset: Dataset, records: Records, part: string): Promise<void> {
  const { table, files } = records;
  const place = placeOf(dataset, `silver.${table.name}`);
  await engine.run(`
    create or replace temp view records as
    select
      * exclude (_file, _captured_at, _problem),
      {file: _file, captured_at: _captured_at, problem: _problem, record: hash(rowid)} as provenance
    from raw.${identifier(table.name)}`);
  const sql = table.sql ?? 'select * from records';
  const returned = await checkShape(engine, place, sql, table.columns);
  if (!returned.includes('provenance')) {
    throw new DatasetError(`${place}: its SQL must pass on the column provenance, which ties a row to its file.`);
  }

  const rules = rulesOf(dataset, table);
  try {
    await blaming(place, () =>
      engine.run(`copy (${cleanedSql(records, sql, returned, rules)}) to ${literal(part)} (${PART_OPTIONS})`),
    );
  } catch (error) {
    if (error instanceof DatasetError) await blameRule(engine, place, sql, rules);
    if (!isValueError(error)) throw error;
    throw new MismatchError(
      `${place}: its SQL cannot take a value in ${namesOf(files)}. ${duckDbReason(error)}. ` +
        'Use try_cast and a rule, so that such a row is quarantined.',
    );
  }
  if (table.sql) await refuseUnevenSql(engine, place, files, part);
}

/** SQL for a row as the quarantine shows it. DuckDB would write the decimal 0.5 as .5, which is not JSON. */
export function recordJson({ columns }: SilverTable, names: readonly string[], problem: string): string {
  const isFraction = (name: string): boolean => /^decimal\((\d+),\1\)$/.test(columns[name]?.[0] ?? '');
  const values = names.map((name) => `${literal(name)}: ${identifier(name)}${isFraction(name) ? '::varchar' : ''}`);
  return `to_json({${values.join(', ')}, _problem: ${problem}})::varchar`;
}

function cleanedSql(
  { table, files, firstFile }: Records,
  sql: string,
  returned: readonly string[],
  rules: readonly NamedRule[],
): string {
  const broken = rules.map((rule, n) => `coalesce(not (${rule.check}\n), false) as _broke_${n}`);
  const filed = rules.flatMap((rule, n) =>
    rule.severity === 'quarantine' ? `when _broke_${n} then ${literal(rule.name)}` : [],
  );
  const record = recordJson(
    table,
    returned.filter((name) => name !== 'provenance'),
    'provenance.problem',
  );
  const stated = `if(${byFile(files, ({ batch }) => batch.filesTellTime ?? false)}, provenance.captured_at, null)`;
  return `
    with returned as (select * ${asStored(table)}, provenance.file + ${firstFile} as _file from ${subquery(sql)}),
    marked as (select *, ${broken.join(', ')} from returned),
    cleaned as (
      select
        ${castColumns(table.columns)},
        ${byFile(files, (file) => file.key)} as source_file,
        coalesce(${stated}, ${byFile(files, (file) => file.capturedAt)}::timestamptz) as captured_at,
        ${byFile(files, ({ batch }) => batch.landedAt)}::timestamptz as ingested_at,
        _file,
        ${byFile(files, ({ batch }) => batch.number)} as _entry,
        provenance.record as _source_record,
        columns('^_broke_'),
        case ${filed.join(' ') || 'when false then null::varchar'} end as _rule,
        case when _rule is not null then ${record} end as _record
      from marked
    )
    select *, ${[`${deletionOf(table)} as _deleted`, ...hiddenColumns(table, files)].join(', ')}
    from cleaned`;
}

/** Gives keys the values that they will have when read back, or a row would never meet its own copy. */
function asStored({ columns, key = [], partitionBy }: SilverTable): string {
  const changes = Object.entries(columns).flatMap(([name, [type]]) => {
    const column = identifier(name);
    // Delta has no empty partition value, and -0.0 is 0.0.
    if (name === partitionBy && type === 'string') return `nullif(${column}::varchar, '') as ${column}`;
    return key.includes(name) && type === 'double' ? `${column}::double + 0 as ${column}` : [];
  });
  return changes.length > 0 ? `replace (${changes.join(', ')})` : '';
}

function hiddenColumns(table: SilverTable, files: readonly Share[]): string[] {
  const { hidden = {} } = silverSchema(table);
  if (TAGS in hidden) return [`${byFile(files, ({ tags }) => tags && JSON.stringify(tags))}::varchar as ${TAGS}`];
  if (!(BORROWED in hidden)) return [];
  // A column that is not itself a field may be made from any of them.
  const isField = (name: string): boolean => !table.sql || name in (table.records?.fields ?? table.columns);
  const conditions = borrowable(table).flatMap((name) => {
    const lacks = ({ lacking }: Share): boolean => (isField(name) ? lacking.includes(name) : lacking.length > 0);
    return files.some(lacks) ? [[name, byFile(files, lacks)] as const] : [];
  });
  return [`${unknownColumnsSql(conditions)} as ${BORROWED}`];
}

/** A count would miss a join that drops one record and doubles another, so each record's own mark is summed too. */
async function refuseUnevenSql(engine: Engine, place: string, files: readonly Share[], part: string): Promise<void> {
  const { rows, records, isEven } = await engine.row<{ rows: number; records: number; isEven: boolean }>(`
    select rows, records, rows = records and made is not distinct from given as isEven
    from (select count(*) as rows, sum(_source_record) as made from read_parquet(${literal(part)}, hive_partitioning = false)),
      (select count(*) as records, sum(provenance.record) as given from records)`);
  if (isEven) return;
  const made = `made ${count(rows, 'row')} from ${count(records, 'record')} in ${namesOf(files)}`;
  throw new UnfitBatchError(
    `${place}: its SQL ${made}${rows === records ? ', dropping some and repeating others' : ''}. It must make one from ` +
      'each, so use a left join on a unique key, and a rule to set rows aside. Then "lakesmith rebuild" loads this batch.',
  );
}

/** The rules run as one statement, so only trying each alone shows which of them is wrong. */
async function blameRule(engine: Engine, place: string, sql: string, rules: readonly NamedRule[]): Promise<void> {
  for (const { name, check } of rules) {
    await blaming(`${place}, rule ${name}`, () => engine.run(`select not (${check}\n) from ${subquery(sql)} limit 0`));
  }
}
