import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { identifier, identifiers } from '../../../lake/sql/quoting.ts';
import { newestFirst } from './order.ts';

/**
 * A query that settles `candidates`: rival versions of the same things. It returns those worth keeping, with `_current`
 * true for the one that stands for each thing. The answer depends on the set of versions alone, not on their arrival.
 */
export function resolveSql(table: SilverTable): string {
  const { aliases, version, deleted = 'false' } = table.merge as Upsert;
  const order = `${newestFirst(table)}, _home = 'table' desc`;
  if (!aliases) {
    return `
      select *, true as _current from candidates
      qualify row_number() over (partition by ${identifiers(table.key)} order by ${order}) = 1`;
  }
  const key = identifiers(table.key);
  return `
    with named as (
      select
        *,
        ${key} as _key,
        ${identifier(version ?? 'captured_at')} as _version,
        coalesce((${deleted}), false) as _deleted,
        list_sort(list_distinct(list_filter(
          string_split(concat_ws(',', ${key}, ${identifier(aliases)}), ','), lambda name: name <> ''
        ))) as _names
      from candidates
      qualify row_number() over (partition by _key, _deleted, _names order by ${order}) = 1
    ),
    ranked as materialized (
      select
        *,
        row_number() over () as _id,
        row_number() over (
          partition by _key, _deleted order by _version desc nulls last, captured_at desc, len(_names) desc, _names
        ) as _age
      from named
    ),
    -- An older version is worth keeping only while it lists a name that no newer one does.
    versions as materialized (
      select _id, _key, _version, captured_at, _deleted, _names, _age from ranked as old
      where not exists (
        from ranked as new
        where new._key = old._key and new._deleted = old._deleted
          and new._age < old._age and list_has_all(new._names, old._names)
      )
    ),
    names as (select _id, unnest(_names) as name from versions),
    -- Every two versions that share a name, each way round. Only the newest of a key can be displaced, as "b".
    pairs as materialized (
      select
        a, b,
        list_contains(a._names, b._key) as a_lists_b,
        list_contains(b._names, a._key) as b_lists_a,
        (a._version is not null, a._version, a.captured_at, a._key, a._deleted)
          > (b._version is not null, b._version, b.captured_at, b._key, b._deleted) as a_is_newer
      from (select distinct x._id as a_id, y._id as b_id from names as x join names as y using (name) where x._id <> y._id)
      join versions as a on a._id = a_id
      join versions as b on b._id = b_id and b._age = 1
    ),
    -- A merge can leave the survivor's version as it was, so the survivor counts as no older than what it took in.
    standing as (
      select
        _id,
        (greatest(_version, taken) is not null, greatest(_version, taken), captured_at, len(_names), _key) as rank
      from versions
      left join (
        select a._id, max(b._version) as taken from pairs
        where a_lists_b and not b_lists_a and not b._deleted and b.captured_at <= a.captured_at
        group by a._id
      ) using (_id)
      where _age = 1 and not _deleted
    ),
    merged as (
      select b._id from pairs
      join standing as winner on winner._id = a._id
      join standing as loser on loser._id = b._id
      where winner.rank > loser.rank
      union
      -- A key that was merged stays so when the survivor stops listing it, until it is captured again.
      select b._id from pairs as former
      where a._age > 1 and not a._deleted and not b._deleted and a_lists_b and a._key <> b._key
        and b.captured_at <= a.captured_at and coalesce(b._version <= a._version, true)
        and not exists (from pairs as p where p.a._key = former.a._key and p.a._age = 1 and not p.a._deleted and p.b._id = former.b._id)
    ),
    -- A deletion removes the live record that it names, unless that one lists the deleted key as a mere alias.
    removed as (
      select b._id from pairs
      where a._deleted and not b._deleted and a_is_newer and (a._key = b._key or a_lists_b and not b_lists_a)
    ),
    survivors as (select _id from standing except from merged except from removed),
    deletions as (
      select _id from versions where _deleted and _age = 1
      except
      select b._id from pairs where a._id in (from survivors) or a._deleted and a._age = 1 and a_is_newer
    )
    select * exclude (_key, _version, _deleted, _names, _id, _age), _id in (from survivors union all from deletions) as _current
    from ranked
    where _id in (select _id from versions)`;
}
