import { dataFilesOf, relationOf } from '../delta/data-files.ts';
import type { Lake } from '../lake.ts';
import { qualifiedName, type TableSchema } from '../sql/schema.ts';
import { mapConcurrently } from '../support/concurrency.ts';

/** Lets the lake's engine read the newest version of each table, whole, as `zone.name`. A missing table is empty. */
export async function defineViews(lake: Lake, tables: readonly TableSchema[]): Promise<void> {
  const snapshots = await mapConcurrently(tables, (table) => lake.log(table).latest());
  const views = await mapConcurrently(tables, async (table, index) => {
    const relation = await relationOf(lake, table, dataFilesOf(lake.log(table).root, snapshots[index]));
    return `create or replace view ${qualifiedName(table)} as from ${relation}`;
  });
  if (views.length > 0) await (await lake.engine()).run(views.join(';\n'));
}
