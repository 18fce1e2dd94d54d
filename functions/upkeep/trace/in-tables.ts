import type { Upsert } from '../../../lake/dataset/silver-table.ts';
import { displacedSchema, historySchema, silverSchema } from '../../../lake/dataset/tables.ts';
import { dataFilesOf, relationOf } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { BRONZE_FILES, QUARANTINE } from '../../../lake/ops-tables.ts';
import { identifier, literal, literals } from '../../../lake/sql/quoting.ts';
import { duckDbType, type TableSchema } from '../../../lake/sql/schema.ts';
import { findRelated, type Stored } from '../../silver/merge/related.ts';
import { INCOMING } from '../../silver/merge/target.ts';
import { type Sighting, sightingsIn } from './sightings.ts';
import { hasKey, type Subject } from './subject.ts';

/** A file, and a batch that brought it. */
export interface Lead {
  readonly batchId: string;
  readonly file: string;
}

/** What the tables still hold of a row, however long ago it came. */
export interface InTables {
  /** The rows that have its key or share a name with it. Those that are not current have been displaced. */
  readonly rows: readonly (Sighting & { readonly isCurrent: boolean })[];
  readonly quarantined: readonly (Lead & { readonly rule: string })[];
  /** The files that any of those, or the table's history, came from. */
  readonly leads: readonly Lead[];
}

/** A row that is quarantined in every snapshot has a lead in each. */
const MOST_LEADS = 50;

export async function inTables(lake: Lake, subject: Subject): Promise<InTables> {
  const { table } = subject;
  const engine = await lake.engine();
  const columns = Object.entries(table.columns).map(([name, [type]]) => {
    const value = subject.key.find(({ column }) => column === name)?.sql ?? `null::${duckDbType(type)}`;
    return `${value} as ${identifier(name)}`;
  });
  // The merge's own search finds them, given a batch that holds only this key.
  await engine.run(`create or replace temp view ${INCOMING} as select ${columns}`);
  const displaced = (table.merge as Upsert).aliases ? await stored(lake, displacedSchema(table)) : undefined;
  await findRelated(lake, table, await stored(lake, silverSchema(table)), displaced);
  const rows = await sightingsIn<{ isCurrent: boolean }>(engine, subject, 'related', { isCurrent: `_home = 'table'` });

  const quarantined = await inQuarantine(lake, subject);
  const files = [...rows.map(({ file }) => file), ...(await inHistory(lake, subject))];
  const landed = await engine.rows<Lead>(`
    select batch_id as batchId, source_file as file
    from ${await ownPart(lake, subject, BRONZE_FILES)}
    where source_file in (${literals([...files, null])})
    qualify row_number() over (partition by source_file order by started_at desc) <= 3`);
  return { rows, quarantined, leads: [...landed, ...quarantined.slice(0, MOST_LEADS)] };
}

async function inQuarantine(lake: Lake, subject: Subject): Promise<InTables['quarantined']> {
  const { table, key } = subject;
  const matches = key.map(({ column, sql }) => {
    const type = duckDbType(table.columns[column]?.[0] ?? 'string');
    return `try_cast(json_extract_string(record, ${literal(`/${column}`)}) as ${type}) = ${sql}`;
  });
  return (await lake.engine()).rows(`
    select batch_id as batchId, source_file as file, rule
    from ${await ownPart(lake, subject, QUARANTINE)}
    where table_name = ${literal(table.name)} and ${matches.join(' and ')}
    order by started_at desc`);
}

async function inHistory(lake: Lake, subject: Subject): Promise<string[]> {
  const { table } = subject;
  if (table.merge.mode !== 'snapshot' || !table.merge.history) return [];
  const history = await (await stored(lake, historySchema(table))).relation();
  const versions = await (await lake.engine()).rows<{ file: string }>(
    `select source_file as file from ${history} where ${hasKey(subject)} order by valid_from desc limit ${MOST_LEADS}`,
  );
  return versions.map(({ file }) => file);
}

async function ownPart(lake: Lake, { dataset }: Subject, schema: TableSchema): Promise<string> {
  const { files, relation } = await stored(lake, schema);
  return relation(files.filter(({ partition }) => partition === dataset.name));
}

/** Unlike a draft, this creates no table that is missing. */
async function stored(lake: Lake, schema: TableSchema): Promise<Stored> {
  const log = lake.log(schema);
  const files = dataFilesOf(log.root, await log.latest());
  return { files, relation: (chosen = files) => relationOf(lake, schema, chosen) };
}
