import { readFileSync } from 'node:fs';
import { pagedByOffset, type Source } from 'lakesmith';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { airQuality } from '../../../examples/air_quality/index.ts';
import { rebuildDataset, restoreDataset } from '../../../functions/pipeline.ts';
import { AIR_KEY, startAirServer } from '../../support/air-server.ts';
import { COLUMNS, csv, docks, serve } from '../../support/docks.ts';
import { testLake } from '../../support/lake.ts';

const HEADER = 'id,area,bikes';
const AREAS = 'select area, bikes from areas order by area';

describe('the example', () => {
  it('takes under 60 lines', () => {
    expect(readFileSync('examples/air_quality/index.ts', 'utf8').split('\n').length).toBeLessThan(60);
  });

  it('crawls its pages into gold', async () => {
    const server = await startAirServer();
    onTestFinished(async () => void (await Promise.all([server.close(), vi.unstubAllEnvs()])));
    vi.stubEnv('LAKESMITH_AIR_QUALITY_URL', server.url).stubEnv('AIR_QUALITY_KEY', AIR_KEY);
    const lake = testLake(airQuality);
    expect((await lake.run()).rows).toMatchObject({ read: 288, kept: 288 });
    expect(server.requests).toHaveLength(3);
    expect(
      await lake.rows(`select city, readings, pm25_avg from air_daily where date = '2025-03-04' order by 3`),
    ).toEqual([
      { city: 'Northport', readings: 24, pm25_avg: 11.5 },
      { city: 'Eastvale', readings: 24, pm25_avg: 21.5 },
      { city: 'Westmere', readings: 24, pm25_avg: 31.5 },
    ]);
  });
});

describe.each(['CSV', 'paged JSON'])('a %s source', (form) => {
  it.each([
    ['upsert', { a: 5, b: 2, c: 3, d: 4 }],
    ['snapshot', { a: 5, c: 3, d: 4 }],
  ])('merges by %s', async (mode, expected) => {
    let bikes: Record<string, number> = { a: 1, b: 2, c: 3 };
    const server = await serve(({ url }) => {
      const rows = Object.entries(bikes).map(([id, bikes]) => ({ id, area: 'north', bikes }));
      if (form === 'CSV') return { body: [HEADER, ...rows.map((row) => Object.values(row).join())].join('\n') };
      return { body: { data: { docks: rows.slice(Number(url.searchParams.get('offset'))).slice(0, 2) } } };
    });
    const fetch = form === 'CSV' ? docks().source.fetch : pagedByOffset({ path: 'docks', records: 'data.docks' });
    const lake = testLake(docks({ source: { url: server.url, fetch }, silver: { merge: { mode } }, shrinkLimit: 0.5 }));
    await lake.run();
    bikes = { a: 5, c: 3, d: 4 };
    await lake.run();
    const rows = await lake.rows('select id, bikes from silver.docks');
    expect(Object.fromEntries(rows.map((row) => [row.id, row.bikes]))).toEqual(expected);
    expect(await lake.rows(AREAS)).toEqual([{ area: 'north', bikes: Object.values(expected).reduce((a, b) => a + b) }]);
  });
});

it("derives columns with SQL, from fields that are not the table's columns", async () => {
  const records = { fields: { id: 'string', area: 'string', slots: 'integer', free: 'integer' } };
  const sql = 'select provenance, id, upper(area) as area, slots - free as bikes from records';
  const lake = testLake(docks({ silver: { records, sql } }));
  await lake.import(csv('id,area,slots,free', 'a,north,10,3'));
  expect(await lake.rows(AREAS)).toEqual([{ area: 'NORTH', bikes: 7 }]);
});

it('hands a fetch of its own the step of the last accepted batch', async () => {
  const bodies = ['a,north,1', 'b,north,-1', 'c,north,3'];
  const server = await serve(() => ({ body: `${HEADER}\n${bodies.shift()}\n` }));
  const source: Source<{ since: number }> = {
    url: server.url,
    async fetch({ cursor, get, keep }) {
      await keep(await get('docks', { query: { since: cursor?.since } }));
      return { step: { since: server.requests.length } };
    },
  };
  const lake = testLake(docks({ source }));
  await lake.run();
  await expect(lake.run()).rejects.toThrow('would be quarantined');
  await lake.run();
  expect(server.requests.map(({ url }) => url.search)).toEqual(['', '?since=1', '?since=1']);
  expect(await lake.rows(AREAS)).toEqual([{ area: 'north', bikes: 4 }]);
});

it('takes SQL keywords as the names of tables and columns', async () => {
  const columns = { ...COLUMNS, group: ['string', 'A group'] };
  const gold = { name: 'select', key: ['id'], columns, sql: 'select id, area, bikes, "group" from silver.order' };
  const lake = testLake(docks({ silver: { name: 'order', key: ['id', 'group'], columns }, gold }));
  await lake.import(csv(`${HEADER},group`, 'a,north,1,x'));
  expect(await lake.rows('select "group" from gold.select')).toEqual([{ group: 'x' }]);
});

describe('settings', () => {
  const oneBadOfThree = () => csv(HEADER, 'a,north,1', 'b,north,2', 'c,north,-8');

  it.each([
    [{}, /1 row of 3 .* over the limit of 10%/],
    [{ severities: { bikes_possible: 'fail' }, quarantineLimit: 1 }, /1 row broke the rule bikes_possible/],
  ] as const)('%j fails a batch with a bad row', async (settings, message) => {
    const lake = testLake(docks({}, settings));
    await expect(lake.import(oneBadOfThree())).rejects.toThrow(message);
    expect(await lake.rows('from silver.docks')).toEqual([]);
  });

  it.each([
    [{ quarantineLimit: 0.5 }, 3, 1],
    [{ quarantineGrace: 1 }, 3, 1],
    [{ severities: { bikes_possible: 'warn' } }, -5, 0],
  ] as const)('%j lets it through', async (settings, bikes, quarantined) => {
    const lake = testLake(docks({}, settings));
    await lake.import(oneBadOfThree());
    expect(await lake.rows(AREAS)).toEqual([{ area: 'north', bikes }]);
    expect(await lake.rows('from ops.quarantine')).toHaveLength(quarantined);
  });

  it("puts the config's over the definition's own", () => {
    const dataset = docks({ schedule: 'daily', quarantineLimit: 0.3 }, { schedule: 'hourly' });
    expect(dataset).toMatchObject({ schedule: 'hourly', staleAfterHours: 3, quarantineLimit: 0.3 });
  });
});

it('restores to before a bad load, which a rebuild then leaves out too', async () => {
  const dataset = docks();
  const lake = testLake(dataset);
  await lake.import(csv(HEADER, 'a,north,1', 'b,south,2'));
  const [good, to] = [await lake.rows(AREAS), new Date()];
  await lake.import(csv(HEADER, 'a,north,100'));
  expect(await lake.rows(AREAS)).not.toEqual(good);

  await lake.use((open) => restoreDataset(open, dataset, { to }));
  expect(await lake.rows(AREAS)).toEqual(good);
  await lake.use((open) => rebuildDataset(open, dataset));
  expect(await lake.rows(AREAS)).toEqual(good);
});
