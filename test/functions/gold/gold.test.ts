import { describe, expect, it } from 'vitest';
import { FIRST, openShops, sale, sales, salesLake, takings } from '../../support/sales.ts';

describe('a gold model', () => {
  it('can use what prepare defines, in a run that has no batch', async () => {
    const { store, load } = salesLake();
    await load(FIRST);
    const gold = [{ ...takings, sql: takings.sql.replace('sum(amount)', 'doubled(sum(amount))') }, openShops];
    const lake = salesLake(store, sales({ gold, prepare: (engine) => engine.run('create macro doubled(n) as 2 * n') }));
    await lake.run();
    expect(await lake.row('select sum(total) as total from takings')).toEqual({ total: 60 });
  });

  it('is checked again when only a table that its check reads has changed', async () => {
    const checks = { few_sales: { description: 'At most two sales', violations: 'from silver.sales offset 2' } };
    const lake = salesLake(undefined, sales({ gold: [takings, { ...openShops, checks }] }));
    await lake.load(FIRST);
    await expect(lake.load({ sales: [sale('c', 1)] })).rejects.toThrow('gold.open_shops failed its check few_sales');
  });
});
