import type { Config } from '../../../lake/config.ts';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { lineageOf } from '../../../lake/dataset/lineage.ts';
import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { tablesOf } from '../../../lake/dataset/tables.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier, literal } from '../../../lake/sql/quoting.ts';
import { duckDbType, qualifiedName, type TableSchema } from '../../../lake/sql/schema.ts';
import { UsageError } from '../../../lake/support/errors.ts';
import { edgesAround } from '../../../lake/support/graph.ts';

/** The row that is asked about. */
export interface Subject {
  readonly dataset: Dataset;
  readonly table: SilverTable;
  /** Each column of the key, with its value as it was given and as SQL. */
  readonly key: readonly { readonly column: string; readonly given: string; readonly sql: string }[];
}

type Owned = Pick<Subject, 'dataset' | 'table'>;

/** A row comes from a file only in silver, so any other table stands for the one upstream of it that has its key. */
export async function subjectOf(lake: Lake, config: Config, name: string, values: readonly string[]): Promise<Subject> {
  const engine = await lake.engine();
  const schema = findTable(config, name);
  const { dataset, table } = await silverBehind(engine, config, schema);
  if (table.merge.mode === 'append') {
    throw new UsageError(
      `silver.${table.name} appends, so no key names a row. Query its source_file, which ops.bronze_files describes.`,
    );
  }
  if (values.length !== schema.key.length) {
    throw new UsageError(
      `The key of ${qualifiedName(schema)} is (${schema.key.join(', ')}). Give one value for each, in that order.`,
    );
  }
  const key: Subject['key'][number][] = [];
  for (const [at, column] of schema.key.entries()) {
    const [given = '', [type = 'string'] = []] = [values[at], table.columns[column]];
    const sql = `try_cast(${literal(given)} as ${duckDbType(type)})`;
    const wouldRound = ['integer', 'long'].includes(type) && !/^\s*[+-]?\d+\s*$/.test(given);
    if (wouldRound || (await engine.count(`(select ${sql} as value) where value is null`)) > 0)
      throw new UsageError(`"${given}" is not a value of ${column}, whose type is ${type}.`);
    key.push({ column, given, sql });
  }
  return { dataset, table, key };
}

/** An SQL condition for the rows that have the subject's own key. */
export function hasKey({ key }: Subject): string {
  return key.map(({ column, sql }) => `${identifier(column)} = ${sql}`).join(' and ');
}

function findTable({ datasets }: Config, name: string): TableSchema {
  const tables = datasets.flatMap(tablesOf);
  const wanted = [name, `silver.${name}`, `gold.${name}`].map((each) => each.toLowerCase());
  const [found] = wanted.flatMap((each) => tables.filter((table) => qualifiedName(table) === each));
  if (found) return found;
  throw new UsageError(`No dataset has the table ${name}. Choose from: ${tables.map(qualifiedName).join(', ')}.`);
}

async function silverBehind(engine: Engine, { datasets }: Config, schema: TableSchema): Promise<Owned> {
  const name = qualifiedName(schema);
  const all = datasets.flatMap((dataset) => dataset.silver.map((table) => ({ dataset, table })));
  const own = all.find(({ table }) => `silver.${table.name}` === name);
  if (own) return own;

  const lineages = await Promise.all(datasets.map((dataset) => lineageOf(engine, dataset)));
  const edges = edgesAround(
    lineages.flatMap((lineage) => lineage.edges),
    name,
    'upstream',
  );
  const upstream = all.filter(({ table }) => edges.some(({ from }) => from === `silver.${table.name}`));
  const [only, ...others] = upstream.filter(({ table }) => `${table.key.toSorted()}` === `${schema.key.toSorted()}`);
  if (only && others.length === 0 && schema.key.length > 0) return only;
  const choices = upstream.map(({ table }) => `silver.${table.name} (${table.key.join(', ')})`);
  throw new UsageError(
    `A row of ${name} is not one row of a file. Trace those that it is made from: ${choices.join(', ') || 'it has none'}.`,
  );
}
