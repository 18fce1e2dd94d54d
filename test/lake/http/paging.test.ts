import { type DownloadCursor, download, pagedByCursor, pagedByNextLink, pagedByNumber, pagedByOffset } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import type { PagedFetch } from '../../../lake/dataset/source.ts';
import { faults, type Handler, type Request } from '../../support/stand-in.ts';
import { fetchContext, serve } from './support.ts';

const ROWS = [1, 2, 3, 4, 5, 6, 7];
const path = 'things';

/** Every server here caps a page at three rows, whatever size is asked for. */
const from = (offset: number) => ROWS.slice(offset, offset + 3);
const number = ({ url }: Request, name: string) => Number(url.searchParams.get(name));

async function crawl(fetch: PagedFetch, handler: Handler) {
  const server = await serve(handler);
  const { context, kept } = fetchContext(server.url);
  await fetch(context);
  const pages = kept.map((response) => response.json<any>());
  return { pages, rows: pages.flatMap((page) => page.items ?? page), requests: server.requests };
}

describe('paging by number or offset', () => {
  const byNumber = (request: Request) => from(3 * number(request, 'page') - 3);

  it('reads every page although the server caps their size', async () => {
    const query = { size: 100 };
    const numbered = await crawl(pagedByNumber({ path, query }), (request) => ({ body: byNumber(request) }));
    const offset = await crawl(pagedByOffset({ path, query }), (request) => ({
      body: from(number(request, 'offset')),
    }));
    expect([numbered.rows, offset.rows]).toEqual([ROWS, ROWS]);
    expect(numbered.pages).toHaveLength(3);
    expect(offset.requests.map(({ url }) => url.search)).toEqual([0, 3, 6, 7].map((n) => `?size=100&offset=${n}`));
  });

  it.each([
    ['404', { status: 404 }],
    ['204', { status: 204 }],
    ['the last page again', { body: [7] }],
    ['null', { body: 'null' }],
  ])('stops at a server that answers past the end with %s', async (_, pastEnd) => {
    const handler = (request: Request) => (number(request, 'page') > 3 ? pastEnd : { body: byNumber(request) });
    expect((await crawl(pagedByNumber({ path }), handler)).rows).toEqual(ROWS);
  });

  it('keeps an empty first page, which says that there is nothing', async () => {
    expect((await crawl(pagedByNumber({ path }), () => ({ body: [] }))).pages).toEqual([[]]);
  });

  it('stops at the stated total, and fails short of it', async () => {
    const fetch = pagedByNumber({ path, records: 'items', total: 'meta.total' });
    const stating = (total: unknown) => (request: Request) => ({ body: { items: byNumber(request), meta: { total } } });
    expect((await crawl(fetch, stating('7'))).requests).toHaveLength(3);
    await expect(crawl(fetch, stating(9))).rejects.toThrow('hold 7 records, but the source states 9');
    await expect(crawl(fetch, stating(undefined))).rejects.toThrow('has no count at "meta.total"');
  });

  it('refuses a repeated page, whatever else changes around its records', async () => {
    let served = 0;
    const fetch = pagedByNumber({ path, records: 'items' });
    await expect(crawl(fetch, () => ({ body: { items: ROWS, served: served++ } }))).rejects.toThrow(/repeats/);
    expect(served).toBe(2);
  });

  it('refuses an endless crawl, but not one that ends at the limit', async () => {
    const fetch = pagedByNumber({ path, maxPages: 3 });
    await expect(crawl(fetch, (request) => ({ body: [number(request, 'page')] }))).rejects.toThrow(/limit of 3 pages/);
    expect((await crawl(fetch, (request) => ({ body: byNumber(request) }))).rows).toEqual(ROWS);
  });

  it('names the setting when the records are elsewhere', async () => {
    const fetch = pagedByNumber({ path, records: 'data' });
    await expect(crawl(fetch, () => ({ body: { items: ROWS } }))).rejects.toThrow('has no array at "data"');
  });

  it('retries a page that ends early', async () => {
    const server = await serve((request) => ({ body: byNumber(request) }));
    server.inject(faults.short, { after: 1 });
    const { context, kept } = fetchContext(server.url);
    await pagedByNumber({ path })(context);
    expect(kept.flatMap((response) => response.json())).toEqual(ROWS);
  });
});

