import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { identifier } from '../../../lake/sql/quoting.ts';

/** SQL for a row's key as one text. */
export function keyText(table: SilverTable): string {
  const parts = table.key.map((name) =>
    table.columns[name]?.[0] === 'timestamp' ? `epoch_us(${identifier(name)})` : identifier(name),
  );
  return parts.length === 1 ? `${parts[0]}::varchar` : `concat_ws(chr(31), ${parts.join(', ')})`;
}

/** SQL for whether a row is a deletion. */
export function deletionOf({ merge }: SilverTable): string {
  return `coalesce((${(merge as Upsert).deleted ?? false}\n), false)`;
}

/** A query for every name that a relation's rows go by: `name` is a key or an alias, and `key` is the row's own key. */
export function namesIn(table: SilverTable, relation: string): string {
  const key = keyText(table);
  const own = `select ${key} as key, ${key} as name from ${relation}`;
  const { aliases } = table.merge as Upsert;
  if (!aliases) return own;
  return `
    ${own}
    union all
    select * from (
      select ${key} as key, unnest(string_split(${identifier(aliases)}, ',')) as name
      from ${relation}
      where ${identifier(aliases)} is not null
    )
    where name <> '' and name <> key`;
}
