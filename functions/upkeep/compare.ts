import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Dataset, GoldModel } from '../../lake/dataset/dataset.ts';
import { sqlFor, subquery } from '../../lake/dataset/dataset-sql.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import type { Lake } from '../../lake/lake.ts';
import { identifier, literal } from '../../lake/sql/quoting.ts';
import { type ColumnType, castColumns, duckDbType, forAthena, isDecimal } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { LakeError, UsageError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import { runModel } from '../gold/compute.ts';
import { inputsOf } from '../gold/inputs.ts';
import { asInput } from '../gold/sources.ts';
import type { Athena } from './verify/athena.ts';

export interface Comparison {
  readonly rows: { readonly duckdb: number; readonly athena: number };
  /** How many keys differ between the engines. */
  readonly differing: number;
  readonly examples: readonly string[];
}

/** Athena gives its rows a thousand to a request. */
const MOST_ROWS = 1_000_000;
const EXAMPLES = 10;

/** Runs a model in DuckDB and in Athena, on the tables as they are, and compares the rows by key. It writes nothing. */
export async function compareEngines(
  lake: Lake,
  dataset: Dataset,
  model: GoldModel,
  athena: Athena,
): Promise<Comparison> {
  const known = [dataset, ...(dataset.upstream ?? [])].flatMap(tablesOf).map((schema) => ({ schema, files: [] }));
  const read = inputsOf([model.sql], known).map(({ schema }) => schema);
  const pinned = await mapConcurrently(read, async (schema) => ({ schema, snapshot: await lake.log(schema).latest() }));

  const engine = await lake.engine();
  const reading = { model, inputs: pinned.map((table) => asInput(lake, table)), partitions: undefined };
  await runModel(lake, dataset, reading, (rows) =>
    engine.run(`create or replace temp table compared as select ${castColumns(model.columns)} from ${rows}`),
  );
  const duckdb = await engine.count('compared');
  if (duckdb > MOST_ROWS) {
    throw new UsageError(
      `gold.${model.name} gives ${count(duckdb, 'row')}, and ${count(MOST_ROWS)} can be compared. Use a stack that holds a part of the data.`,
    );
  }
  const theirs = await fromAthena(lake, model, athena);
  for (const { schema, snapshot } of pinned) {
    const log = lake.log(schema);
    if ((await log.latest())?.version !== snapshot?.version)
      throw new LakeError(`${log.name} changed meanwhile. Compare again when no run is under way.`);
  }

  const found = await engine.rows<{ differing: number; example: string }>(differences(model, 'compared', theirs));
  const rows = { duckdb, athena: await engine.count(theirs) };
  return { rows, differing: found[0]?.differing ?? 0, examples: found.map(({ example }) => example) };
}

/** A subquery over Athena's rows, which come as text so that nothing is rounded on the way. */
async function fromAthena(lake: Lake, model: GoldModel, athena: Athena): Promise<string> {
  const columns = Object.entries(model.columns);
  const texts = columns.map(([name, [type]]) => `cast(${forAthena(name, type)} as varchar)`);
  const { rows } = await athena(
    `select ${texts.join(', ')} from ${subquery(sqlFor('athena', model.sql))} limit ${MOST_ROWS + 1}`,
  );
  const path = lake.scratchPath('athena.json');
  await pipeline(async function* (): AsyncIterable<string> {
    for await (const cells of rows) yield `${JSON.stringify({ cells })}\n`;
  }, createWriteStream(path));
  const named = columns.map(([name], at) => `cells[${at + 1}] as ${identifier(name)}`);
  return `(select ${named.join(', ')} from read_json(${literal(path)}, format = 'newline_delimited', columns = {cells: 'varchar[]'}))`;
}

function differences({ columns, key }: GoldModel, ours: string, theirs: string): string {
  const sides = (name: string): [string, string] => [`duckdb.${identifier(name)}`, `athena.${identifier(name)}`];
  const same = (name: string): string => isSame(columns[name]?.[0] as ColumnType, ...sides(name));
  const shown = (value: string): string => `coalesce(${value}::varchar, 'null')`;
  const keyText = key.map(
    (name) => `${literal(`${name}=`)} || ${shown(`coalesce(${sides(name).map((side) => `${side}::varchar`)})`)}`,
  );
  const unlike = Object.keys(columns).map((name) => {
    const [duckdb, athena] = sides(name).map(shown);
    return `if(${same(name)}, null, concat(${literal(`${name} is `)}, ${duckdb}, ' in DuckDB and ', ${athena}, ' in Athena'))`;
  });
  return `
    select count(*) over () as differing, concat_ws(', ', ${keyText.join(', ')}) || ': ' || difference as example
    from (select *, true as _there from ${ours}) as duckdb
    full join (select *, true as _there from ${theirs}) as athena
      on ${key.map((name) => comparable(columns[name]?.[0] as ColumnType, ...sides(name)).join(' is not distinct from ')).join(' and ')},
    lateral (select case
      when athena._there is null then 'only DuckDB has it'
      when duckdb._there is null then 'only Athena has it'
      else concat_ws('; ', ${unlike.join(', ')})
    end as difference)
    where difference <> ''
    order by example limit ${EXAMPLES}`;
}

/** DuckDB's value and Athena's text in one type. Whole numbers stay text, since a cast would round 3.5. */
function comparable(type: ColumnType, value: string, text: string): [string, string] {
  const isTyped = type === 'double' || type === 'timestamp' || isDecimal(type);
  return isTyped ? [value, `try_cast(${text} as ${duckDbType(type)})`] : [`${value}::varchar`, text];
}

/** Engines add floating-point numbers in different orders, so those need agree only to nine digits. */
function isSame(type: ColumnType, value: string, text: string): string {
  const [ours, theirs] = comparable(type, value, text);
  const equal = `${ours} is not distinct from ${theirs}`;
  return type === 'double'
    ? `(${equal} or isfinite(${ours}) and abs(${ours} - ${theirs}) <= 1e-9 * abs(${ours}))`
    : equal;
}
