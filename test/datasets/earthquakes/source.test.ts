import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { advance, type Cursor } from '../../../datasets/earthquakes/cursor.ts';
import { source } from '../../../datasets/earthquakes/source.ts';
import type { FetchContext } from '../../../lake/dataset/source.ts';
import { toResponse } from '../../../lake/http/response.ts';
import { failureOf, fetchContext } from '../../lake/http/support.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { faults } from '../../support/stand-in.ts';
import {
  type Feature,
  featureCollection,
  startUsgsServer,
  syntheticFeature,
  syntheticFeatures,
  type UsgsOptions,
} from '../../support/usgs-server.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const START = Date.parse('2026-03-01T12:00:00.400Z');
const always = { times: Number.POSITIVE_INFINITY };

type Given = Partial<FetchContext<Cursor>>;

const between = (from: string, to?: string): Given => ({
  range: { from: new Date(from), to: to ? new Date(to) : undefined },
});

/** The source against the stand-in, on a clock of its own, with a map of events in the place of a lake. */
async function world(options: UsgsOptions = {}) {
  const state = { now: START, cursor: undefined as Cursor | undefined, lake: new Map<string, Feature>() };
  const usgs = await startUsgsServer({ now: () => state.now, ...options });
  onTestFinished(usgs.close);

  /** Fetches one batch, which reaches the lake and the cursor only when it is accepted. */
  async function slice(given: Given = {}) {
    const { context, kept, ...said } = fetchContext(usgs.url, {
      cursor: state.cursor,
      now: new Date(state.now),
      ...given,
    });
    const result = (await source.fetch(context))!;
    const features = kept.flatMap((response) => response.json<any>().features as Feature[]);
    const accept = () => {
      for (const feature of features) {
        const known = state.lake.get(feature.id);
        if (!known || known.properties.updated <= feature.properties.updated) state.lake.set(feature.id, feature);
      }
      if (result.step) state.cursor = JSON.parse(JSON.stringify(advance(state.cursor, result.step)));
    };
    return { ...result, ...said, kept, features, accept };
  }

  async function run(given: Given = {}) {
    const slices = [];
    do {
      slices.push(await slice(given));
      slices.at(-1)!.accept();
      expect(slices.length).toBeLessThan(500);
    } while (slices.at(-1)!.more);
    return slices;
  }

  const asked = (name: string) => usgs.requests.map(({ url }) => url.searchParams.get(name));
  return Object.assign(state, { usgs, slice, run, asked, ids: () => [...state.lake.keys()].sort() });
}

