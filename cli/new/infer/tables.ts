import { listOf } from '../../../lake/read/layout.ts';
import { identifier } from '../../../lake/sql/quoting.ts';
import { count } from '../../../lake/support/words.ts';
import type { Field, Reading } from '../shapes/reading.ts';
import { quoted } from '../text/code.ts';
import { type Column, USUAL_MARKS } from './column.ts';
import { derivation } from './derived.ts';
import { findKey, type Key } from './key.ts';
import { RECORDS, typeColumns, type Workbench } from './typing.ts';

/** The most of its parent's values that a child repeats, where the parent has no key. */
const MOST_INHERITED = 12;

/** A silver table, as the sample shows it. */
export interface Table {
  readonly reading: Reading;
  readonly columns: readonly Column[];
  readonly key: Key | undefined;
  /** The rows that silver will hold, and those that the reader sets aside, such as a row of totals. */
  readonly rows: number;
  readonly setAside: number;
  readonly parent?: Table;
  readonly notes: readonly string[];
}

/** The reading's table, and then one for each list inside its records. */
export async function tablesOf(bench: Workbench, reading: Reading): Promise<Table[]> {
  // Records that hold nothing but lists are no table themselves.
  const table = reading.fields.length > 0 ? await tableOf(bench, reading) : undefined;
  const { children = [] } = reading;
  const own = table?.columns.filter(({ field }) => !field.isInherited) ?? [];
  // A day that only groups its rates is a column of theirs.
  const isGroup = own.length <= 1 && children.length === 1 && children[0]?.isNeverEmpty;
  const tables = table && !isGroup ? [table] : [];
  for (const child of children) {
    const inherited = table ? inheritance(table, !!isGroup) : [];
    let family = await tablesOf(bench, await child.read(inherited, false));
    if (table?.key && family[0] && !family[0].key) family = await tablesOf(bench, await child.read(inherited, true));
    tables.push(...family.map((one) => ({ ...one, parent: one.parent ?? (isGroup ? undefined : table) })));
  }
  return tables;
}

function inheritance({ columns, key }: Table, isGroup: boolean): Field[] {
  const isKey = ({ name }: Column): boolean => key?.columns.includes(name) ?? false;
  const passed = key && !isGroup ? columns.filter(isKey) : columns.slice(0, MOST_INHERITED);
  return passed.map((column) => ({
    ...column.field,
    label: column.name,
    identifies: isKey(column) || (isGroup && column.guess.type !== 'double'),
  }));
}

async function tableOf(bench: Workbench, reading: Reading): Promise<Table> {
  const { engine, keywords } = bench;
  const typed = await typeColumns(bench, reading);
  const derived = typed.map((column) => ({ ...column, sql: derivation(column, typed, keywords) }));
  await engine.run(`
    create or replace temp view cleaned as
    select ${derived.map(({ name, sql }) => `${sql ?? identifier(name)} as ${identifier(name)}`).join(', ')},
      _captured_at as _captured
    from ${RECORDS}
    where _problem is null`);
  const read = await engine.count('cleaned');
  const setAside = (await engine.count(RECORDS)) - read;

  const columns: Column[] = [];
  for (const column of derived) {
    const spread = await engine.row<Pick<Column, 'filled' | 'distinct' | 'chance'>>(`
      with counts as (select count(${identifier(column.name)}) as n from cleaned group by ${identifier(column.name)})
      select
        coalesce(sum(n), 0) as filled,
        count(*) filter (n > 0) as distinct,
        coalesce(sum(n * (n - 1)) / ${Math.max(1, read * (read - 1))}, 0) as chance
      from counts`);
    columns.push({ ...column, ...spread });
  }
  const key = read > 0 ? await findKey(engine, 'cleaned', columns, read, reading.capturedAt !== undefined) : undefined;
  const rows = key?.repeats
    ? await engine.count(`(select distinct ${key.columns.map(identifier)} from cleaned)`)
    : read;
  const notes = [
    ...(reading.notes ?? []),
    ...columns.flatMap(notesOn),
    ...(key?.repeats
      ? [
          `Its ${count(read, 'record')} are captures of ${count(rows, 'key')}, and the latest of each is kept. If each file is the whole table, make merge a snapshot.`,
        ]
      : []),
    ...(key
      ? []
      : [
          'No key is sure to be unique, so every row is appended. A file that overlaps an earlier one repeats its rows.',
        ]),
    ...(setAside > 0 ? [`${count(setAside, 'row')} will be quarantined, as totals or as no record at all.`] : []),
  ];
  return { reading, columns, key, rows, setAside, notes };
}

function notesOn({ name, guess, profile, sql }: Column): string[] {
  const marks = guess.type === 'string' ? [] : profile.marks.filter((mark) => !USUAL_MARKS.test(mark));
  return [
    sql ? 'is local time, and its sql turns it into UTC' : guess.note,
    marks.length > 0 && `is null where the sample has ${listOf(marks.map(quoted))}`,
  ].flatMap((note) => (note ? `${name} ${note}.` : []));
}
