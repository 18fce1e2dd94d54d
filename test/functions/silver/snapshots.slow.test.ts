import { defineDataset, download } from 'lakesmith';
import { expect, it } from 'vitest';
import { csv, docks } from '../../support/docks.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';

const snapshots = (rest = {}) =>
  docks({
    silver: { merge: { mode: 'snapshot', history: true }, records: { recordsAt: 'docks', capturedAt: 'at' } },
    ...rest,
  });
const page = (minute: number, ids: string, bikes = 1) =>
  temporaryFile(`${minute}.json`, {
    at: new Date(Date.UTC(2024, 0, 1, 0, minute)).toISOString(),
    docks: [...ids].map((id) => ({ id, area: 'north', bikes })),
  });
const STATE = `
  select
    (select string_agg(id || bikes, ' ' order by id) from silver.docks) as docks,
    (select list(rows::integer order by captured_at) from silver.docks_snapshots) as snapshots`;

it.each([
  ['snapshots a minute apart', () => [page(1, 'abd', 2), page(0, 'abc')], 'a2 b2 d2', [3, 3]],
  ['snapshots with no key in common, an hour apart', () => [page(0, 'ab'), page(60, 'cd')], 'c1 d1', [2, 2]],
  [
    'the pages of a crawl, with a row that slipped',
    () => [page(0, 'abc'), page(1, 'cde'), page(2, 'f')],
    'a1 b1 c1 d1 e1 f1',
    [6],
  ],
  ['two crawls', () => [page(0, 'ab'), page(1, 'cd'), page(5, 'ab', 2), page(6, 'ce', 2)], 'a2 b2 c2 e2', [4, 4]],
])('tells files that state their times apart: %s', async (_, files, docks, rows) => {
  const lake = testLake(snapshots({ shrinkLimit: 1 }));
  expect((await lake.import(files())).rows.quarantined).toBe(0);
  expect(await lake.row(STATE)).toEqual({ docks, snapshots: rows });
});

it('gives a folder of snapshots the history that they give one at a time', async () => {
  const files = [page(0, 'ab'), page(60, 'abc', 2), page(120, 'ab', 2), page(180, 'abc', 2)];
  const [together, apart] = [0, 1].map(() => testLake(snapshots({ shrinkLimit: 1 })));
  await together!.import([files[1]!, files[3]!]);
  await together!.import([files[0]!, files[2]!]);
  for (const file of files) await apart!.import(file);
  const history = 'select id, bikes, valid_from, valid_to from silver.docks_history order by all';
  expect(await together!.rows(history)).toEqual(await apart!.rows(history));
  expect(await apart!.rows(history)).toHaveLength(6);
});

it('holds each snapshot of a folder against the one before it', async () => {
  const lake = testLake(snapshots());
  const files = [page(0, 'abcd'), page(60, 'a')];
  await expect(lake.import(files)).rejects.toThrow(/The snapshot in 60.json lacks 3 of the 4 rows.*with --as-of/);
  await lake.import(files, '2024-01-01');
  expect(await lake.row(STATE)).toEqual({ docks: 'a1 b1 c1 d1', snapshots: [4] });
});

it('checks the next snapshot after history is turned on, and fills the history from bronze', async () => {
  const plain = testLake(docks({ silver: { merge: { mode: 'snapshot' } } }));
  await plain.import(csv('id,area,bikes', 'a,north,1', 'b,north,1'));
  const lake = testLake(snapshots(), plain.folder);
  await expect(lake.import(csv('id,area,bikes', 'a,north,2'))).rejects.toThrow('lacks 1 of the 2 rows');
  expect(await lake.row(STATE)).toEqual({ docks: 'a1 b1', snapshots: [2] });
});

describeWithRealData('three captures of city bikes', () => {
  it.each([
    ['upsert', { stations: 266, bikes: 1414 }],
    ['snapshot', { stations: 256, bikes: 1335 }],
  ] as const)('as a folder, by %s', async (mode, expected) => {
    const lake = testLake(
      defineDataset({
        name: 'city_bikes',
        description: 'City bikes.',
        source: { url: 'http://127.0.0.1:9', fetch: download([]) },
        silver: [
          {
            name: 'stations',
            description: 'One row per station.',
            key: ['station_id'],
            merge: { mode },
            columns: { station_id: ['string', 'The station'], num_bikes_available: ['integer', 'Its bikes'] },
            records: { recordsAt: 'data.stations', capturedAt: { from: 'last_updated', unit: 's' } },
          },
        ],
        gold: [],
      }),
    );
    await lake.import(realFile('shapes/gbfs'));
    expect(
      await lake.row('select count(*) as stations, sum(num_bikes_available) as bikes from silver.stations'),
    ).toEqual(expected);
  });
});
