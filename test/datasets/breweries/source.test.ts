import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { createClient } from '../../../lake/http/client.ts';
import {
  type BreweryOptions,
  startBreweryServer,
  syntheticBreweries,
  syntheticBrewery,
} from '../../support/brewery-server.ts';
import { testLake } from '../../support/lake.ts';
import { faults, type Request } from '../../support/stand-in.ts';

const always = { times: Number.POSITIVE_INFINITY };
const page = (number: number) => (request: Request) => request.url.searchParams.get('page') === String(number);

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** The source against the stand-in, with the ids that it keeps and the warnings that it gives. */
async function crawler(options: BreweryOptions = {}) {
  const server = await startBreweryServer({ breweries: syntheticBreweries(450), ...options });
  onTestFinished(server.close);
  const { source } = breweries();
  const client = createClient({ ...source, url: server.url });
  const kept: string[] = [];
  const warnings: string[] = [];
  const fetch = () =>
    source.fetch({
      cursor: undefined,
      range: undefined,
      now: new Date(),
      get: client.get,
      keep: async (response) => void kept.push(...response.json<{ id: string }[]>().map(({ id }) => id)),
      outOfTime: () => false,
      sleep: async () => {},
      warn: (message) => void warnings.push(message),
      progress: () => {},
    });
  return { server, fetch, kept, warnings, ids: () => server.state.breweries.map(({ id }) => id) };
}

describe('crawling breweries', () => {
  it.each([1, 400, 450])('keeps each of %i breweries once', async (count) => {
    const { server, fetch, kept, ids } = await crawler({ breweries: syntheticBreweries(count), oldServer: true });
    await fetch();
    expect(kept).toEqual(ids());
    expect(server.requests).toHaveLength(Math.ceil(count / 200) + 3);
    expect(new Set(server.requests.map(({ headers }) => headers.accept))).toEqual(new Set(['application/json']));
  });

  it('paces itself under 120 requests a minute, and waits when it is told to', async () => {
    expect(60_000 / breweries().source.pauseMs!).toBeLessThan(120);
    const { server, fetch, kept, ids } = await crawler();
    server.inject(faults.status(429, { 'retry-after': '1' }), { when: page(2) });
    await fetch();
    expect(kept).toEqual(ids());
  });

  it.each([
    ['a welcome object', faults.status(200, {}, { message: 'Welcome' })],
    ['half of its JSON', faults.short],
    ['a 500', faults.status(500)],
  ])('asks again for a page that was %s', async (_, fault) => {
    const { server, fetch, kept, ids, warnings } = await crawler();
    server.inject(fault, { when: page(2) });
    await fetch();
    expect([kept, warnings]).toEqual([ids(), []]);
  });

  it('repeats a short crawl, and keeps only the whole one', async () => {
    const { server, fetch, kept, ids, warnings } = await crawler();
    server.inject(faults.status(200, {}, []), { when: page(2) });
    await fetch();
    expect(kept).toEqual(ids());
    expect(warnings).toEqual([expect.stringContaining('200 breweries where /meta counted 450')]);
  });

  it.each([
    ['removes a brewery already read', (rows: unknown[]) => rows.shift()],
    ['adds a brewery to a page already read', (rows: unknown[]) => rows.unshift(syntheticBrewery(0, { id: '0' }))],
  ])('crawls again when a deploy %s', async (_, change) => {
    let deploys = 1;
    const { server, fetch, kept, ids } = await crawler({
      onRequest: (request) => page(2)(request) && deploys-- > 0 && change(server.state.breweries),
    });
    await fetch();
    expect(kept).toEqual(ids());
  });

  it('counts a row that has no id', async () => {
    const rows = [...syntheticBreweries(5), syntheticBrewery(5, { id: null }), syntheticBrewery(6, { id: null })];
    const { fetch, kept } = await crawler({ breweries: rows });
    await fetch();
    expect(kept).toHaveLength(7);
  });

  it('gives up on a server that sends the same page for ever', async () => {
    const { server, fetch, kept } = await crawler();
    const when = ({ url }: Request) => url.searchParams.has('page');
    server.inject(faults.status(200, {}, syntheticBreweries(200)), { when, ...always });
    await expect(fetch()).rejects.toThrow('200 breweries where /meta counted 450');
    expect(kept).toEqual([]);
  });

  it('takes an empty list for a fault', async () => {
    await expect((await crawler({ breweries: [] })).fetch()).rejects.toThrow('the list was empty');
  });

  it('stops a slow crawl while a Lambda still has time', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { server, fetch, kept } = await crawler({ onRequest: () => vi.setSystemTime(Date.now() + 200_000) });
    await expect(fetch()).rejects.toThrow('too slow to crawl in 9 minutes');
    expect([server.requests.length, kept]).toEqual([3, []]);
  });

  it('publishes nothing of a crawl that stays short, and recovers in the next run', async () => {
    const { server } = await crawler();
    vi.stubEnv('LAKESMITH_BREWERIES_URL', `${server.url}/`);
    const lake = testLake(breweries());
    await lake.run();
    const versions = await lake.versions();

    server.state.breweries.length = 449;
    server.state.cachedTotal = 450;
    await expect(lake.run()).rejects.toMatchObject({ name: 'SourceUnavailableError' });
    expect(await lake.versions()).toEqual(versions);
    expect(await lake.rows('from ops.bronze_files')).toHaveLength(3);

    server.state.cachedTotal = undefined;
    await lake.run();
    expect(await lake.rows('select brewery_count, departures from brewery_snapshots order by captured_at')).toEqual([
      { brewery_count: 450, departures: 0 },
      { brewery_count: 449, departures: 1 },
    ]);
  });
});
