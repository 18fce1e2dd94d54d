import { qualifiedName, type TableSchema } from '../sql/schema.ts';
import type { Dataset } from './dataset.ts';
import { goldSchema, silverTablesOf } from './tables.ts';

type Declared = Pick<Dataset, 'silver' | 'gold' | 'freshness'>;

/** The table that a dataset's `freshness` is judged on. Gold comes first, since that is what people read. */
export function judgedTable({ freshness, ...dataset }: Declared): TableSchema | undefined {
  if (!freshness) return undefined;
  const { table, column = '', by = column } = freshness;
  return candidatesOf(dataset).find((each) =>
    table ? qualifiedName(each) === table : Object.hasOwn(each.columns, column) && Object.hasOwn(each.columns, by),
  );
}

export function* freshnessMistakes(dataset: Declared): Iterable<string> {
  if (!dataset.freshness) return;
  const { table, column, by, values } = dataset.freshness;
  const judged = judgedTable(dataset);
  if (values && !by) yield 'values needs by, the column that holds them';
  if (!column) {
    yield 'name the column, a date or a timestamp, that says how recent a row is';
  } else if (!judged) {
    const known = candidatesOf(dataset).map(qualifiedName).join(', ');
    yield table
      ? `there is no table ${table}. Choose from ${known}`
      : `none of its tables has the ${by ? `columns ${column} and ${by}` : `column ${column}`}`;
  } else {
    const typeOf = (name: string): string => judged.columns[name]?.[0] ?? 'not declared';
    const is = (name: string): string => `the column ${name} of ${qualifiedName(judged)} is ${typeOf(name)}`;
    if (!['date', 'timestamp'].includes(typeOf(column))) yield `${is(column)}, and must be date or timestamp`;
    if (by && !['string', 'integer', 'long'].includes(typeOf(by)))
      yield `${is(by)}, and must be string, integer or long`;
  }
}

function candidatesOf(dataset: Pick<Dataset, 'silver' | 'gold'>): TableSchema[] {
  return [...dataset.gold.map(goldSchema), ...silverTablesOf(dataset)];
}
