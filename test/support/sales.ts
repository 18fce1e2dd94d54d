import {
  type DatasetDefinition,
  type DatasetSettings,
  defineDataset,
  type GoldModel,
  type SilverTable,
} from 'lakesmith';
import { expect } from 'vitest';
import { rebuildDataset, restoreDataset } from '../../functions/pipeline.ts';
import { type VacuumOptions, vacuum } from '../../functions/upkeep/vacuum.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import type { ObjectStore } from '../../lake/store/store.ts';
import { temporaryFile, temporaryFolder, testLake } from './lake.ts';

export interface Sale {
  id: string;
  revision: number;
  day: string;
  amount: number;
}

export const sale = (id: string, amount: number, revision = 1, day = '2024-03-01'): Sale => ({
  id,
  revision,
  day,
  amount,
});

export const salesTable: SilverTable = {
  name: 'sales',
  description: 'One row per sale.',
  key: ['id'],
  partitionBy: 'year',
  columns: {
    id: ['string', 'The sale'],
    revision: ['integer', 'Grows with each correction'],
    day: ['date', 'When it was made'],
    amount: ['integer', 'What was paid'],
    year: ['integer', 'The year of day'],
  },
  records: { description: 'sales', fields: { id: 'string', revision: 'integer', day: 'date', amount: 'integer' } },
  sql: 'select *, year(day) as year from records',
  rules: { paid: { description: 'The amount is not negative', check: 'amount >= 0', severity: 'quarantine' } },
  merge: { mode: 'upsert', version: 'revision' },
};

export const shopsTable: SilverTable = {
  name: 'shops',
  description: 'One row per open shop.',
  key: ['shop'],
  columns: { shop: ['string', 'Its name'] },
  records: { description: 'shops', fields: { shop: 'string' } },
  merge: { mode: 'snapshot', onShrink: 'warn' },
};

export const takings: GoldModel = {
  name: 'takings',
  description: 'One row per year.',
  key: ['year'],
  partitionBy: 'year',
  incremental: true,
  columns: { year: ['integer', 'The year'], total: ['long', 'The sum of its sales'] },
  sql: 'select year, sum(amount) as total from silver.sales group by year',
  checks: { plausible: { description: 'Under a million', violations: 'from gold.takings where total >= 1000000' } },
};

export const openShops: GoldModel = {
  name: 'open_shops',
  description: 'One row per open shop.',
  key: ['shop'],
  columns: shopsTable.columns,
  sql: 'select shop from silver.shops',
};

/** A synthetic dataset with both kinds of merge, two silver tables to keep in step, and a source with nothing new. */
export function sales(changes: Partial<DatasetDefinition> = {}, settings?: DatasetSettings) {
  return defineDataset(
    {
      name: 'sales',
      description: 'Synthetic sales.',
      source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
      silver: [salesTable, shopsTable],
      gold: [takings, openShops],
      quarantineLimit: 0.5,
      ...changes,
    },
    settings,
  );
}

export interface Load {
  sales?: Sale[];
  shops?: string[];
}

/** The right answer for some loads: the last revision of each valid sale, its year's total, and the last shops. */
export function modelOf(...loads: Load[]) {
  const valid = loads.flatMap((load) => load.sales ?? []).filter(({ amount }) => amount >= 0);
  const current = [...new Map(valid.sort((a, b) => a.revision - b.revision).map((one) => [one.id, one])).values()];
  const totals: Record<string, number> = {};
  for (const { day, amount } of current) totals[day.slice(0, 4)] = (totals[day.slice(0, 4)] ?? 0) + amount;
  const shops = loads.findLast((load) => load.shops)?.shops ?? [];
  return [
    ...current.map(({ id, amount }) => `sale ${id} ${amount}`),
    ...Object.entries(totals).map(([year, total]) => `takings ${year} ${total}`),
    ...shops.flatMap((shop) => [`silver shop ${shop}`, `gold shop ${shop}`]),
  ].sort();
}

const CONTENT = `
  select concat_ws(' ', 'sale', id, amount) as line from silver.sales
  union all select concat_ws(' ', 'takings', year, total) from gold.takings
  union all select 'silver shop ' || shop from silver.shops
  union all select 'gold shop ' || shop from gold.open_shops`;

export const FIRST: Load = { sales: [sale('a', 10), sale('b', 20, 1, '2023-05-01')], shops: ['north'] };
export const SECOND: Load = { sales: [sale('a', 11, 2), sale('c', 30), sale('x', -1)], shops: ['north', 'south'] };
export const THIRD: Load = { sales: [sale('b', 21, 2, '2025-01-01'), sale('d', 40)], shops: ['south', 'west'] };

export function salesLake(store: ObjectStore = new FolderStore(temporaryFolder()), dataset: Dataset = sales()) {
  const lake = testLake(dataset, store);
  const content = async (asOf?: Date) => (await lake.rows(CONTENT, asOf)).map(({ line }) => line as string).sort();
  return {
    ...lake,
    store,
    content,
    /** Imports each load as a batch, and returns a time just after the last. */
    async load(...loads: Load[]) {
      for (const { sales, shops } of loads) {
        const files = [sales, shops?.map((shop) => ({ shop }))];
        await lake.import(files.flatMap((records, n) => (records ? temporaryFile(`${n}.json`, records) : [])));
      }
      return new Date();
    },
    holds: async (...loads: Load[]) => expect(await content()).toEqual(modelOf(...loads)),
    restore: (to: Date | 'lift', replay = false) =>
      lake.use((open) => restoreDataset(open, dataset, to === 'lift' ? to : { to, replay })),
    rebuild: (skipFailing = false) => lake.use((open) => rebuildDataset(open, dataset, skipFailing)),
    vacuum: (options: VacuumOptions = { retainHours: 0 }) => lake.use((open) => vacuum(open, [dataset], options)),
    keys: async (prefix: string) => (await store.list(prefix)).map(({ key }) => key),
    remove: async (prefix: string) => {
      for (const { key } of await store.list(prefix)) await store.delete(key);
    },
  };
}