describe('paging by cursor or link', () => {
  const byCursor = pagedByCursor({ path, records: 'items', next: 'meta.next' });

  it('follows tokens to the last, past an empty page', async () => {
    const pages: Record<string, unknown> = {
      null: { items: [1], meta: { next: 'a+b=' } },
      'a+b=': { items: [], meta: { next: 0 } },
      0: { items: [2], meta: { next: null } },
    };
    const { rows } = await crawl(byCursor, ({ url }) => ({ body: pages[String(url.searchParams.get('cursor'))] }));
    expect(rows).toEqual([1, 2]);
  });

  it('stops when an empty page hands back the token that it was given', async () => {
    const { rows, requests } = await crawl(byCursor, (request) => {
      const items = from(number(request, 'cursor'));
      return { body: { items, meta: { next: number(request, 'cursor') + items.length } } };
    });
    expect([rows, requests.length]).toEqual([ROWS, 4]);
  });

  it('refuses tokens that go round in a circle', async () => {
    const handler = (request: Request) => ({
      body: { items: [number(request, 'cursor')], meta: { next: (number(request, 'cursor') + 1) % 3 } },
    });
    await expect(crawl(byCursor, handler)).rejects.toThrow(/repeats an earlier page/);
  });

  it('warns when no page ever holds the next token, which may be a misspelling', async () => {
    const server = await serve(() => ({ body: { items: [1], meta: { following: 'a' } } }));
    const { context, warnings } = fetchContext(server.url);
    await byCursor(context);
    expect(warnings).toEqual([expect.stringContaining('"meta.next"')]);
  });

  it('follows links in the body or in the Link header, whole or relative', async () => {
    const handler = (request: Request) => {
      const at = number(request, 'at');
      const next = at === 0 ? `${request.url.origin}/things?at=3&fields=a,b` : at === 3 ? '?at=6' : null;
      const link = `<?at=0>; rel="first"${next ? `, <${next}>; title="On"; rel="next last"` : ''}`;
      return { headers: { link }, body: { items: from(at), '@odata.nextLink': next } };
    };
    for (const next of ['@odata.nextLink', undefined]) {
      expect((await crawl(pagedByNextLink({ path, records: 'items', next }), handler)).rows).toEqual(ROWS);
    }
  });

  it('does not follow a link to another origin', async () => {
    const other = await serve();
    const fetch = pagedByNextLink({ path, records: 'items', next: 'next' });
    await expect(crawl(fetch, () => ({ body: { items: [1], next: other.url } }))).rejects.toThrow(/own origin/);
    expect(other.requests).toEqual([]);
  });
});

describe('downloading files', () => {
  async function host(etags: Record<string, string | undefined>) {
    const server = await serve(({ url, headers }) => {
      const etag = etags[url.pathname.slice(1)];
      return {
        status: etag && headers['if-none-match'] === etag ? 304 : 200,
        headers: etag ? { etag } : {},
        body: 'a,b',
      };
    });
    let cursor: DownloadCursor | undefined;
    return async (paths: Parameters<typeof download>[0]) => {
      const { context, kept } = fetchContext(server.url, { cursor });
      cursor = { ...cursor, ...(await download(paths)(context)).step };
      return kept.map(({ url }) => url.split('/').at(-1)).sort();
    };
  }

  it('skips those that have not changed, and always keeps those without an ETag', async () => {
    const etags = { a: '"1"', b: 'W/"1"', c: undefined };
    const run = await host(etags);
    expect(await run(['a', 'b', 'c'])).toEqual(['a', 'b', 'c']);
    expect(await run(['a', 'b', 'c'])).toEqual(['c']);
    etags.b = 'W/"2"';
    expect(await run(['a', 'b', 'c'])).toEqual(['b', 'c']);
  });

  it('keeps a whole group when one of its files has changed', async () => {
    const etags = { a: '"1"', b: '"1"', c: '"1"', d: '"1"' };
    const run = await host(etags);
    const paths = [['a', 'b', 'c'], 'd'];
    await run(paths);
    expect(await run(paths)).toEqual([]);
    etags.b = '"2"';
    expect(await run(paths)).toEqual(['a', 'b', 'c']);
  });
});
