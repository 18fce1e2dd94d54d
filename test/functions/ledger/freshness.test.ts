import type { Freshness } from 'lakesmith';
import { covid, earthquakes, weather } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { recencyOf, storeReadings } from '../../../functions/ledger/freshness/recency.ts';
import { statusOf } from '../../../functions/ledger/status.ts';
import { restoreDataset } from '../../../functions/pipeline.ts';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { judgedTable } from '../../../lake/dataset/freshness.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { intercepted } from '../../support/faulty-store.ts';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';
import { hoursAgo, probes, signal } from '../../support/probes.ts';

function probeLake() {
  const opened: string[] = [];
  const store = intercepted(new FolderStore(temporaryFolder()), ({ method, key }, proceed) => {
    if (method === 'localFile' && key.startsWith('silver/')) opened.push(/year=(\d+)/.exec(key)![1]!);
    return proceed();
  });
  const lake = testLake(probes(), store);
  return {
    ...lake,
    store,
    load: (...signals: object[]) => lake.import(temporaryFile('synthetic.json', signals)),
    status: async (dataset: Dataset = probes()) => (await lake.use((open) => statusOf(open, [dataset])))[0]!,
    /** As the dashboard stage judges, with the years of the files that it opened. */
    async judge(freshness?: Freshness) {
      opened.length = 0;
      const recency = await lake.use((open) =>
        recencyOf(open, probes({ freshness }), true).finally(() => storeReadings(open)),
      );
      const parts = Object.fromEntries(recency!.parts.map(({ value, through }) => [value, through]));
      return { through: recency!.through, parts, opened: opened.toSorted() };
    },
  };
}

describe('the freshness of data', () => {
  it('is judged apart from that of the runs, as a whole and for each value', async () => {
    const lake = probeLake();
    expect(await lake.status()).toMatchObject({ freshness: 'never loaded', dataThrough: null, dataStale: false });
    await lake.run();
    expect(await lake.status()).toMatchObject({ freshness: 'fresh', dataThrough: null, dataStale: true });

    const [recent, silent] = [hoursAgo(1), hoursAgo(7)];
    await lake.load(signal('a', recent), signal('b', silent), signal('b', '2999-01-01T00:00:00Z'));
    expect(await lake.status()).toMatchObject({
      freshness: 'fresh',
      dataThrough: recent,
      dataStale: true,
      dataProblem: expect.stringMatching(/^No data in the last 6 hours for probe b \(latest .* UTC\)\.$/),
      staleValues: [{ value: 'b', through: silent }],
    });

    const under = (freshness: Freshness | false) => lake.status(probes({ freshness }));
    for (const freshness of [{ maxAgeHours: 8 }, { by: undefined }, { values: ['a'] }]) {
      expect(await under(freshness)).toMatchObject({ dataThrough: recent, dataStale: false, dataProblem: null });
    }
    expect((await under({ values: ['a', 'c'] })).staleValues).toEqual([{ value: 'c', through: null }]);
    expect(await under(false)).toMatchObject({ dataThrough: null, dataStale: false });

    for (const { key } of await lake.store.list('silver/')) if (key.endsWith('.parquet')) await lake.store.delete(key);
    expect(await lake.status()).toMatchObject({ dataStale: null, dataProblem: expect.stringContaining('is missing') });
  });

  it('comes from the log where it can, opens an older file once, and follows a restore', async () => {
    const lake = probeLake();
    const on = (day: string) => `${day}T00:00:00.000Z`;
    const both = (day: string) => [signal('a', on(day)), signal('z', on(day))];
    await lake.load(
      signal('alone', on('2018-05-01')),
      signal('b', on('2019-05-01')),
      ...['2019-06-01', '2020-06-01', '2021-06-01'].flatMap(both),
    );
    const through = on('2021-06-01');
    const parts = { alone: on('2018-05-01'), b: on('2019-05-01'), a: through, z: through };
    expect(await lake.judge({ by: undefined })).toEqual({ through, parts: {}, opened: [] });
    expect(await lake.judge()).toEqual({ through, parts, opened: ['2019', '2020', '2021'] });
    expect(await lake.judge()).toEqual({ through, parts, opened: ['2021'] });

    const to = new Date();
    await lake.load(signal('b', on('2020-02-01')));
    expect(await lake.judge()).toEqual({ through, parts: { ...parts, b: on('2020-02-01') }, opened: ['2020', '2021'] });
    await lake.use((open) => restoreDataset(open, probes(), { to }));
    expect(await lake.judge()).toMatchObject({ through, parts });
  });

  it("counts a date's age from the end of its day", async () => {
    const lake = probeLake();
    const day = hoursAgo(48).slice(0, 10);
    await lake.load(signal('a', `${day}T00:00:00Z`));
    const age = (Date.now() - Date.parse(day)) / 3600_000 - 24;
    const under = (maxAgeHours: number) => lake.status(probes({ freshness: { column: 'day', maxAgeHours } }));
    expect(await under(age + 1)).toMatchObject({ dataThrough: day, dataStale: false });
    expect(await under(age - 1)).toMatchObject({ dataThrough: day, dataStale: true });
  });

  it('has defaults for the live sources, which follow the schedule, and none for an archive', async () => {
    expect([earthquakes(), weather(), covid()].map((dataset) => judgedTable(dataset)?.name)).toEqual([
      'earthquake_events',
      'weather_observations',
      undefined,
    ]);
    const lake = probeLake();
    const limit = async (dataset: Dataset) => lake.use((open) => recencyOf(open, dataset, true));
    expect(await limit(weather({ stations: ['kmsp'] }))).toMatchObject({ maxAgeHours: 6, parts: [{ value: 'KMSP' }] });
    expect(await limit(weather({ schedule: 'daily' }))).toMatchObject({ maxAgeHours: 100, parts: [] });
  });

  it.each([
    [{ column: 'seen' }, 'none of its tables has the columns seen and probe'],
    [{ column: 'year' }, 'the column year of silver.signals is integer, and must be date or timestamp'],
    [{ column: undefined }, 'name the column'],
    [{ table: 'signals' }, 'there is no table signals. Choose from silver.signals'],
    [{ table: 'silver.signals', by: 'site' }, 'the column site of silver.signals is not declared'],
    [{ by: undefined, values: ['a'] }, 'values needs by'],
    [{ maxAge: 3 }, 'freshness is {"maxAge":3}, and must be false, or an object with any of'],
    [{ maxAgeHours: 0 }, 'maxAgeHours (above 0)'],
  ])('refuses the declaration %j', (freshness, message) => {
    expect(() => probes({ freshness: freshness as Freshness })).toThrow(message);
  });
});
