import { type Columns, type ColumnType, digitsOf, isDecimal } from '../../../lake/sql/schema.ts';
import type { Column } from '../infer/column.ts';
import { sqlName } from '../infer/derived.ts';
import type { Table } from '../infer/tables.ts';
import * as hint from '../text/hints.ts';
import { claim, spaced } from '../text/names.ts';
import { describe, grainOf } from './describe.ts';
import { fallbackOf, type Roles, rolesOf } from './roles.ts';

/** Past this many rows, a table is summed up rather than shown row for row. */
const MOST_ROWS = 100_000;

/** Past this many dates, it is summed up by month. */
const MOST_DAYS = 400;

/** A first gold table. Its SQL is given line by line. */
export interface Model {
  /** What follows the silver table's name in its own. */
  readonly suffix: string;
  readonly description: string;
  readonly key: readonly string[];
  readonly columns: Columns;
  readonly sql: readonly string[];
  /** SQL over the model for the number of silver rows that it accounts for. */
  readonly accounts: string;
  /** Whether it says more than that each row is there once. */
  readonly isTelling: boolean;
}

interface Output {
  readonly name: string;
  readonly type: ColumnType;
  readonly description: string;
  readonly sql?: string;
}

interface Design extends Pick<Model, 'suffix' | 'accounts' | 'isTelling'> {
  readonly grain: readonly Output[];
  readonly rest: readonly Output[];
  /** The clause after `from`. */
  readonly clause?: string;
}

type Quote = (column: Pick<Column, 'name'>) => string;

/** A series gets its changes, a list of things gets a ranking, and anything else is summed up by time and kind. */
export function modelOf(table: Table, silver: string, keywords: ReadonlySet<string>): Model {
  const quote: Quote = ({ name }) => sqlName(name, keywords);
  const roles = rolesOf(table);
  const { grain, rest, clause, ...about } = rowForRow(table, roles, quote) ?? summary(table, roles, quote);
  const all = [...grain, ...rest];
  const items = all.map(
    (one, n) => `  ${one.sql ? `${one.sql} as ` : ''}${quote(one)}${n < all.length - 1 ? ',' : ''}`,
  );
  const key = grain.map(({ name }) => name);
  return {
    ...about,
    description: `One row per ${grainOf(key)}.`,
    key,
    columns: Object.fromEntries(all.map(({ name, type, description }) => [name, [type, description]])),
    sql: ['select', ...items, `from silver.${silver}`, ...(clause ? [clause] : [])],
  };
}

function rowForRow(
  { columns, rows }: Table,
  { key, measures, time, kind, label }: Roles,
  quote: Quote,
): Design | undefined {
  const [measure] = measures;
  const others = key.filter((column) => column !== time);
  const isSeries = time && key.includes(time) && others.every(({ distinct }) => distinct <= rows / 2);
  if (!measure || key.length === 0 || rows > MOST_ROWS || (!isSeries && (time || kind))) return undefined;
  const [value, words] = [quote(measure), spaced(measure.name)];
  const taken = new Set(columns.map(({ name }) => name));
  const design = (suffix: string, added: Output): Design => ({
    suffix,
    grain: key.map(same),
    rest: [
      ...[label ?? [], measures].flat().map(same),
      { ...added, name: claim(`${measure.name}_${added.name}`, taken) },
    ],
    accounts: 'count(*)',
    isTelling: true,
  });
  if (!isSeries) {
    const sql = `rank() over (order by ${value} desc)`;
    return design('ranked', { name: 'rank', type: 'long', description: `1 for the greatest ${words}`, sql });
  }
  const change = { name: 'change', type: widened(measure.guess.type), description: 'The change since the row before' };
  const within = others.length > 0 ? `partition by ${others.map(quote).join(', ')} ` : '';
  return {
    ...design('series', { ...change, sql: `${value} - lag(${value}) over series` }),
    clause: `window series as (${within}order by ${quote(time)})`,
  };
}

function summary(table: Table, { measures, time, kind }: Roles, quote: Quote): Design {
  const by = time || kind ? [time ?? [], kind ?? []].flat() : [fallbackOf(table)];
  const taken = new Set(table.columns.map(({ name }) => name));
  const grain = by.map((column): Output => {
    if (column.guess.type === 'date' && column.distinct > MOST_DAYS) {
      const sql = `date_trunc('month', ${quote(column)})::date`;
      return { name: claim('month', taken), type: 'date', description: `The month of ${spaced(column.name)}`, sql };
    }
    if (column.guess.type !== 'timestamp') return same(column);
    const description = `The UTC day of ${spaced(column.name)}`;
    return { name: claim('day', taken), type: 'date', description, sql: `${quote(column)}::date` };
  });
  const figure = (column: Column, word: string, aggregate: string, type: ColumnType): Output => ({
    name: claim(`${column.name}_${word}`, taken),
    type,
    description: `The ${word} of ${spaced(column.name)}`,
    sql: `${aggregate}(${quote(column)})`,
  });
  const addsUp = ({ name }: Column): boolean =>
    (hint.AMOUNT.test(name) || hint.COUNT.test(name)) && !hint.LEVEL.test(name);
  const tally = claim('row_count', taken);
  return {
    suffix: `by_${grain.map(({ name }) => name).join('_and_')}`.slice(0, 60),
    grain,
    rest: [
      ...measures.filter(addsUp).map((column) => figure(column, 'sum', 'sum', widened(column.guess.type))),
      { name: tally, type: 'long', description: 'The number of rows', sql: 'count(*)' },
      ...measures.filter((column) => !addsUp(column)).map((column) => figure(column, 'mean', 'avg', 'double')),
    ],
    clause: 'group by all',
    accounts: `sum(${tally})`,
    isTelling: by.every(({ distinct }) => distinct <= table.rows / 2),
  };
}

function same(column: Column): Output {
  return { name: column.name, type: column.guess.type, description: describe(column) };
}

/** A type with room for a sum or a difference. */
function widened(type: ColumnType): ColumnType {
  return isDecimal(type) ? `decimal(38,${digitsOf(type).scale})` : type;
}
