import { download, pagedByCursor, pagedByNextLink, pagedByNumber, pagedByOffset } from 'lakesmith';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { faults, type Request } from '../../support/stand-in.ts';
import { fetchContext, quickClient, serve } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const path = 'things';
const post = { method: 'POST', json: { name: 'é' } } as const;

describe('options that do not exist', () => {
  it.each([
    [{ params: {} }, 'get() has no option "params". Choose from method, json, query'],
    [{ method: 'PUT' }, 'method must be one of GET, POST'],
    [{ json: {} }, "Add method: 'POST'"],
    [{ query: new URLSearchParams('a=1') }, 'query must be an object'],
  ])('are refused by get before any request: %j', async (options: any, message) => {
    const server = await serve();
    await expect(quickClient({ url: server.url }).get('', options)).rejects.toThrow(message);
    expect(server.requests).toEqual([]);
  });

  it.each<[(...options: any[]) => unknown, unknown[], string]>([
    [pagedByNumber, [{ path, pageSize: 5 }], 'pagedByNumber() has no option "pageSize"'],
    [pagedByOffset, [{ path, first: '0' }], 'first must be a number'],
    [pagedByNextLink, [{ path, parameter: 'a' }], 'has no option "parameter"'],
    [pagedByNextLink, [{}], 'path must be text'],
    [pagedByCursor, [{ path }], 'needs either "next" or "nextFromLast"'],
    [pagedByNumber, [{ path, since: { parameter: 'a', field: 'b', lookback: 1 } }], 'no option "since.lookback"'],
    [pagedByNumber, [{ path, since: { parameter: 'a', field: 'b', lookBack: '1h' } }], "such as '15 minutes'"],
    [download, ['a.csv'], 'paths must be a list of paths'],
    [download, [['a.csv'], { etag: false }], 'download() has no option "etag"'],
  ])('are refused by a helper as the config loads (%#)', (helper, options, message) => {
    expect(() => helper(...options)).toThrow(message);
  });
});

describe('a POST', () => {
  it('sends its JSON again on a retry, and is named for its body', async () => {
    const server = await serve();
    server.inject(faults.status(503));
    const { get } = quickClient({ url: server.url });
    const names = [await get(path, post), await get(path, post), await get(path, { ...post, json: [] })];
    expect(server.requests[1]).toMatchObject({
      method: 'POST',
      body: '{"name":"é"}',
      headers: { 'content-type': 'application/json' },
    });
    expect(new Set(names.map(({ url }) => url)).size).toBe(2);
  });

  it.each([
    [301, 'POST'],
    [302, 'GET'],
    [303, 'GET'],
    [307, 'POST'],
    [308, 'POST'],
  ])('follows a %i with a %s', async (status, method) => {
    const server = await serve();
    server.inject(faults.status(status, { location: '/moved' }));
    await quickClient({ url: server.url }).get(path, post);
    expect(server.requests[1]).toMatchObject({ method, body: method === 'POST' ? '{"name":"é"}' : '' });
  });

  it('takes its body to no other origin', async () => {
    const other = await serve();
    const server = await serve(() => ({ status: 307, headers: { location: other.url } }));
    await expect(quickClient({ url: server.url }).get(path, post)).rejects.toThrow('change its URL');
    expect(other.requests).toEqual([]);
  });

  it('pages through GraphQL, with the token among its variables', async () => {
    const server = await serve(({ body }) => {
      const at = Number(JSON.parse(body).variables.after ?? 0);
      return { body: { data: { nodes: [at], pageInfo: { endCursor: `${at + 1}`, hasNextPage: at < 1 } } } };
    });
    await pagedByCursor({
      path,
      method: 'POST',
      json: { query: '{}', variables: { first: 1 } },
      records: 'data.nodes',
      parameter: 'variables.after',
      next: 'data.pageInfo.endCursor',
      hasMore: 'data.pageInfo.hasNextPage',
    })(fetchContext(server.url).context);
    expect(server.requests.map(({ body }) => JSON.parse(body).variables)).toEqual([
      { first: 1 },
      { first: 1, after: '1' },
    ]);
  });

  it.each([
    [undefined, '', '{"name":"é","offset":0}'],
    ['query' as const, '?offset=0', '{"name":"é"}'],
  ])('has its page parameter where parametersIn says: %s', async (parametersIn, search, body) => {
    const server = await serve(() => ({ body: [] }));
    await pagedByOffset({ path, ...post, parametersIn })(fetchContext(server.url).context);
    expect(server.requests.map((request) => [request.url.search, request.body])).toEqual([[search, body]]);
  });
});

