import { COLUMN_TYPES, isColumnType, type TableDefinition } from '../sql/schema.ts';

export const NAME = /^[a-z][a-z0-9_]*$/;
export const NAMING = 'use lower-case letters, digits and underscores, starting with a letter';

export const EMPTY_KEY = 'its key is empty. Name the columns that identify a row';

type MaybeKeyed = Omit<TableDefinition, 'key'> & Partial<Pick<TableDefinition, 'key'>>;

export function* tableMistakes(table: MaybeKeyed): Iterable<string> {
  if (!NAME.test(table.name)) yield `for its name, ${NAMING}`;
  for (const [name, [type]] of Object.entries(table.columns)) {
    if (!NAME.test(name)) yield `for the column "${name}", ${NAMING}`;
    if (!isColumnType(type)) {
      yield `the column ${name} has the type "${type}". Choose from ${COLUMN_TYPES}`;
    }
  }
  yield* undeclared(table, 'key', table.key ?? []);
  yield* undeclared(table, 'partitionBy', [table.partitionBy]);
  const partitionType = table.columns[table.partitionBy ?? '']?.[0];
  if (partitionType && !['integer', 'date', 'string'].includes(partitionType)) {
    yield `the partition column ${table.partitionBy} is ${partitionType}, and must be integer, date or string`;
  }
}

export function* undeclared(
  table: Pick<TableDefinition, 'columns'>,
  where: string,
  names: readonly (string | undefined)[],
): Iterable<string> {
  for (const name of names) {
    if (name === undefined || name in table.columns) continue;
    yield `${where} names the column ${name}, which is not declared. Its columns are ${Object.keys(table.columns).join(', ')}`;
  }
}
