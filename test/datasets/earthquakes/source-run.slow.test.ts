import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { earthquakes } from '../../../datasets/earthquakes/index.ts';
import { lakesmith, temporaryFile, testLake } from '../../support/lake.ts';
import { faults } from '../../support/stand-in.ts';
import {
  featureCollection,
  startUsgsServer,
  syntheticFeature,
  syntheticFeatures,
  type UsgsOptions,
} from '../../support/usgs-server.ts';

const DAY = 86_400_000;
const always = { times: Number.POSITIVE_INFINITY };
const year = { from: '2020-01-01', to: '2021-01-01' };

const daysAgo = (days: number) => Date.now() - days * DAY;

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** An empty lake whose earthquakes come from the stand-in. */
async function pipeline(options: UsgsOptions = {}) {
  const usgs = await startUsgsServer({ now: () => Date.now(), ...options });
  onTestFinished(usgs.close);
  vi.stubEnv('LAKESMITH_EARTHQUAKES_URL', `${usgs.url}/`);
  vi.stubEnv('LAKESMITH_HTTP_PACE', '0.001');
  const lake = testLake(earthquakes());
  return {
    usgs,
    lake,
    count: async () => Number((await lake.row('select count(*) as n from gold.earthquake_events')).n),
    command: (...args: string[]) => lakesmith(['run', 'earthquakes', '--lake', lake.folder, ...args]),
    /** The start of each window asked for since the last call. */
    starts: () => usgs.requests.splice(0).map(({ url }) => Date.parse(url.searchParams.get('starttime')!)),
  };
}

function letDaysPass(days: number) {
  const now = daysAgo(-days);
  vi.useFakeTimers({ toFake: ['Date'], now, shouldAdvanceTime: true });
}

describe('running earthquakes', () => {
  it('loads the last week, and later catches up on the days missed', async () => {
    const { usgs, lake, count } = await pipeline({ events: syntheticFeatures(10, daysAgo(9.5), daysAgo(-0.5)) });
    await lake.run();
    expect(await count()).toBe(7);
    letDaysPass(45);
    usgs.put(syntheticFeatures(45, daysAgo(45), daysAgo(0), 'missed'));
    await lake.run();
    expect(await count()).toBe(52);
  });

  it('backfills more than the cap, and resumes where a failure stopped it', async () => {
    const events = syntheticFeatures(45_000, year.from, year.to);
    const { usgs, count, command, starts } = await pipeline({ events });
    usgs.inject(faults.status(500), { after: 4, ...always });
    const failed = await command('--from', year.from, '--to', year.to);
    const stoppedAt = starts().at(-1)!;
    const covered = events.filter(({ properties }) => properties.time <= stoppedAt).length;
    expect(covered).toBeGreaterThan(30_000);
    expect([failed.status, await count()]).toEqual([1, covered]);
    expect(failed.stderr).toContain('answered 500');

    usgs.heal();
    expect((await command('--from', year.from, '--to', year.to)).status).toBe(0);
    expect([starts()[0], await count()]).toEqual([stoppedAt, 45_000]);
  });

  it('finds old revisions and every kind of deletion after a backfill', async () => {
    const { usgs, lake } = await pipeline({ events: syntheticFeatures(5, year.from, year.to) });
    await lake.run(year);
    letDaysPass(40);
    usgs.revise('xx0', { time: Date.parse('2019-12-31T23:59:58Z'), mag: 6.1 });
    usgs.remove('xx1');
    usgs.remove('xx2', { bare: true });
    usgs.remove('xx3', { anonymous: true });
    letDaysPass(40);
    await lake.run();
    expect(await lake.rows('select id, year, mag from gold.earthquake_events order by id')).toEqual([
      { id: 'xx0', year: 2019, mag: 6.1 },
      { id: 'xx3', year: 2020, mag: 1.5 },
      { id: 'xx4', year: 2020, mag: 1.5 },
    ]);
  });

  it('moves no cursor for an import', async () => {
    const { lake, starts } = await pipeline();
    await lake.import(temporaryFile('old.json', featureCollection(syntheticFeatures(3, year.from, daysAgo(1)))));
    await lake.run();
    expect(starts().map((start) => Math.round((Date.now() - start) / DAY))).toEqual([7]);
  });

  it('moves no cursor for a batch that fails its checks', async () => {
    const good = syntheticFeatures(20, daysAgo(6), daysAgo(5));
    const bad = good.map(({ id, properties }) => syntheticFeature({ id, time: properties.time, latitude: 99 }));
    const { usgs, lake, count } = await pipeline({ events: bad });
    await expect(lake.run()).rejects.toThrow(/possible_position/);
    // Put right with the same old `updated`, so that only fetching the week again can find them.
    usgs.put(good);
    await lake.run();
    expect(await count()).toBe(20);
  });

  it('succeeds on a 204, and goes on from there', async () => {
    const { lake, count, starts } = await pipeline({ noContent: true });
    await lake.run();
    starts();
    await lake.run();
    expect(starts()[0]).toBeGreaterThan(daysAgo(1));
    expect(await count()).toBe(0);
  });

  it('rides out a 429, a 503 and an early end, and lands only the whole answer', async () => {
    const { usgs, lake, count } = await pipeline({ events: syntheticFeatures(9, daysAgo(6), daysAgo(1)) });
    for (const fault of [faults.status(429), faults.status(503), faults.short]) usgs.inject(fault);
    await lake.run();
    expect([await count(), (await lake.rows('from ops.bronze_files')).length]).toEqual([9, 1]);
  });

  it.each([
    ['hangs', faults.hang, 'timed out'],
    ['trickles', faults.trickle, 'timed out'],
    ['resets', faults.reset, 'closed the connection'],
    ['redirects for ever', faults.redirectToItself, 'redirected more than'],
    ['answers with a web page', faults.html, 'an HTML page'],
    ['always ends early', faults.short, 'ends early'],
  ])('exits 1 with the cause, and changes no table, when the source %s', async (_, fault, cause) => {
    const { usgs, lake, command } = await pipeline({ events: syntheticFeatures(3, daysAgo(6), daysAgo(1)) });
    await lake.run();
    const before = await lake.versions();
    if (cause === 'timed out') vi.stubEnv('LAKESMITH_HTTP_TIMEOUT', '0.05');
    usgs.inject(fault, always);
    const { status, stderr } = await command();
    expect([status, await lake.versions()]).toEqual([1, before]);
    expect(stderr).toContain(cause);
    expect(stderr).toContain(usgs.url);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('holds each event once when the source repeats an answer for every window', async () => {
    const { usgs, lake, count } = await pipeline();
    const body = featureCollection(syntheticFeatures(5, year.from, year.to));
    usgs.inject(() => ({ body }), always);
    await lake.run({ from: '2000-01-01', to: year.to });
    expect(usgs.requests.length).toBeGreaterThan(1);
    expect(await count()).toBe(5);
  });
});