describe('a token from the last record', () => {
  const ids = ['a', 'b', 'c', 'd', 'e'];
  const list = ({ url }: Request) => {
    const at = ids.indexOf(url.searchParams.get('starting_after')!) + 1;
    return { body: { data: ids.slice(at, at + 2).map((id) => ({ id })), has_more: at + 2 < ids.length } };
  };
  const options = { path, records: 'data', parameter: 'starting_after', nextFromLast: 'id' };

  it.each([
    ['has_more', 3],
    [undefined, 4],
  ])('is followed to the end, with hasMore %s', async (hasMore, requests) => {
    const server = await serve(list);
    const { context, kept } = fetchContext(server.url);
    await pagedByCursor({ ...options, hasMore })(context);
    expect(kept.flatMap((page) => page.json<any>().data.map(({ id }: any) => id))).toEqual(ids);
    expect(server.requests).toHaveLength(requests);
  });

  it.each([
    [{ nextFromLast: 'ID' }, 'Check "nextFromLast"'],
    [{ hasMore: 'more' }, 'Correct "hasMore"'],
    [{ nextFromLast: undefined, next: 'next', hasMore: 'has_more' }, 'says that more records follow'],
  ])('does not end early for the slip %j', async (slip, message) => {
    const { context } = fetchContext((await serve(list)).url);
    await expect(pagedByCursor({ ...options, ...slip })(context)).rejects.toThrow(message);
  });
});

describe('a request for each parent', () => {
  const asked = async (each: any, path = 'stations/{id}/readings') => {
    const server = await serve(({ url }) => ({ body: url.pathname === '/stations' ? [{ id: 7 }] : [] }));
    await pagedByNumber({ path, each })(fetchContext(server.url).context);
    return server.requests.map(({ url }) => url.pathname + url.search);
  };

  it('keeps each value within its part of the path, and asks once for a parent listed twice', async () => {
    expect(await asked(['a/../b?c#d', 5, 5])).toEqual([
      '/stations/a%2F..%2Fb%3Fc%23d/readings?page=1',
      '/stations/5/readings?page=1',
    ]);
  });

  it('can fetch its list', async () => {
    expect(await asked(async ({ get }: any) => (await get('stations')).json())).toEqual([
      '/stations',
      '/stations/7/readings?page=1',
    ]);
  });

  it.each([
    [['..'], 'cannot be filled in'],
    [[{ id: null }], 'cannot be filled in'],
    [[{ id: { a: 1 } }], 'a nested value'],
    [[2 ** 60], 'too long to be exact'],
    [() => ({}), 'must return a list'],
  ])('refuses the parents %j', (each, message) => expect(asked(each)).rejects.toThrow(message));

  it('refuses a request that its values do not change', async () => {
    await expect(asked([{ id: 1 }, { id: 2 }], 'stations/:id')).rejects.toThrow('make the same request');
    expect(() => download(['a.csv'], { each: [1] })).toThrow('no path has a {name}');
  });

  it('downloads a file for each', async () => {
    const server = await serve(() => ({ headers: { etag: '"1"' }, body: 'a,b' }));
    const { step } = await download(['{year}.csv'], { each: [2023, 2024] })(fetchContext<any>(server.url).context);
    expect(step).toEqual({ '2023.csv': '"1"', '2024.csv': '"1"' });
  });
});

