import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import type { DataFile } from '../../../lake/delta/data-files.ts';
import type { Draft } from '../../../lake/delta/draft.ts';
import { filesWithKeys } from '../../../lake/delta/key-index.ts';
import type { Lake } from '../../../lake/lake.ts';
import { keyText, namesIn } from './identity.ts';
import { filesInReach, keysCanMove } from './reach.ts';
import { INCOMING } from './target.ts';

export type Stored = Pick<Draft, 'files' | 'relation'>;

/** Fills the table `related` with each stored row that shares a name with the batch, or with another such row. */
export async function findRelated(
  lake: Lake,
  table: SilverTable,
  draft: Stored,
  displaced: Stored | undefined,
): Promise<void> {
  const engine = await lake.engine();
  const inReach = await filesInReach(engine, table, draft.files);
  const search = { layout: table, keysOf: (relation: string) => namesIn(table, relation), keys: 'from wanted' };
  const opened = new Set<DataFile>();
  await engine.run(`
    create or replace temp table linked (name varchar);
    create or replace temp view wanted as select name from (${namesIn(table, INCOMING)}) union all from linked`);
  for (;;) {
    const unopened = inReach.filter((file) => !opened.has(file));
    for (const file of keysCanMove(table) ? await filesWithKeys(lake, unopened, search) : unopened) opened.add(file);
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
