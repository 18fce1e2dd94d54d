import { describe, expect, it } from 'vitest';
import { temporaryFile } from '../../support/lake.ts';
import {
  FIRST,
  modelOf,
  openShops,
  SECOND,
  sale,
  sales,
  salesLake,
  salesTable,
  shopsTable,
  THIRD,
  takings,
} from '../../support/sales.ts';

const stores = { ...shopsTable, name: 'stores' };
const renamed = sales({
  silver: [salesTable, stores],
  gold: [takings, { ...openShops, sql: 'select shop from silver.stores' }],
});
const reordered = sales({ silver: [shopsTable, salesTable] });
const goldShops = async (lake: ReturnType<typeof salesLake>) =>
  (await lake.rows('from open_shops order by all')).map(({ shop }) => shop);

describe('gold stays whole', () => {
  it('when a silver table other than the first is renamed, and through a restore to before that', async () => {
    const old = salesLake();
    const first = await old.load(FIRST);
    await old.load(SECOND);
    const lake = salesLake(old.store, renamed);
    await lake.run();
    expect(await goldShops(lake)).toEqual(SECOND.shops);
    await expect(lake.restore(first)).rejects.toThrow(/another schema.*--replay/);
    await lake.restore(first, true);
    expect(await goldShops(lake)).toEqual(FIRST.shops);
  });

  it('when the first is renamed, and through a restore to before that', async () => {
    const old = salesLake(undefined, reordered);
    const first = await old.load(FIRST);
    await old.load(SECOND);
    const lake = salesLake(old.store, sales({ ...renamed, silver: [stores, salesTable] }));
    await lake.run();
    expect(await goldShops(lake)).toEqual(SECOND.shops);
    await expect(lake.restore(first)).rejects.toThrow(/no version as of.*--replay/);
    await lake.restore(first, true);
    expect(await goldShops(lake)).toEqual(FIRST.shops);
  });

  it('when they are reordered, and put back, with the cursor kept', async () => {
    const cursors: unknown[] = [];
    const source = {
      url: 'http://127.0.0.1:9',
      fetch: async ({ cursor }: any) => ({ step: { n: cursors.push(cursor?.n) } }),
    };
    const old = salesLake(undefined, sales({ source }));
    const first = await old.load(FIRST);
    await old.run();
    await salesLake(old.store, reordered).run();
    await old.holds(FIRST);

    const lake = salesLake(old.store, sales({ source, silver: [shopsTable, salesTable] }));
    await lake.run();
    await lake.load({ shops: SECOND.shops });
    await old.run();
    await old.load({ sales: THIRD.sales });
    expect(cursors).toEqual([undefined, 1, 2]);
    expect(await old.content()).toEqual(modelOf(FIRST, { sales: THIRD.sales, shops: SECOND.shops }));
    await lake.restore(first);
    await lake.holds(FIRST);
  });
});

describe('a silver table', () => {
  const without = sales({ silver: [salesTable], gold: [takings] });

  it('that is added says that it lacks the earlier files, until a rebuild, and again after a restore', async () => {
    const old = salesLake(undefined, without);
    await old.import(temporaryFile('both.json', [{ ...sale('a', 1), shop: 'north' }]));
    const before = new Date();
    const shared = { ...shopsTable, records: { ...shopsTable.records, shared: true } };
    const lake = salesLake(old.store, sales({ silver: [salesTable, shared] }));
    const told = [expect.stringMatching(/^silver.shops was added after.*"lakesmith rebuild sales"/)];
    expect((await lake.run()).warnings).toEqual(told);
    await lake.rebuild();
    expect([await goldShops(lake), (await lake.run()).warnings]).toEqual([['north'], []]);
    expect((await lake.restore(before)).warnings).toEqual(told);
  });

  it('that comes back does not bring the rows that a restore undid meanwhile', async () => {
    const lake = salesLake();
    const first = await lake.load(FIRST);
    await lake.load(SECOND);
    await salesLake(lake.store, without).restore(first);
    await lake.run();
    await lake.holds(FIRST);
  });
});

it("files runs in ops again after a dataset's folders are deleted", async () => {
  const lake = salesLake();
  await lake.load(FIRST, SECOND);
  for (const zone of ['bronze/', 'silver/', 'gold/']) await lake.remove(zone);
  await lake.load(SECOND);
  for (const [table, runs] of [
    ['bronze_files', 3],
    ['checks', 3],
    ['quarantine', 2],
  ])
    expect(await lake.row(`select count(distinct run_id) as runs from ops.${table}`), `${table}`).toEqual({ runs });
});
