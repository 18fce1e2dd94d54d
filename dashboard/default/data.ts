import type { DashboardPage } from '../../lake/dataset/dashboard-page.ts';
import { identifier, identifiers, literal } from '../../lake/sql/quoting.ts';
import { digitsOf, isDecimal, qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { builtAsset } from '../shell.ts';
import { MOST_BARS, MOST_LINES, MOST_POINTS, MOST_ROWS, type TablePlan } from './model.ts';
import { planOf } from './plan.ts';

/** The page of a dataset that has none of its own: a card, a chart and some rows for each table. */
export function defaultPage(tables: readonly TableSchema[]): DashboardPage {
  return {
    script: () => builtAsset('default.page.js'),
    data(rowsIn): Record<string, string> {
      const plans = tables.map((table) => planOf(table, rowsIn(qualifiedName(table))));
      return Object.fromEntries([
        ['plans', `select ${literal(JSON.stringify(plans))}::json as plans`],
        ...plans.map((plan) => [`${plan.table} rows`, rowsSql(plan)]),
        ...plans.flatMap((plan) => (plan.time ? [[`${plan.table} by time`, byTimeSql(plan)]] : [])),
        ...plans.flatMap((plan) => (plan.groups.length > 0 ? [[`${plan.table} by label`, byLabelSql(plan)]] : [])),
      ]);
    },
  };
}

function rowsSql({ table, columns, key, time }: TablePlan): string {
  const selected = Object.entries(columns).map(([name, [type]]) => {
    const column = identifier(name);
    if (type === 'date' || type === 'timestamp') return `epoch_ms(${column}) as ${column}`;
    if (type !== 'long' && !isDecimal(type)) return column;
    // JavaScript would round a number with more digits, so those travel as text.
    const [most, exact] =
      type === 'long' ? ['9e15', column] : [`1e${15 - digitsOf(type).scale}`, `${column}::varchar::double`];
    return `if(abs(${column}::double) < ${most}, to_json(${exact}), to_json(${column}::varchar)) as ${column}`;
  });
  const order = `${time ? `${identifier(time)} desc nulls last, ` : ''}${identifiers(key.length > 0 ? key : Object.keys(columns))}`;
  return `select ${selected.join(', ')} from (from ${table} order by ${order} limit ${MOST_ROWS})`;
}

/** The table with just what the charts need, under names of their own. */
function factsSql({ table, columns, measure, time, groups, named }: TablePlan): string {
  const at = time && identifier(time);
  const isYear = ['integer', 'long'].includes(columns[time ?? '']?.[0] ?? '');
  return `
    select
      [${groups.map((name) => `${identifier(name)}::varchar`).join(', ')}]::varchar[] as parts,
      ${named ? identifier(named) : 'null::varchar'} as name,
      (${isYear ? `make_date(if(${at} between 1 and 9999, ${at}, null), 1, 1)` : (at ?? 'null')})::timestamp as moment,
      ${measure ? identifier(measure) : 1} as figure
    from ${table}`;
}

/** Picks the finest unit of time that gives a readable number of points. */
function byTimeSql(plan: TablePlan): string {
  return `
    with facts as (${factsSql(plan)}),

    span as (
      select (epoch_ms(max(moment)) - epoch_ms(min(moment))) / 3600000 / ${MOST_POINTS} as hours_a_point from facts
    ),

    grain as (
      select
        case
          when hours_a_point <= 1 and ${plan.columns[plan.time ?? '']?.[0] === 'timestamp'} then 'hour'
          when hours_a_point <= 24 then 'day'
          when hours_a_point <= 24 * 31 then 'month'
          else 'year'
        end as unit
      from span
    ),

    lines as (
      select parts, count(*) over () as groups
      from facts
      group by parts
      order by arg_max(figure, moment) desc nulls last, parts
      limit ${MOST_LINES}
    )

    select
      unit,
      ${plan.hasLines ? 'parts, groups' : '[] as parts, 1 as groups'},
      epoch_ms(date_trunc(unit, moment)) as time,
      min(name) as name,
      ${plan.aggregate}(figure)::double as value,
      count(*) as rows
    from facts ${plan.hasLines ? 'join lines using (parts)' : ''}, grain
    where moment is not null
    group by all`;
}

function byLabelSql(plan: TablePlan): string {
  return `
    with facts as (${factsSql(plan)})

    select
      parts,
      min(name) as name,
      epoch_ms(max(moment)) as time,
      ${plan.aggregate}(figure)::double as value,
      count(*) as rows,
      count(*) over () as groups
    from facts
    ${plan.hasLines ? 'where moment = (select max(moment) from facts where figure is not null)' : ''}
    group by parts
    order by value desc nulls last, parts
    limit ${MOST_BARS}`;
}
