import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { advance, type Cursor } from '../../../datasets/weather/cursor.ts';
import { weather } from '../../../datasets/weather/index.ts';
import { sourceFor } from '../../../datasets/weather/source.ts';
import type { FetchContext } from '../../../index.ts';
import { createClient } from '../../../lake/http/client.ts';
import { testLake } from '../../support/lake.ts';
import {
  measured,
  type NwsOptions,
  type Observation,
  observationPage,
  startNwsServer,
  syntheticObservation,
  syntheticObservations,
} from '../../support/nws-server.ts';
import { faults, type Request } from '../../support/stand-in.ts';
import { goldFiles } from './support.ts';

const HOUR = 3_600_000;
const always = { times: Number.POSITIVE_INFINITY };
const hoursAgo = (hours: number) => Date.now() - hours * HOUR;
const letHoursPass = (hours: number) => vi.setSystemTime(hoursAgo(-hours));
const recent = (station: string, hours: number, everyMinutes = 60) =>
  syntheticObservations(station, hoursAgo(hours), hoursAgo(0), everyMinutes);
const of = (station: string) => (request: Request) => request.url.pathname.includes(station);

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-03-10T12:00:00Z') }));
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** The source against the stand-in. Each `fetch` is one slice, whose step is accepted. */
async function fetcher(stations: string[], options: NwsOptions) {
  const nws = await startNwsServer(options);
  onTestFinished(nws.close);
  const source = sourceFor(stations);
  const { get } = createClient({ ...source, url: nws.url });
  let cursor: Cursor | undefined;
  async function fetch(context: Partial<FetchContext<Cursor>> = {}) {
    const kept = new Set<string>();
    const warnings: string[] = [];
    const result = (await source.fetch({
      cursor,
      range: undefined,
      now: new Date(),
      get,
      async keep(response) {
        for (const { id } of response.json<{ features: Observation[] }>().features) kept.add(id);
      },
      outOfTime: () => false,
      sleep: async () => {},
      warn: (message) => void warnings.push(message),
      progress: () => {},
      ...context,
    }))!;
    cursor = advance(cursor, JSON.parse(JSON.stringify(result.step)));
    return { ...result, kept, warnings, requests: nws.requests.splice(0).length };
  }
  return { nws, fetch };
}

describe('fetching observations', () => {
  it.each([false, true])('pages past the cap of 500, where end is inclusive: %s', async (inclusiveEnd) => {
    const { fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 100, 5), inclusiveEnd });
    const { kept, requests, warnings } = await fetch();
    expect([kept.size, requests, warnings]).toEqual([1200, 4, []]);
  });

  it.each([false, true])(
    'does not take a short page for the last, where end is inclusive: %s',
    async (inclusiveEnd) => {
      const { fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 50, 6), cap: 200, inclusiveEnd });
      const { kept, warnings } = await fetch();
      expect([kept.size, warnings]).toEqual([500, []]);
    },
  );

  it('ends at a page whose rows are null', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 3) });
    nws.inject(faults.status(200, {}, { type: 'FeatureCollection', features: null }), { after: 1, ...always });
    const { kept, failure } = await fetch();
    expect([kept.size, failure]).toEqual([3, undefined]);
  });

  it('replaces a reading that a fast clock dated in the future, and sweeps daily again', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 100) });
    await fetch({ now: new Date(hoursAgo(-5000)) });
    const sizes = [];
    for (const hours of [1, 1, 24]) {
      letHoursPass(hours);
      nws.put(recent('KAAA', hours));
      sizes.push((await fetch()).kept.size);
    }
    expect(sizes).toEqual([101, 8, 126]);
  });

  it('stops, and says so, when a full page makes no progress', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], {});
    nws.inject(faults.status(200, {}, observationPage(recent('KAAA', 50, 6))), always);
    expect(await fetch()).toMatchObject({ requests: 2, warnings: [expect.stringContaining('nothing older')] });
  });

  it('re-reads six hours in one request each hour, and finds a row that is days late within a day', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 120) });
    await fetch();
    const hoursLate = syntheticObservation('KAAA', hoursAgo(4.5));
    const daysLate = syntheticObservation('KAAA', hoursAgo(100.5));
    nws.put([hoursLate, daysLate]);
    const runs = [];
    for (let hour = 1; hour <= 25; hour++) {
      letHoursPass(1);
      nws.put(recent('KAAA', 1));
      runs.push(await fetch());
    }
    expect(runs[0]!.kept).toContain(hoursLate.id);
    expect(runs.map(({ requests }) => requests)).toEqual([...Array(23).fill(1), 2, 1]);
    expect(runs.flatMap(({ kept }, n) => (kept.size > 9 ? n + 1 : []))).toEqual([24]);
    expect(runs[23]!.kept).toContain(daysLate.id);
  });

  it('finds the backlog of a station that was cut off, even after a row from the future', async () => {
    const observations = [...recent('KAAA', 3), syntheticObservation('KAAA', hoursAgo(-500))];
    const { nws, fetch } = await fetcher(['KAAA'], { observations });
    await fetch();
    letHoursPass(15);
    await fetch();
    nws.put(recent('KAAA', 15));
    expect((await fetch()).kept.size).toBe(19);
  });

  it('says once that an outage of more than a week has lost data', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 3) });
    const runAfter = async (hours: number) => {
      letHoursPass(hours);
      nws.put(recent('KAAA', hours));
      return (await fetch()).warnings;
    };
    await fetch();
    expect(await runAfter(6 * 24)).toEqual([]);
    expect(await runAfter(9 * 24)).toEqual([
      expect.stringMatching(/KAAA has a gap from 2025-03-16T12:00:00Z.* to about 2025-03-18T12:00:00Z/),
    ]);
    expect(await runAfter(1)).toEqual([]);
  });

  it('tells an unknown station from a silent one', async () => {
    const { fetch } = await fetcher(['NOPE', 'QUIET'], { stations: ['QUIET'] });
    expect(await fetch()).toMatchObject({
      failure: expect.stringMatching(/^Could not read the station NOPE\. NWS has no station NOPE\./),
      warnings: [expect.stringContaining('QUIET exists, but')],
    });
  });

  it.each([
    ['403', faults.status(403)],
    ['500', faults.status(500)],
    ['half of a page', faults.short],
    ['an error with no rows', faults.status(200, {}, { ...observationPage([]), status: 500, detail: 'Upstream' })],
    ['a page of something else', faults.status(200, {}, observationPage([{ properties: { mag: 1 } }]))],
  ])('asks again after %s', async (_, fault) => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 3) });
    nws.inject(fault);
    const { kept, requests, failure } = await fetch();
    expect([kept.size, requests, failure]).toEqual([3, 3, undefined]);
  });

  it('reads a station again in full when it failed between two pages', async () => {
    const { nws, fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 50, 5) });
    nws.inject(faults.status(500, {}, { correlationId: 'abc123' }), { after: 1, ...always });
    expect((await fetch()).failure).toContain('correlationId abc123');
    nws.heal();
    expect((await fetch()).kept.size).toBe(600);
  });

  it('goes on with the remaining stations in the next slice, and names each that failed', async () => {
    const { fetch } = await fetcher(['NO1', 'KAAA', 'NO2'], { observations: recent('KAAA', 3) });
    const slice = () => fetch({ outOfTime: () => true });
    const slices = [await slice(), await slice(), await slice()];
    expect(slices.map(({ kept, more }) => [kept.size, more])).toEqual([
      [0, true],
      [3, true],
      [0, false],
    ]);
    expect(slices[2]!.failure).toContain('the stations NO1, NO2');
  });

  it('backfills a range without moving the cursor, and warns of one older than NWS keeps', async () => {
    const { fetch } = await fetcher(['KAAA'], { observations: recent('KAAA', 100) });
    const range = (from: number) => ({ range: { from: new Date(hoursAgo(from)), to: new Date(hoursAgo(24)) } });
    const { kept, warnings, step } = await fetch(range(48));
    expect([kept.size, warnings, step]).toEqual([24, [], { stations: {} }]);
    expect((await fetch(range(500))).warnings).toEqual([expect.stringContaining('keeps about 7 days')]);
  });

  it('keeps the later reading of a station when runs overlap', () => {
    const read = (time: number) => ({ readAt: time, sweptAt: time });
    expect(advance({ stations: { A: read(5), B: read(1) } }, { stations: { A: read(3), B: read(3) } })).toEqual({
      stations: { A: read(5), B: read(3) },
    });
  });
});

