import { defaultPage } from '../../dashboard/default/data.ts';
import { pack, type Readable, readable } from '../../dashboard/pack.ts';
import type { Page } from '../../dashboard/shell.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { ancestorsOf, usedTablesOf } from '../../lake/dataset/uses.ts';
import type { DataFile } from '../../lake/delta/data-files.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { recencyOf } from '../ledger/freshness/recency.ts';
import { originOf } from '../ledger/origin.ts';
import { withinSizeLimit } from './size-limit.ts';

/** What a dataset's page holds: its own design or the default one, over the newest version of its tables. */
export async function datasetPage(lake: Lake, dataset: Dataset): Promise<Page> {
  const { name, title, description } = dataset;
  const credit = creditOf(dataset);
  const state = await originOf(lake, dataset);
  if (!state.capturedAt) return { name, title, description, credit };

  const heading: Page = { name, title, description, credit, capturedAt: new Date(state.capturedAt) };
  const own = await mapConcurrently(tablesOf(dataset), (schema) => readable(lake, schema));
  const tables = [...own, ...(await mapConcurrently(usedTablesOf(dataset), (schema) => readable(lake, schema)))];
  const shown = own.filter(({ schema }) => schema.zone === 'gold' || dataset.gold.length === 0);
  if (shown.every(({ files }) => rowCount(files) === 0)) return heading;

  const page = dataset.dashboard ?? defaultPage(shown.map(({ schema }) => schema));
  const queries = page.data((table) =>
    rowCount(tables.find((each) => qualifiedName(each.schema) === table)?.files ?? []),
  );
  const visible = tables.map((table) => newest(table, page.enoughRows?.[qualifiedName(table.schema)]));
  const { tables: read, partial } = withinSizeLimit(visible, queries);
  return {
    ...heading,
    recency: await recencyOf(lake, dataset, true),
    partial,
    synthetic: state.synthetic
      ? 'Some or all of what this page shows is made up, and describes nothing real.'
      : undefined,
    content: { script: await page.script(), data: await pack(lake, `Dataset ${name}`, queries, read) },
  };
}

/** Unless a dataset says otherwise, its data belongs to those of its source and of the datasets that it uses. */
function creditOf(dataset: Dataset): Dataset['credit'] {
  if (dataset.credit) return dataset.credit;
  const owners = [dataset, ...ancestorsOf(dataset)].filter(({ silver }) => silver.length > 0);
  return { name: [...new Set(owners.map(ownerOf))].join('; '), url: '' };
}

/** Whom a dataset's files come from. Without a credit it is only the host, since the rest of an address may hold a secret. */
export function ownerOf({ credit, source }: Dataset): string {
  return credit?.name ?? (URL.canParse(source.url) ? new URL(source.url).host : 'imported files');
}

function newest({ schema, files }: Readable, enough = Infinity): Readable {
  const greatestFirst = [...new Set(files.map(({ partition }) => partition))].sort(
    (a, b) => Number(b) - Number(a) || (String(a) < String(b) ? 1 : -1),
  );
  const kept: DataFile[] = [];
  for (const partition of greatestFirst) {
    if (rowCount(kept) < enough) kept.push(...files.filter((file) => file.partition === partition));
  }
  return { schema, files: kept };
}
