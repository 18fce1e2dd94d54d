import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { BORROWED } from '../../../lake/dataset/tables.ts';
import { identifier, identifiers, literal } from '../../../lake/sql/quoting.ts';

/** Earlier than any capture, in microseconds. */
const NEVER = -9e18;

/** The columns that a row may take from another copy of its revision. */
export function borrowable({ columns, key, merge }: SilverTable): string[] {
  return Object.keys(columns).filter((name) => !key.includes(name) && name !== (merge as Upsert).version);
}

/** SQL for a new row's `_borrowed`, given for each column the condition under which its file could not fill it. */
export function unknownColumnsSql(conditions: readonly (readonly [column: string, condition: string])[]): string {
  const entries = conditions.map(
    ([name, condition]) => `if(${condition} and ${identifier(name)} is null, ${literal(`"${name}":${NEVER}`)}, null)`,
  );
  return entries.length > 0 ? `nullif('{' || concat_ws(',', ${entries.join(', ')}) || '}', '{}')` : 'null::varchar';
}

/**
 * A query that completes rows whose files lacked a field: each such column takes its value from the latest copy of the
 * same revision whose file had it. `_borrowed` keeps that copy's time, so the order of arrival never matters.
 * A stored row that gains something gets `_home` 'changed', which has it written again.
 */
export function borrowSql(table: SilverTable, rows: string): string {
  const version = identifier((table.merge as Upsert).version as string);
  const columns = borrowable(table).map((name, n) => ({
    name: identifier(name),
    label: literal(`"${name}":`),
    since: `(${BORROWED} ->> ${literal(name)})::bigint`,
    best: `_best_${n}`,
  }));
  const each = (sql: (column: (typeof columns)[number]) => string): string => columns.map(sql).join(',\n');
  return `
    with compared as (
      select
        *,
        ${each(({ name, since, best }) => `max({since: coalesce(${since}, epoch_us(captured_at)), known: ${name} is not null, value: ${name}}) over revision as ${best}`)}
      from ${rows}
      window revision as (partition by ${identifiers(table.key)}, ${version})
    ),
    completed as (
      select
        *,
        ${BORROWED} is not null and ${version} is not null as _may_borrow,
        '{' || concat_ws(',', ${each(({ label, since, best }) => `if(${since} is not null, ${label} || ${best}.since, null)`)}) || '}' as _times
      from compared
    )
    select
      * exclude (${each(({ best }) => best)}, _may_borrow, _times)
      replace (
        ${each(({ name, since, best }) => `if(_may_borrow and ${since} is not null, ${best}.value, ${name}) as ${name}`)},
        if(_may_borrow, _times, ${BORROWED}) as ${BORROWED},
        if(_may_borrow and _times <> ${BORROWED} and _home <> 'batch', 'changed', _home) as _home
      )
    from completed`;
}