describe('running weather', () => {
  it.each([[[]], ['KAAA'], [['KAAA/../x']], [[7]]])('refuses the stations %j', (stations: any) => {
    expect(() => weather({ stations })).toThrow('must be a list of NWS station ids');
  });

  it('gives NWS its contact, and refuses one that no header can hold', async () => {
    const { nws } = await fetcher(['KAAA'], { stations: ['KAAA'] });
    await createClient({ ...weather({ contact: 'ops@example.org' }).source, url: nws.url }).get('stations/KAAA');
    expect(nws.requests[0]!.headers['user-agent']).toBe('Lakesmith (ops@example.org)');
    expect(() => weather({ contact: 'a\nb' })).toThrow('must be an email or web address');
    expect(() => weather({ station: 'KAAA' } as any)).toThrow(
      'has no setting "station". Choose from stations, contact, schedule',
    );
  });

  it('reads 0425W every hour by default, takes in a correction, and otherwise writes no gold data', async () => {
    const { nws } = await fetcher(['0425W'], { observations: recent('0425W', 3) });
    vi.stubEnv('LAKESMITH_WEATHER_URL', nws.url);
    const lake = testLake(weather());
    const run = () => {
      letHoursPass(1);
      return lake.run();
    };
    expect(weather().schedule).toBe('hourly');
    await run();
    const files = goldFiles(lake.folder);
    expect(files).toHaveLength(3);
    await run();
    expect(goldFiles(lake.folder)).toEqual(files);
    nws.put([syntheticObservation('0425W', hoursAgo(4), { temperature: measured(26, 'degC') })]);
    await run();
    expect(await lake.rows('from weather_daily')).toMatchObject([{ observations: 3, temperature_avg_c: 22 }]);
  });

  it('publishes the other stations when one fails, and catches that one up later', async () => {
    const { nws } = await fetcher(['KAAA'], { observations: [...recent('KAAA', 30), ...recent('KBBB', 30)] });
    vi.stubEnv('LAKESMITH_WEATHER_URL', nws.url);
    const lake = testLake(weather({ stations: ['kaaa', 'KBBB', 'KBBB'] }));
    const counts = () => lake.rows('select station_id, count(*) as n from weather_observations group by 1 order by 1');
    nws.inject(faults.status(500), { when: of('KAAA'), ...always });
    await lake.run();
    expect(await counts()).toEqual([{ station_id: 'KBBB', n: 30 }]);
    expect(await lake.row('from ops.runs')).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('Could not read the station KAAA.'),
    });

    nws.heal();
    letHoursPass(1);
    expect((await lake.run()).failure).toBeUndefined();
    expect((await counts()).map(({ n }) => n)).toEqual([30, 30]);
  });
});