describe('asking only for what is new', () => {
  /** What the second run sends, after a first whose records hold these values. */
  async function sentAfter(values: unknown[], options: object = {}) {
    const server = await serve(() => ({ body: values.map((at, id) => ({ id, meta: { at } })) }));
    const fetch = pagedByNextLink({
      path,
      since: { parameter: 'since', field: 'meta.at', first: 'start', ...options },
    });
    const result = await fetch(fetchContext(server.url).context);
    await fetch(fetchContext(server.url, { cursor: result?.step }).context);
    const [first, second] = server.requests.map(({ url }) => url.searchParams.get('since'));
    expect(first).toBe('start');
    return second;
  }

  it.each([
    [[9, 10, null], undefined, '10'],
    [['9', '10'], 3, '7'],
    [['9007199254740993', '9007199254740992'], 2, '9007199254740991'],
    [[3e9, 4e9], undefined, '4000000000'],
    [[1_700_000_000, 4e9], '1 minute', '1699999940'],
    [[1_700_000_000_000], '1 minute', '1699999940000'],
    [['2024-01-01T12:00:00+09:00', '2024-01-01T05:00:00.123456Z'], undefined, '2024-01-01T05:00:00.123456Z'],
    [['2024-03-01 00:10:00+09:00'], '15 minutes', '2024-02-29 23:55:00+09:00'],
    [['2024-03-01', '2999-01-01'], '2 days', '2024-02-28'],
    [[], '2 days', 'start'],
  ])('goes on from %j, less %s, at %s', async (values, lookBack, expected) => {
    expect(await sentAfter(values, { lookBack })).toBe(expected);
  });

  it.each([
    [['01/02/2024'], {}, 'no ISO date or time'],
    [[2 ** 60], {}, 'no exact number'],
    [[1], { field: 'updated' }, 'Correct since.field'],
    [['2024-01-01'], { lookBack: 5 }, 'needs a unit'],
  ])('refuses %j with %j', (values, options, message) => expect(sentAfter(values, options)).rejects.toThrow(message));
});

describe('a page with no rows', () => {
  async function crawlEndingIn(last: unknown, at = 2) {
    const good = { status: 'ok', data: { kind: 'list', items: [1] } };
    const server = await serve(({ url }) => ({ body: Number(url.searchParams.get('page')) < at ? good : last }));
    const { context, kept, warnings } = fetchContext(server.url, {}, { attempts: 2 });
    await pagedByNumber({ path, records: 'data.items' })(context);
    return { kept: kept.length, warnings };
  }
  const data = { items: [] };

  it.each([
    [{ data, errors: [{ message: 'Rate limited' }] }, 'Rate limited'],
    [{ data: null, errors: [{ message: 'Timed out' }] }, 'Timed out'],
    [{ data: { items: [null] }, errors: [{ message: 'Timed out' }] }, 'Timed out'],
    [{ error: { code: 498, message: 'Invalid token', details: [] } }, 'Invalid token'],
    [{ data: { items: null }, error: true, reason: 'Too many' }, 'Too many'],
    [{ data, success: false }, 'success'],
    [{ data, success: 0 }, 'success'],
    [{ data, status: 'NOK' }, 'NOK'],
    [{ data, code: 'RATE_LIMITED', message: 'Slow down' }, 'Slow down'],
    [{ data: null, message: 'Internal server error' }, 'server error'],
    [{ data, Note: 'Your daily quota has been exceeded' }, 'quota'],
    [{ data, status: 'OVER_QUERY_LIMIT', error_message: 'Quota' }, 'Quota'],
    [{ data, meta: { code: 503 } }, '503'],
    [{ data: {}, message: 'Slow down' }, 'Slow down'],
    [{ data: {}, throttled: true }, 'Earlier pages had one'],
    [{ data: {}, status: 'busy' }, 'Earlier pages had one'],
    [{ data: null }, 'Earlier pages had one'],
  ])('fails the crawl if it is %j', (last, reason) => expect(crawlEndingIn(last)).rejects.toThrow(reason));

  it.each([
    { data, error: null, errors: [], success: true },
    { data, error: 'OK', error_code: 0, errors: {} },
    { data, error: { code: 0, message: '' }, status: 200 },
    { data: { items: null } },
    { status: 'ok', data: { kind: 'list' } },
  ])('ends the crawl if it is %j', async (last) => {
    expect(await crawlEndingIn(last)).toEqual({ kept: 1, warnings: [] });
  });

  it('is quoted if it says something new', async () => {
    expect((await crawlEndingIn({ data, message: 'No more' })).warnings).toEqual([expect.stringContaining('No more')]);
  });

  it('may be the first, unless its records could be elsewhere', async () => {
    for (const data of [{ items: null }, {}]) expect(await crawlEndingIn({ data }, 1)).toMatchObject({ kept: 0 });
    await expect(crawlEndingIn({ data: { rows: [] } }, 1)).rejects.toThrow('Set "records"');
  });
});