describe('a run without dates', () => {
  it('first fetches the last 7 days, in one request', async () => {
    const events = [
      syntheticFeature({ id: 'old', time: START - 7 * DAY - MINUTE }),
      syntheticFeature({ id: 'new', time: START }),
    ];
    const { usgs, run, ids } = await world({ events });
    await run();
    expect(ids()).toEqual(['new']);
    expect(usgs.requests.map(({ url }) => Object.fromEntries(url.searchParams))).toEqual([
      { format: 'geojson', starttime: '2026-02-22T12:00:01Z', endtime: '2026-03-01T12:00:01Z', includedeleted: 'true' },
    ]);
  });

  it('catches up on a long outage in slices', async () => {
    const w = await world();
    await w.run();
    w.now += 200 * DAY;
    w.usgs.put(syntheticFeatures(50_000, START, w.now));
    expect((await w.run()).length).toBeGreaterThan(1);
    expect(w.lake.size).toBe(50_000);
  });

  it('finds late, revised and deleted events as old as any backfill, and then asks no more about them', async () => {
    const w = await world({ events: syntheticFeatures(5, '1906-01-01', '1907-01-01') });
    await w.run(between('1906-01-01', '1907-01-01'));
    w.now += 40 * DAY;
    w.usgs.revise('xx0', { time: Date.parse('1905-12-31T23:59:30Z') });
    w.usgs.revise('xx1', { mag: 7.9 });
    w.usgs.remove('xx2', { bare: true });
    w.usgs.put([syntheticFeature({ id: 'late', time: '1906-06-01', updated: w.now })]);
    w.now += 40 * DAY;
    expect((await w.run())[0]!.features.map(({ id }) => id).sort()).toEqual(['late', 'xx0', 'xx1', 'xx2']);
    w.now += HOUR;
    expect((await w.run())[0]!.features).toEqual([]);
  });

  it('finds a change that was indexed after the last run but stamped before it', async () => {
    const w = await world({ events: syntheticFeatures(1, START - 3 * DAY, START) });
    await w.run();
    w.usgs.revise('xx0', { mag: 5, updated: START - 10 * MINUTE });
    w.now += DAY;
    await w.run();
    expect(w.lake.get('xx0')!.properties.mag).toBe(5);
  });

  it('slices a revision of the whole catalogue, and makes up for being left unfinished', async () => {
    const w = await world({ events: syntheticFeatures(45_000, '2020-01-01', '2021-01-01') });
    await w.run(between('2020-01-01', '2021-01-01'));
    w.now += DAY;
    for (const id of w.lake.keys()) w.usgs.revise(id, { mag: 2 });
    w.now += DAY;
    const first = await w.slice();
    first.accept();
    expect([first.more, w.lake.get('xx0')!.properties.mag]).toEqual([true, 2]);

    w.usgs.revise('xx0', { mag: 3 });
    w.now += DAY;
    const rest = await w.run();
    expect([...w.lake.values()].map(({ properties }) => properties.mag).filter((mag) => mag !== 2)).toEqual([3]);
    expect([first, ...rest].flatMap(({ features }) => features).length).toBeLessThan(45_010);
  });

  it.each([
    ['of earlier events', {} as Given],
    ['fetched earlier', between('2000-01-01', '2000-02-01')],
  ])('does not clear a backfill %s that was accepted while it ran', async (_, meanwhile) => {
    const w = await world({ events: syntheticFeatures(1, '2001-01-01', '2002-01-01') });
    if (!meanwhile.range) await w.run();
    const backfill = await w.slice(between('2001-01-01', '2002-01-01'));
    w.usgs.revise('xx0', { mag: 6 });
    w.now += DAY;
    if (meanwhile.range) await w.run(meanwhile);
    const update = await w.slice();
    backfill.accept();
    update.accept();
    await w.run();
    expect(w.lake.get('xx0')!.properties.mag).toBe(6);
  });
});

describe('a wrong clock', () => {
  /** Sixty events, each known from the hour in which it happens. */
  async function overSixtyHours(runAt: (w: Awaited<ReturnType<typeof world>>, hour: number) => Promise<unknown>) {
    const w = await world();
    for (let hour = 0; hour < 60; hour++) {
      w.now += HOUR;
      w.usgs.put([syntheticFeature({ id: `at${hour}`, time: w.now - 2 * MINUTE })]);
      if (hour % 12 === 11) await runAt(w, hour);
    }
    return w;
  }

  it.each([9 * HOUR, -9 * HOUR, 20 * DAY])('that is %i ms fast for one run loses nothing', async (ahead) => {
    const w = await overSixtyHours((w, hour) => w.run(hour === 23 ? { now: new Date(w.now + ahead) } : {}));
    expect([w.lake.size, w.cursor!.caughtUpTo]).toEqual([60, Math.ceil(w.now / 1000)]);
  });

  it.each([9 * HOUR, 400 * DAY])('that left an unchecked cursor %i ms ahead is made up for, once', async (ahead) => {
    const w = await overSixtyHours(async (w, hour) => {
      await w.run();
      const time = Math.ceil((w.now + ahead) / 1000);
      if (hour === 23) w.cursor = { earliest: w.cursor!.earliest, currentAsOf: time, caughtUpTo: time };
    });
    w.now += 3 * HOUR;
    await w.run();
    expect([w.lake.size, (await w.run())[0]!.features]).toEqual([60, []]);
  });
});

