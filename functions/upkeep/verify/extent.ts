import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { TableName } from '../../../lake/sql/schema.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { problemOf } from './findings.ts';

export interface Extent {
  readonly files: number;
  readonly bytes: number;
}

/** How much a verification will read, from listings and logs alone. */
export async function extentOf(
  lake: Lake,
  datasets: readonly Dataset[],
  tables: readonly TableName[],
): Promise<Record<'bronze' | 'tables', Extent>> {
  const landed = await mapConcurrently(datasets, ({ name }) => lake.store.list(`bronze/${name}/files/`));
  const live: { size: number }[][] = [];
  // A log that cannot be read is reported when its turn comes.
  await mapConcurrently(tables, (table) =>
    problemOf(async () => live.push([...((await lake.log(table).latest())?.files.values() ?? [])])),
  );
  return { bronze: sumOf(landed.flat()), tables: sumOf(live.flat()) };
}

function sumOf(files: readonly { readonly size: number }[]): Extent {
  return { files: files.length, bytes: files.reduce((sum, { size }) => sum + size, 0) };
}
