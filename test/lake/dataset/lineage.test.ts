import { defineConfig, defineDataset, type GoldModel } from 'lakesmith';
import { breweries } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { lineageOf } from '../../../lake/dataset/lineage.ts';
import { withLake } from '../../../lake/lake.ts';
import { edgesAround } from '../../../lake/support/graph.ts';
import { temporaryFolder } from '../../support/lake.ts';
import { openShops, sales, takings } from '../../support/sales.ts';

const model = (name: string, sql: string): GoldModel => ({ ...openShops, name, sql });
const lineage = (dataset: Dataset) =>
  withLake(temporaryFolder(), {}, async (lake) => lineageOf(await lake.engine(), dataset));
const sourcesOf = async (dataset: Dataset, table: string) =>
  (await lineage(dataset)).edges.filter(({ to }) => to === table).map(({ from }) => from);

describe('lineage', () => {
  it.each([
    ['from silver.shops; ', ['silver.shops']],
    ['from SILVER . "Shops" -- not silver.sales', ['silver.shops']],
    [`select 'gold.takings' as shop from silver.shops, range(2) /* silver.sales */`, ['silver.shops']],
    ['with takings as (from silver.shops) from takings -- unlike gold.takings', ['silver.shops']],
    ['select gold.takings as shop from silver.shops as gold', ['silver.shops']],
    [
      'from silver.shops where exists (from gold.takings) union all select (select max(id) from silver.sales)',
      ['silver.sales', 'silver.shops', 'gold.takings'],
    ],
    [`from query_table('silver.sales')`, ['silver.sales']],
    ['pivot silver.sales on year in (2024) using sum(amount)', ['silver.sales']],
    [`select 'north' as shop`, []],
  ])('finds what a model reads in: %s', async (sql, expected) => {
    expect(await sourcesOf(sales({ gold: [takings, model('made', sql)] }), 'gold.made')).toEqual(expected);
  });

  it('leads from bronze to silver, and on to the tables that are kept beside it', async () => {
    expect(await sourcesOf(breweries(), 'silver.breweries')).toEqual(['bronze.breweries']);
    expect(await sourcesOf(breweries(), 'silver.breweries_history')).toEqual(['silver.breweries']);
  });

  it('crosses datasets, and leaves out what is only beside the path', async () => {
    const gold = [model('report', 'from gold.takings')];
    const user = defineDataset({ name: 'reports', description: '', uses: ['sales'], gold });
    const all = await Promise.all(defineConfig({ datasets: [sales(), user] }).datasets.map(lineage));
    const around = (table: string, side: 'upstream' | 'downstream') =>
      edgesAround(
        all.flatMap(({ edges }) => edges),
        table,
        side,
      ).map(({ from, to }) => `${from} ${to}`);
    const path = ['bronze.sales silver.sales', 'silver.sales gold.takings', 'gold.takings gold.report'];
    expect(around('gold.report', 'upstream')).toEqual(path);
    expect(around('silver.sales', 'downstream')).toEqual(path.slice(1));
  });

  it('names a model that cannot be parsed, and keeps the rest', async () => {
    const { edges, unparsed } = await lineage(
      sales({ gold: [model('made', 'selec shop from silver.shops'), takings] }),
    );
    expect(unparsed).toEqual([{ table: 'gold.made', reason: expect.stringContaining('syntax error') }]);
    expect(edges.map(({ to }) => to)).toEqual(['silver.sales', 'silver.shops', 'gold.takings']);
  });
});