describe('a backfill', () => {
  const year = between('2020-01-01', '2021-01-01');

  it('splits under the cap and loses nothing at the seams', async () => {
    const events = syntheticFeatures(1000, '2020-01-01T00:00:00Z', '2020-01-01T00:04:10Z');
    const w = await world({ events, cap: 40 });
    await w.run(between('2020-01-01', '2020-01-02'));
    expect(w.lake.size).toBe(1000);
    expect(w.asked('limit').filter(Boolean)).toEqual([]);
  });

  it('resumes where it was interrupted, and once finished starts afresh', async () => {
    const w = await world({ events: syntheticFeatures(30_000, '2020-01-01', '2021-01-01') });
    const first = await w.slice(year);
    first.accept();
    await w.run();
    const [rest] = await w.run(year);
    expect(first.features.length).toBeLessThan(25_000);
    expect(first.features.length + rest!.features.length).toBeLessThan(30_005);
    expect([w.lake.size, rest!.shares.at(-1), w.cursor!.backfills]).toEqual([30_000, 1, undefined]);
    expect((await w.slice(year)).features).toHaveLength(first.features.length);
  });

  it('keeps what it covered before a failure, and then throws one that can be retried', async () => {
    const w = await world({ events: syntheticFeatures(100, '2020-01-01', '2021-01-01'), cap: 60 });
    w.usgs.inject(faults.status(500), { after: 2, ...always });
    const { name, message } = await failureOf(w.run(year));
    expect([w.lake.size, name, message]).toEqual([
      51,
      'SourceUnavailableError',
      expect.stringContaining('answered 500'),
    ]);
    w.usgs.heal();
    expect(new Set((await w.run(year))[0]!.features.map(({ id }) => id)).size).toBe(50);
  });

  it('ends even if every slice is out of time', async () => {
    const w = await world({ events: syntheticFeatures(100, '2020-01-01', '2021-01-01'), cap: 30 });
    expect((await w.run({ ...year, outOfTime: () => true })).length).toBeGreaterThan(3);
    expect(w.lake.size).toBe(100);
  });

  it('goes up to now when it has no end, and has nothing to do in the future', async () => {
    const w = await world({ events: syntheticFeatures(10, '2026-01-01', START) });
    expect((await w.run(between('2027-01-01')))[0]!.warnings).toHaveLength(1);
    expect([w.cursor, w.usgs.requests]).toEqual([undefined, []]);
    await w.run(between('2026-01-01'));
    expect(w.lake.size).toBe(10);
  });

  it('takes a catalogue of 4.9 million in under 300 slices, with few requests wasted', async () => {
    // Synthetic, and only counted: a trickle for centuries, then growth to 200,000 a year, with swarms.
    const years = (seconds: number) => seconds / 31_557_600;
    const swarms = (y: number) =>
      30_000 * Math.floor(Math.max(0, y) / 5) + 30_000 * Math.min(1, (Math.max(0, y) % 5) * 25);
    const before = (y: number) =>
      Math.floor(20 * (y + 470) + 300 * Math.max(0, y + 70) + 1450 * Math.max(0, y) ** 2 + swarms(y));
    const tally = { slices: 0, requests: 0, refused: 0, events: 0 };
    const get: FetchContext['get'] = async (url, { query } = {}) => {
      const [from, to] = [query!.starttime, query!.endtime].map((time) => before(years(Date.parse(`${time}`) / 1000)));
      const count = to! - from!;
      const status = count > 20_000 ? 400 : 200;
      tally.requests++;
      if (status === 400) tally.refused++;
      else tally.events += count;
      const body = Buffer.from(
        status === 400 ? `${count} matching events exceeds search limit` : '"Feature"'.repeat(count) + to,
      );
      return toResponse({ url, status, body, headers: new Headers(), requestedAt: new Date() });
    };
    const { usgs } = await world();
    for (let cursor: Cursor | undefined, more = true; more; tally.slices++) {
      const { context } = fetchContext(usgs.url, { ...between('1500-01-01', '2026-01-01'), cursor, get });
      const result = (await source.fetch(context))!;
      [cursor, more] = [advance(cursor, result.step!), result.more!];
    }
    expect(tally.events).toBeGreaterThan(4_900_000);
    expect(tally.slices).toBeLessThan(300);
    expect(tally.requests).toBeLessThan(500);
    expect(tally.refused / tally.requests).toBeLessThan(0.1);
  });
});

