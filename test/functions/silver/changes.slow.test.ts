import type { Dataset } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import { rebuildDataset } from '../../../functions/pipeline.ts';
import { COLUMNS, contentsOf, csv, docks, GOLD_COLUMNS } from '../../support/docks.ts';
import { testLake } from '../../support/lake.ts';

/** A lake that `before` has loaded, as `after` meets it. */
async function changed(before: Dataset, after: Dataset, lines = ['id,area,bikes', 'a,north,1', 'b,south,2']) {
  const first = testLake(before);
  await first.import(csv(...lines));
  const lake = testLake(after, first.folder);
  return { ...lake, rebuild: () => lake.use((open) => rebuildDataset(open, after)) };
}

describe('a new column', () => {
  const SLOTS = 'select id, slots from silver.docks order by id';
  const withSlots = (silver = {}) =>
    docks({
      silver: {
        columns: { ...COLUMNS, slots: ['integer', 'Its size'] },
        records: { fields: { slots: { type: 'integer', optional: true } } },
        ...silver,
      },
      gold: {
        columns: { ...GOLD_COLUMNS, slots: ['long', 'Their sizes'] },
        sql: 'select area, sum(bikes) as bikes, sum(slots) as slots from silver.docks group by area',
      },
    });

  it.each([{}, { partitionBy: 'area' }])('is null in old rows, also after a rebuild (%j)', async (silver) => {
    const lake = await changed(docks({ silver }), withSlots(silver));
    await lake.import(csv('id,area,bikes,slots', 'c,north,3,10'));
    const silverRows = [
      { id: 'a', slots: null },
      { id: 'b', slots: null },
      { id: 'c', slots: 10 },
    ];
    expect(await lake.rows(SLOTS)).toEqual(silverRows);
    expect(await lake.rows('from areas order by area')).toEqual([
      { area: 'north', bikes: 4, slots: 10 },
      { area: 'south', bikes: 2, slots: null },
    ]);
    await lake.rebuild();
    expect(await lake.rows(SLOTS)).toEqual(silverRows);
  });

  it("joins a snapshot's history", async () => {
    const silver = { merge: { mode: 'snapshot', history: true } };
    const lake = await changed(docks({ silver }), withSlots(silver));
    await lake.import(csv('id,area,bikes,slots', 'a,north,1,10', 'b,south,2,'));
    const history = 'select id, slots, valid_to is null as current from silver.docks_history order by id, valid_from';
    expect(await lake.rows(history)).toEqual([
      { id: 'a', slots: null, current: false },
      { id: 'a', slots: 10, current: true },
      { id: 'b', slots: null, current: true },
    ]);
  });

  it('is filled in by a rebuild, if bronze has it', async () => {
    const lake = await changed(docks(), withSlots(), ['id,area,bikes,slots', 'a,north,1,7']);
    await lake.rebuild();
    expect(await lake.rows('from areas')).toEqual([{ area: 'north', bikes: 1, slots: 7 }]);
  });

  it('stops a rebuild with the remedy, if bronze lacks it and it is not optional', async () => {
    const lake = await changed(docks(), withSlots({ records: {} }));
    await expect(lake.rebuild()).rejects.toThrow(/lacks slots.*mark the field optional/);
    expect(await lake.rows('select id from silver.docks')).toHaveLength(2);
  });
});

describe('a change that the files would not fit', () => {
  const { bikes: _, ...withoutBikes } = GOLD_COLUMNS;

  it.each([
    [
      'silver.docks.*bikes is integer in the lake but declared long',
      { silver: { columns: { ...COLUMNS, bikes: ['long', 'Bikes'] } } },
    ],
    ['silver.docks.*its key is \\(id\\)', { silver: { key: ['id', 'area'] } }],
    ['silver.docks.*partitioned by nothing but declared by area', { silver: { partitionBy: 'area' } }],
    [
      'gold.areas.*bikes is in the lake but no longer declared',
      { gold: { columns: withoutBikes, sql: 'select distinct area from silver.docks' } },
    ],
  ])('is refused before anything is written, until a rebuild: %s', async (cause, change) => {
    const lake = await changed(docks(), docks(change));
    const before = contentsOf(lake.folder);
    const file = csv('id,area,bikes', 'c,west,3');
    const message = new RegExp(`${cause}.*"lakesmith rebuild bikes"`);
    await expect(lake.import(file)).rejects.toThrow(message);
    await expect(lake.run()).rejects.toThrow(message);
    expect(contentsOf(lake.folder)).toEqual(before);

    await lake.rebuild();
    await lake.import(file);
    expect((await lake.rows('from areas order by area')).map((row) => row.area)).toEqual(['north', 'south', 'west']);
  });
});

it('recomputes a gold model whose SQL has changed, with no new data', async () => {
  const sql = 'select area, 10 * sum(bikes) as bikes from silver.docks group by area';
  const lake = await changed(
    docks(),
    docks({ source: { url: 'http://127.0.0.1:9', fetch: async () => {} }, gold: { sql } }),
  );
  await lake.run();
  expect(await lake.row('select sum(bikes) as bikes from areas')).toEqual({ bikes: 30 });
});
