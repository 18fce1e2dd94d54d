import { download, type FetchContext, pagedByNextLink, pagedByNumber } from 'lakesmith';
import { expect, it, onTestFinished } from 'vitest';
import { fetchSlice } from '../../../functions/bronze/fetch.ts';
import { localExecution, newRun } from '../../../functions/ledger/run.ts';
import { docks, serve } from '../../support/docks.ts';
import { testLake } from '../../support/lake.ts';
import { startStandIn } from '../../support/stand-in.ts';

const HOUR = 3_600_000;

function slice(source: object, silver?: object, cursor?: unknown) {
  const dataset = docks({ source, silver });
  return testLake(dataset).use((lake) => fetchSlice(lake, dataset, newRun('bikes', 'fetch', localExecution()), cursor));
}

it.each([
  [-9, 2, 'is 9 hours ahead of'],
  [9, 2, 'is 9 hours behind'],
  [0, 1, undefined],
])("dates the capture and the cursor by the source's clock, %i hours from ours", async (hours, requests, warning) => {
  const now = () => Date.now() + hours * HOUR;
  const server = await startStandIn(() => ({ body: [] }), now);
  onTestFinished(server.close);
  const began = now();
  const { files, cursor, warnings } = await slice({
    url: server.url,
    async fetch({ now, get, keep }: FetchContext) {
      const until = now.toISOString();
      // A source that swallows errors must not swallow the fresh start.
      await get('docks', { query: { until } }).then(keep, () => {});
      return { step: until };
    },
  });
  for (const time of [files[0]!.capturedAt, cursor as string]) {
    expect(Date.parse(time)).toBeLessThanOrEqual(now());
    expect(Date.parse(time)).toBeGreaterThan(began - 30_000);
  }
  expect([files.length, server.requests.length]).toEqual([1, requests]);
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

it.each<[(context: FetchContext) => unknown, string]>([
  [() => ({ cursor: 1 }), 'has no option "cursor". Choose from step, more, failure'],
  [async ({ get, keep }) => keep(await get(''), { tag: {} } as any), 'keep() has no option "tag"'],
  [async ({ get, keep }) => keep(await get('')), 'has no records, and it states an error: "Quota"'],
])('refuses a mistake in a fetch of its own, or a kept error (%#)', async (fetch, message) => {
  const { url } = await serve(() => ({ body: { results: [], errors: [{ message: 'Quota' }] } }));
  await expect(slice({ url, fetch })).rejects.toThrow(message);
});

it('refuses to fill a snapshot table with only what is new', async () => {
  const fetch = pagedByNextLink({ path: '', since: { parameter: 'since', field: 'at' } });
  const { url } = await serve(() => ({ body: [] }));
  await expect(slice({ url, fetch }, { merge: { mode: 'snapshot' } })).rejects.toThrow('Leave "since" out');
  await expect(slice({ url, fetch }, { merge: { mode: 'upsert' } })).resolves.toBeDefined();
});

it("loads each parent's rows under its tags, though their bytes are equal, and then asks each for what is new", async () => {
  const server = await serve(({ url }) => ({ body: url.searchParams.has('after') ? [] : [{ id: 'a', bikes: 3 }] }));
  const since = { parameter: 'after', field: 'bikes' };
  const fetch = pagedByNextLink({ path: 'areas/{area}', each: ['north', 'south/east'], since });
  const lake = testLake(docks({ source: { url: server.url, fetch }, silver: { key: ['area', 'id'] } }));
  await lake.run();
  await lake.run();
  expect(await lake.rows('from gold.areas order by area')).toEqual([
    { area: 'north', bikes: 3 },
    { area: 'south/east', bikes: 3 },
  ]);
  expect(server.requests.map(({ url }) => url.search)).toEqual(['', '', '?after=3', '?after=3']);
});

it('does not take a later parent or page for a later word on a key, unless a version says so', async () => {
  const server = await serve(({ url }) => ({
    body: Number(url.searchParams.get('page')) > 2 ? [] : [{ id: 'a', area: null, bikes: server.requests.length }],
  }));
  const lakeOf = (fetch: unknown, silver = {}) => testLake(docks({ source: { url: server.url, fetch }, silver }));
  const parents = download(['areas/{area}'], { each: ['north', 'south'] });
  for (const fetch of [parents, pagedByNumber({ path: '' })]) {
    await expect(lakeOf(fetch).run()).rejects.toThrow(/1 row broke the rule unique_key.*add the columns/);
  }
  expect((await lakeOf(parents, { key: ['area', 'id'] }).run()).rows).toMatchObject({ kept: 2 });
  const versioned = lakeOf(pagedByNumber({ path: '' }), { merge: { mode: 'upsert', version: 'bikes' } });
  expect((await versioned.run()).rows).toMatchObject({ kept: 1, superseded: 1 });
});

it('warns when a table with no key is sent a record again', async () => {
  const fetch = pagedByNextLink({ path: '', since: { parameter: 'since', field: 'bikes' } });
  const source = { url: (await serve(() => ({ body: [{ bikes: 3 }] }))).url, fetch };
  const log = { key: undefined, merge: { mode: 'append' } };
  const first = await slice(source, log);
  expect(first.warnings).toEqual([]);
  expect((await slice(source, log, first.cursor)).warnings).toEqual([expect.stringContaining('docks may now hold')]);
  expect((await slice(source, {}, first.cursor)).warnings).toEqual([]);
});

it('never shows a client secret that was written in the config', () => {
  const oauth2 = { tokenUrl: 'token', clientId: 'me', clientSecret: 'sesame' };
  expect(() => docks({ source: { url: '', fetch() {}, oauth2 } })).toThrow(/^(?!.*sesame).*clientSecret/);
});
