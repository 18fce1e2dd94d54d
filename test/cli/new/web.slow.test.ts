import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { addressIn } from '../../../cli/new/sample/address.ts';
import { drafted, times } from './support.ts';

const KEY = 'made-up-key-1234';
const ROWS = times(5, (id) => ({ id, kg: id + 0.5 }));
const from = (start: number) => ROWS.slice(start, start + 2);
const after = (start: number) => (start + 2 < ROWS.length ? start + 2 : undefined);

/** Synthetic APIs that each give the five rows, two at a time. */
const APIS: Record<string, (at: (name: string, first?: number) => number) => { body: unknown; link?: string }> = {
  link: (at) => ({
    body: { count: 5, next: after(at('o')) ? `/v1/link?o=${after(at('o'))}` : null, results: from(at('o')) },
  }),
  header: (at) => ({ body: from(at('o')), link: after(at('o')) ? `</v1/header?o=${after(at('o'))}>; rel="next"` : '' }),
  token: (at) => ({ body: { items: from(at('pageToken')), nextPageToken: after(at('pageToken'))?.toFixed(2) } }),
  pair: (at) => ({ body: [{ page: at('page', 1), pages: 3, total: 5 }, from(at('page', 1) * 2 - 2)] }),
  query: (at) => ({ body: { data: from(at('page[number]', 1) * 2 - 2), links: { first: '&page%5Bnumber%5D=1' } } }),
  skip: (at) => ({ body: from(at('$offset')) }),
  more: (at) => ({ body: { data: from(at('starting_after', -1) + 1), has_more: at('starting_after', -1) < 2 } }),
  whole: () => ({ body: ROWS }),
};

let base = '';
const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url ?? '', base);
  const api = APIS[pathname.split('/').at(-1) ?? ''];
  const isLocked = pathname.startsWith('/locked') && searchParams.get('api_key') !== KEY;
  if (!api || isLocked) return void response.writeHead(isLocked ? 401 : 404).end();
  const { body, link } = api((name, first = 0) => Number(searchParams.get(name) ?? first));
  response.writeHead(200, link ? { link } : {}).end(JSON.stringify(body));
});
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterAll(() => void server.close());

/** The ids in what the written source fetches. */
async function fetched({ dataset, lake }: Awaited<ReturnType<typeof drafted>>) {
  await lake.run();
  return (await lake.rows(`select id from silver.${dataset.name} order by id`)).map(({ id }) => Number(id));
}

describe('a dataset written from a URL', () => {
  it.each([
    ['link', 'pagedByNextLink'],
    ['header', 'pagedByNextLink'],
    ['token', 'pagedByCursor'],
    ['pair?format=json', 'pagedByNumber'],
    ['query', 'pagedByNumber'],
    ['skip?$limit=2&$offset=2', 'pagedByOffset'],
    ['more', 'pagedByCursor'],
  ])('runs through every page of %s', async (path, helper) => {
    const made = await drafted(`${base}/v1/${path}`);
    expect(made.code).toContain(`fetch: ${helper}(`);
    expect(await fetched(made)).toEqual([0, 1, 2, 3, 4]);
  });

  it('keeps the key out of all that it writes and says, and names the variable for it', async () => {
    const made = await drafted(`${base}/locked/whole?q=a%20b&api_key=${KEY}`);
    expect(JSON.stringify(made.draft)).not.toContain(KEY);
    expect(made.said).toContain('Put it in T_API_KEY');
    vi.stubEnv('T_API_KEY', KEY);
    expect(await fetched(made).finally(vi.unstubAllEnvs)).toEqual([0, 1, 2, 3, 4]);
  });

  it('keeps out a path that may hold a key', async () => {
    const made = await drafted(`${base}/v6/3f9a1c7e5b2d4f6a8c0e1b3d/whole`);
    expect(JSON.stringify(made.draft)).not.toContain('3f9a1c7e');
    vi.stubEnv('LAKESMITH_T_URL', `${base}/v6/3f9a1c7e5b2d4f6a8c0e1b3d/whole`);
    expect(await fetched(made).finally(vi.unstubAllEnvs)).toEqual([0, 1, 2, 3, 4]);
  });

  it('is not written if the request is refused, and the message has no key', async () => {
    const message = await drafted(`${base}/locked/whole?api_key=wrong-key-5678`).catch((error) => error.message);
    expect(message).toContain('401');
    expect(message).not.toContain('wrong-key');
  });

  it.each([
    ['https://a.example/x?apiKey=s&page=1', 'apiKey'],
    ['https://a.example/x?$$app_token=s', '$$app_token'],
    ['https://a.example/x?k=3f9a1c7e5b2d4f6a8c0e1b3d', 'k'],
    ['https://me:s@a.example/x', 'Authorization'],
    ['https://a.example/x?page_token=s&sort_key=name&keyword=s', undefined],
  ])('finds the credential in %s', (url, place) => {
    const { secret } = addressIn(url);
    expect(secret?.query ?? secret?.header).toBe(place);
  });
});
