import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { BORROWED, displacedSchema } from '../../../lake/dataset/tables.ts';
import { inPartition, type Partition, partitionText } from '../../../lake/delta/data-files.ts';
import type { Draft } from '../../../lake/delta/draft.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifiers } from '../../../lake/sql/quoting.ts';
import { count } from '../../../lake/support/words.ts';
import { borrowSql } from './borrow.ts';
import { keyText, namesIn } from './identity.ts';
import { sameMoment } from './order.ts';
import { keysCanMove } from './reach.ts';
import { findRelated } from './related.ts';
import { resolveSql } from './resolve.ts';
import { INCOMING, type Merged, type Target } from './target.ts';

/**
 * Merges the incoming rows into a table by key. Rows with no rival, which is nearly all of a backfill, go straight to
 * their partitions. Only partitions that change are rewritten.
 */
export async function upsert(lake: Lake, table: SilverTable, target: Target): Promise<Merged> {
  const engine = await lake.engine();
  const draft = target.draft(table);
  const displaced = (table.merge as Upsert).aliases ? target.draft(displacedSchema(table)) : undefined;

  await findRelated(lake, table, draft, displaced);
  const hasRivals = await settleRivals(engine, table, draft);
  const warnings = hasRivals ? await warnOfTies(engine, table, draft) : [];
  const kept = await rewritePartitions(lake, table, draft);
  if (displaced && hasRivals) await keepDisplaced(engine, displaced);
  return { kept, warnings };
}

/** Works out `resolved`, and from it the rows that are `arriving` in the table and `leaving` it. */
async function settleRivals(engine: Engine, table: SilverTable, draft: Draft): Promise<boolean> {
  const [columns, key] = [identifiers(Object.keys(draft.columns)), keyText(table)];
  await engine.run(`
    create or replace temp table contested as
    with names as not materialized (${namesIn(table, INCOMING)} union all ${namesIn(table, 'related')})
    select distinct key from names
    where hash(name) in (select hash(name) from names group by all having count(*) > 1);

    create or replace temp view rivals as
    select ${columns}, _home from related
    union all
    select ${columns}, 'batch' from ${INCOMING} where ${key} in (from contested)`);
  const hasRivals = (await engine.count('contested')) > 0;
  const borrows =
    hasRivals && BORROWED in draft.columns && (await engine.count(`rivals where ${BORROWED} is not null`)) > 0;

  const winners = `select ${columns}, _home from resolved where _current and _home <> 'table'`;
  await engine.run(`
    create or replace temp view candidates as ${borrows ? borrowSql(table, 'rivals') : 'from rivals'};

    create or replace temp table resolved as
    ${hasRivals ? resolveSql(table) : 'select *, true as _current from candidates where false'};

    create or replace temp table leaving as
    select ${key} as _key, ${partitionText(table)} as _partition from related
    where _home = 'table' and ${key} not in (select ${key} from resolved where _current and _home = 'table');

    create or replace temp view arriving as
    select ${columns}, 'batch' as _home from ${INCOMING}
    ${hasRivals ? `where ${key} not in (from contested) union all ${winners}` : ''}`);
  return hasRivals;
}

/** Returns how many of the incoming rows were written. */
async function rewritePartitions(lake: Lake, table: SilverTable, draft: Draft): Promise<number> {
  const [columns, key] = [identifiers(Object.keys(draft.columns)), keyText(table)];
  const touched = await (await lake.engine()).rows<{ partition: Partition; kept: number }>(`
    select _partition as partition, count(*) filter (_home = 'batch') as kept
    from (select ${partitionText(table)} as _partition, _home from arriving union all select _partition, 'table' from leaving)
    group by all order by all`);
  for (const [done, { partition }] of touched.entries()) {
    lake.reporter.progress(`silver.${table.name}: merging`, done, touched.length);
    const added = `(select ${columns} from arriving where ${inPartition(table, partition)})`;
    const files = draft.filesIn(partition);
    const staying = `select ${columns} from ${await draft.relation(files)} where ${key} not in (select _key from leaving)`;
    // An empty side of a union would cost nothing to read, but DuckDB would then write with one thread.
    const rows = files.length > 0 ? `${staying} union all from ${added}` : `from ${added}`;
    const index = { keysOf: (relation: string) => namesIn(table, relation), added };
    await draft.write(partition, rows, { index: keysCanMove(table) ? index : undefined });
  }
  return touched.reduce((sum, { kept }) => sum + kept, 0);
}

/**
 * A displaced row that is current again is left here too: this table is committed first, so it must lose nothing that a
 * writer who dies before the main commit would need. Finding such a row in both places does no harm.
 */
async function keepDisplaced(engine: Engine, displaced: Draft): Promise<void> {
  const columns = identifiers(Object.keys(displaced.columns));
  const newly = `(select ${columns} from resolved where not _current and _home <> 'displaced')`;
  if ((await engine.count(newly)) === 0) return;
  await displaced.write(null, `from ${await displaced.relation()} union from ${newly} order by all`);
}

/** A tie with a stored row cannot be quarantined, since the loser may have been published already. */
async function warnOfTies(engine: Engine, table: SilverTable, draft: Draft): Promise<string[]> {
  const content = `hash(${identifiers(Object.keys(table.columns))})`;
  const ties = await engine.count(`(
    select 1 from rivals ${BORROWED in draft.columns ? `where ${BORROWED} is null` : ''}
    group by ${sameMoment(table)}
    having bool_or(_home = 'table') and bool_or(_home = 'batch') and min(${content}) <> max(${content}))`);
  if (ties === 0) return [];
  return [
    `silver.${table.name} holds other values for ${count(ties, 'key')} from the same time of capture, and the greater ` +
      'values stay. To say which file is newer, import that one with a later --as-of.',
  ];
}
