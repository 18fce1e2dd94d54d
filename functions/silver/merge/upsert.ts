import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { displacedSchema } from '../../../lake/dataset/tables.ts';
import { type DataFile, inPartition, type Partition, partitionText } from '../../../lake/delta/data-files.ts';
import type { Draft } from '../../../lake/delta/draft.ts';
import { filesWithKeys } from '../../../lake/delta/key-index.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers } from '../../../lake/sql/quoting.ts';
import type { SilverDraft } from '../draft.ts';
import { keyText, namesIn } from './identity.ts';
import { resolveSql } from './resolve.ts';

/**
 * Merges the view `incoming` into a table by key, and returns how many of its rows were kept. Rows with no rival, which
 * is nearly all of a backfill, go straight to their partitions. Only partitions that change are rewritten.
 */
export async function upsert(lake: Lake, table: SilverTable, silver: SilverDraft): Promise<number> {
  const engine = await lake.engine();
  const draft = silver.draft(table);
  const displaced = (table.merge as Upsert).aliases ? silver.draft(displacedSchema(table)) : undefined;
  const columns = identifiers(Object.keys(draft.schema.columns));
  const key = keyText(table);

  await findRelated(lake, table, draft, displaced);
  await engine.run(`
    create or replace temp table contested as
    with names as not materialized (${namesIn(table, 'incoming')} union all ${namesIn(table, 'related')})
    select distinct key from names
    where hash(name) in (select hash(name) from names group by all having count(*) > 1)`);
  const hasRivals = (await engine.count('contested')) > 0;
  const winners = `select ${columns}, _home from resolved where _current and _home <> 'table'`;
  await engine.run(`
    create or replace temp view candidates as
    select ${columns}, _home from related
    union all
    select ${columns}, 'batch' from incoming where ${key} in (from contested);

    create or replace temp table resolved as
    ${hasRivals ? resolveSql(table) : 'select *, true as _current from candidates where false'};

    create or replace temp table leaving as
    select ${key} as _key, ${partitionText(table)} as _partition from related
    where _home = 'table' and ${key} not in (select ${key} from resolved where _current and _home = 'table');

    create or replace temp view arriving as
    select ${columns}, 'batch' as _home from incoming
    ${hasRivals ? `where ${key} not in (from contested) union all ${winners}` : ''}`);

  const touched = await engine.rows<{ partition: Partition; kept: number }>(`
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
    await draft.write(partition, rows, { index: table.partitionBy ? index : undefined });
  }

  // A displaced row that is current again is left here too: this table is committed first, so it must lose nothing
  // that a writer who dies before the main commit would need. Finding such a row in both places does no harm.
  const newlyDisplaced = `(select ${columns} from resolved where not _current and _home <> 'displaced')`;
  if (displaced && hasRivals && (await engine.count(newlyDisplaced)) > 0) {
    await displaced.write(null, `from ${await displaced.relation()} union from ${newlyDisplaced} order by all`);
  }
  return touched.reduce((sum, { kept }) => sum + kept, 0);
}

/** Fills the table `related` with each stored row that shares a name with the batch, or with another such row. */
async function findRelated(lake: Lake, table: SilverTable, draft: Draft, displaced: Draft | undefined): Promise<void> {
  const engine = await lake.engine();
  const opened = new Set<DataFile>();
  await engine.run(`
    create or replace temp table linked (name varchar);
    create or replace temp view wanted as select name from (${namesIn(table, 'incoming')}) union all from linked`);
  for (;;) {
    const unopened = draft.files.filter((file) => !opened.has(file));
    for (const file of await filesWithKeys(lake, unopened, 'from wanted')) opened.add(file);
    const stored = [
      `select *, 'table' as _home from ${await draft.relation([...opened])}`,
      ...(displaced?.files.length ? [`select *, 'displaced' as _home from ${await displaced.relation()}`] : []),
    ];
    await engine.run(`
      create or replace temp view stored as ${stored.join(' union all ')};
      create or replace temp table related as
      select * from stored
      where ${keyText(table)} in (select key from (${namesIn(table, 'stored')}) where name in (from wanted))`);
    if (!displaced || opened.size + displaced.files.length === 0) return;
    const { Count: more } = await engine.row<{ Count: number }>(`
      insert into linked select name from (${namesIn(table, 'related')}) anti join wanted using (name)`);
    if (more === 0) return;
  }
}
