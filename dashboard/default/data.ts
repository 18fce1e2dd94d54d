import type { DashboardPage } from '../../lake/dataset/dashboard-page.ts';
import { identifier, identifiers, literal } from '../../lake/sql/quoting.ts';
import { type ColumnType, qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { builtAsset } from '../shell.ts';
import { MOST_BARS, MOST_POINTS, MOST_ROWS, type TablePlan } from './model.ts';

const NUMERIC: readonly ColumnType[] = ['integer', 'long', 'double'];

/** Numbers that name or place a row, which it makes no sense to add up. */
const NOT_A_MEASURE = /(^|_)(id|key|code|zip|year|month|week|day|hour|lat|latitude|lon|lng|longitude)$/;

/** Whole numbers that are levels rather than counts. */
const LEVEL = /(^|_)(min|max|avg|mean|median|rank|age|score|rate|pct|percent)(_|$)/;

const NAMES_A_ROW = /(^|_)(id|url|hash|name|title|description|address)$/;

/** The page of a dataset that has none of its own: a card, a chart and some rows for each table. */
export function defaultPage(tables: readonly TableSchema[]): DashboardPage {
  return {
    script: () => builtAsset('default.page.js'),
    data(rowsIn): Record<string, string> {
      const plans = tables.map((table) => planOf(table, rowsIn(qualifiedName(table))));
      return Object.fromEntries([
        ['plans', `select ${literal(JSON.stringify(plans))}::json as plans`],
        ...plans.map((plan) => [`${plan.table} rows`, rowsSql(plan)]),
        ...plans.flatMap((plan) => (plan.time ? [[`${plan.table} by time`, byTimeSql(plan, plan.time)]] : [])),
        ...plans.flatMap((plan) => (plan.label ? [[`${plan.table} by label`, byLabelSql(plan, plan.label)]] : [])),
      ]);
    },
  };
}

function planOf(schema: TableSchema, rows: number): TablePlan {
  const { description, columns, key } = schema;
  const names = [...new Set([...key, ...Object.keys(columns)])];
  const ofType = (...types: ColumnType[]): string[] =>
    names.filter((name) => types.some((type) => type === columns[name]?.[0]));
  const measure = ofType(...NUMERIC).find(
    (name) => !key.includes(name) && name !== schema.partitionBy && !NOT_A_MEASURE.test(name),
  );
  const isCount = measure && columns[measure]?.[0] !== 'double' && !LEVEL.test(measure);
  // A category makes a better chart than a name, and an id makes none.
  const labels = ofType('string').sort((a, b) => Number(NAMES_A_ROW.test(a)) - Number(NAMES_A_ROW.test(b)));
  return {
    table: qualifiedName(schema),
    description,
    columns,
    key,
    rows,
    measure,
    aggregate: measure ? (isCount ? 'sum' : 'avg') : 'count',
    time: ofType('date', 'timestamp')[0],
    // Counting rows by a unique name would draw every bar the same length.
    label: labels.find((name) => measure || key.join() !== name),
  };
}

function valueSql({ measure, aggregate }: TablePlan): string {
  return `${aggregate}(${measure ? `_rows.${identifier(measure)}` : '*'})::double`;
}

function rowsSql({ table, columns, key, time }: TablePlan): string {
  const selected = Object.entries(columns).map(([name, [type]]) => {
    const column = identifier(name);
    if (type === 'date' || type === 'timestamp') return `epoch_ms(${column}) as ${column}`;
    // JavaScript would round a larger whole number, so those travel as text.
    if (type === 'long')
      return `if(abs(${column}::double) < 9e15, to_json(${column}), to_json(${column}::varchar)) as ${column}`;
    return column;
  });
  const order = `${time ? `${identifier(time)} desc nulls last, ` : ''}${identifiers(key)}`;
  return `select ${selected.join(', ')} from (from ${table} order by ${order} limit ${MOST_ROWS})`;
}

/** Picks the finest unit of time that gives a readable number of points. */
function byTimeSql(plan: TablePlan, time: string): string {
  const column = identifier(time);
  return `
    with span as (
      select (epoch_ms(max(${column})) - epoch_ms(min(${column}))) / 3600000 / ${MOST_POINTS} as hours_a_point
      from ${plan.table}
    ),
    grain as (
      select
        case
          when hours_a_point <= 1 and ${plan.columns[time]?.[0] === 'timestamp'} then 'hour'
          when hours_a_point <= 24 then 'day'
          when hours_a_point <= 24 * 31 then 'month'
          else 'year'
        end as unit
      from span
    )
    select _grain.unit, epoch_ms(date_trunc(_grain.unit, _rows.${column}::timestamp)) as time, ${valueSql(plan)} as value
    from ${plan.table} as _rows, grain as _grain
    where _rows.${column} is not null
    group by 1, 2`;
}

function byLabelSql(plan: TablePlan, label: string): string {
  return `
    select ${identifier(label)} as label, ${valueSql(plan)} as value, count(*) over () as labels
    from ${plan.table} as _rows
    group by 1
    order by 2 desc nulls last, 1
    limit ${MOST_BARS}`;
}