describe('a source in trouble', () => {
  const events = syntheticFeatures(20, START - 6 * DAY, START);

  it.each([
    ['429', faults.status(429)],
    ['503', faults.status(503)],
    ['an early end', faults.short],
    ['a reset', faults.reset],
    ['a web page', faults.html],
  ])('is asked the same again after %s', async (_, fault) => {
    const w = await world({ events });
    w.usgs.inject(fault);
    expect((await w.run())[0]!.kept).toHaveLength(1);
    expect([w.lake.size, w.usgs.requests.length]).toEqual([20, 2]);
  });

  it('has no body accepted that ends early, wherever it is cut', async () => {
    const whole = JSON.stringify(featureCollection([syntheticFeature({ id: 'a', time: 0, place: '"}]}\\' })]));
    const w = await world();
    const reply = (body: string) => toResponse({ body: Buffer.from(body), status: 200 } as any);
    const accepted: string[] = [];
    await w.slice({
      get: async (_, options) => {
        const cuts = Array.from({ length: whole.length + 1 }, (_, length) => whole.slice(0, length));
        const bodies = [...cuts, `${whole}Fatal error`, '{"count":1,"maxAllowed":20000}'];
        accepted.push(...bodies.filter((body) => options!.check!(reply(body)) === undefined));
        return reply(whole);
      },
    });
    expect(accepted).toEqual([whole]);
  });

  it('is asked for less when wide windows get a 503', async () => {
    const w = await world({ events: syntheticFeatures(50, '2020-01-01', '2021-01-01'), widestDays: 30 });
    await w.run(between('2020-01-01', '2021-01-01'));
    expect(w.lake.size).toBe(50);
    expect(w.usgs.requests.length).toBeLessThan(40);
  });

  it('fails after a bounded number of requests when it is simply down', async () => {
    const w = await world();
    w.usgs.inject(faults.status(503), always);
    expect((await failureOf(w.slice(between('1500-01-01')))).name).toBe('SourceUnavailableError');
    expect(w.usgs.requests.length).toBeLessThan(30);
  });

  it('is asked for less by the next slice when a wide follow-up gets no answer', async () => {
    const w = await world({ events: syntheticFeatures(1, '2020-01-01', '2021-01-01') });
    await w.run(between('2020-01-01', '2021-01-01'));
    w.usgs.revise('xx0', { mag: 4 });
    const span = ({ searchParams }: URL) =>
      Date.parse(searchParams.get('endtime')!) - Date.parse(searchParams.get('starttime')!);
    w.usgs.inject(faults.reset, { ...always, when: ({ url }) => span(url) > 2000 * DAY });
    expect(await w.run()).toHaveLength(2);
    expect(w.lake.get('xx0')!.properties.mag).toBe(4);
  });

  it('is refused when it repeats a large answer, which would narrow the windows for ever', async () => {
    const w = await world();
    const features = syntheticFeatures(20_000, '2020-01-01', '2021-01-01');
    w.usgs.inject(() => ({ body: featureCollection(features) }), always);
    await expect(w.run(between('2000-01-01'))).rejects.toThrow(/repeats its answer/);
    expect(w.usgs.requests).toHaveLength(2);
  });

  it('has any other 400 reported, not halved', async () => {
    const w = await world();
    w.usgs.inject(faults.status(400, {}, 'Error 400: Bad Request\n\nUnknown parameter'), always);
    await expect(w.slice()).rejects.toThrow('answered 400: "Error 400: Bad Request Unknown parameter"');
    expect(w.usgs.requests).toHaveLength(1);
  });

  it('fails when a single second is over the cap', async () => {
    const w = await world({ events: syntheticFeatures(5, START - DAY, START - DAY + 5), cap: 4 });
    await expect(w.run()).rejects.toThrow('5 matching events exceeds');
  });

  it.each([
    [
      'over the cap',
      { status: 400, error: '31000 matching events exceeds search limit of 20000' },
      [],
      '31000 matching',
    ],
    ['of another kind', { status: 500, error: 'No database' }, [], 'No database'],
    ['after some events', { status: 500 }, syntheticFeatures(99, START - DAY, START), 'states an error: "500"'],
  ])('moves no cursor for a 200 that states an error %s', async (_, metadata, features, reason) => {
    const w = await world({ events });
    w.usgs.inject(() => ({ body: { type: 'FeatureCollection', metadata, features } }), always);
    await expect(w.run()).rejects.toThrow(reason);
    expect([w.cursor, w.lake.size]).toEqual([undefined, 0]);
  });

  it('keeps nothing of a 204, and still moves the cursor', async () => {
    const w = await world({ noContent: true });
    expect((await w.run())[0]!.kept).toEqual([]);
    expect(w.cursor!.caughtUpTo).toBe(Math.ceil(START / 1000));
  });
});

it('ends up with the latest of every event, however runs and backfills overlap, fail or are left unfinished', async () => {
  const index = fc.nat(11);
  const action = fc.oneof(
    fc.record({ wait: fc.constantFrom(MINUTE, 2 * HOUR, 3 * DAY, 20 * DAY) }),
    fc.record({ revise: index }),
    fc.record({
      fetch: fc.constantFrom({}, {}, between('2024-01-01', '2025-01-01'), between('2025-06-01')),
      hurried: fc.boolean(),
    }),
    fc.record({ accept: index }),
  );
  const property = fc.asyncProperty(fc.array(action, { minLength: 25, maxLength: 40 }), async (actions) => {
    const w = await world({ events: syntheticFeatures(12, '2024-01-01', START), cap: 4 });
    const pending: { accept(): void; fetchedAt: number }[] = [];
    let firstFetch = Number.POSITIVE_INFINITY;
    for (const action of actions) {
      w.now += 'wait' in action ? action.wait : 1000;
      if ('revise' in action) w.usgs.revise(`xx${action.revise}`, {});
      if ('wait' in action) w.usgs.put([syntheticFeature({ id: `at${w.now}`, time: w.now, updated: w.now })]);
      if ('fetch' in action) {
        pending.push({ ...(await w.slice({ ...action.fetch, outOfTime: () => action.hurried })), fetchedAt: w.now });
      }
      for (const batch of 'accept' in action ? pending.splice(action.accept % pending.length, 1) : []) {
        batch.accept();
        firstFetch = Math.min(firstFetch, batch.fetchedAt);
      }
    }
    await w.run();
    await w.run();
    for (const [id, { feature, time }] of w.usgs.catalogue) {
      if (w.lake.has(id) || time >= firstFetch) expect(w.lake.get(id)).toEqual(feature);
    }
  });
  await fc.assert(property, { seed: 1960, numRuns: 60 });
});

describeWithRealData("USGS's real responses", () => {
  it('that state an error in a 200 move no cursor', async () => {
    const w = await world();
    w.usgs.inject(() => ({ body: readFileSync(realFile('cases/usgs-error-in-200.json')) }), always);
    await expect(w.run()).rejects.toThrow('answered 200, but it states an error: "31000 matching events');
    expect(w.cursor).toBeUndefined();
  });

  it.each(['2013-08_all_week', '2021-11_fdsn_empty', '2022-05_fdsn_south-america_null-place'])(
    '%s is whole',
    async (name) => {
      const body = readFileSync(realFile(`usgs/${name}.geojson`));
      const w = await world();
      w.usgs.inject(() => ({ body }), always);
      expect((await w.slice()).kept.map((response) => body.equals(response.body))).toEqual([true]);
    },
  );
});
