import { errorIn, type FetchContext, type Source, type SourceResponse, SourceUnavailableError } from 'lakesmith';

/** The most that the API allows. */
const PAGE_SIZE = 200;

/** The pause before each crawl. On AWS, the state machine's own retries then outlast the API's five-minute caches. */
const WAITS_MS = [0, 5_000, 20_000];

/** A snapshot cannot be split into slices. No request starts after this, as its retries may take 300 of Lambda's 900 s. */
const TIME_LIMIT_MS = 540_000;

interface Crawl {
  readonly pages: readonly SourceResponse[];
  /** Why the pages are not the whole list, if they are not. */
  readonly flaw?: string;
}

export const source: Source = {
  url: 'https://api.openbrewerydb.org/v1',
  // Without it, a refused request is redirected to a welcome message with the status 200.
  headers: { Accept: 'application/json' },
  // The limit is 120 requests a minute.
  pauseMs: 520,
  fetch: fetchSnapshot,
};

/** Holds the pages back until they are known to be the whole list, since whatever a snapshot lacks counts as removed. */
async function fetchSnapshot(given: FetchContext): Promise<void> {
  const context = withTimeLimit(given);
  let flaw: string | undefined;
  for (const wait of WAITS_MS) {
    if (flaw && context.outOfTime()) break;
    if (flaw) context.warn(`A crawl was repeated, because ${flaw}.`);
    await context.sleep(wait);
    const attempt = await crawl(context);
    flaw = attempt.flaw;
    if (flaw) continue;
    for (const page of attempt.pages) await context.keep(page);
    return;
  }
  throw new SourceUnavailableError(
    `No crawl of Open Brewery DB was complete: in the last, ${flaw}. Nothing was published. Run again in five minutes.`,
  );
}

async function crawl(context: FetchContext): Promise<Crawl> {
  const total = await fetchTotal(context);
  const pages: SourceResponse[] = [];
  const ids = new Set<unknown>();
  let received = 0;
  // More rows than the total cannot be right, which also stops a server that sends the same page for ever.
  while (received <= total) {
    const query = { sort: 'id:asc', per_page: PAGE_SIZE, page: pages.length + 1 };
    const page = await get(context, 'breweries', query, isPage, 'a list of breweries');
    const rows = page.json<({ id?: unknown } | null)[] | null>() ?? [];
    if (rows.length === 0) break;
    pages.push(page);
    // A row with no id still counts towards the total. Silver quarantines it.
    for (const row of rows) ids.add(row?.id || Symbol());
    received += rows.length;
    context.progress(Math.min(received, total), total);
  }
  if (ids.size !== total) return { pages, flaw: `the pages held ${ids.size} breweries where /meta counted ${total}` };
  if (total === 0) return { pages, flaw: 'the list was empty' };

  // A change in mid-crawl shifts rows between pages, and can hide one while the count still comes out right.
  const after = await fetchTotal(context);
  return after === total ? { pages } : { pages, flaw: `the count in /meta went from ${total} to ${after} meanwhile` };
}

/** `null` may end the list, since the total shows whether it was whole. */
function isPage(body: unknown): boolean {
  return body === null || Array.isArray(body);
}

async function fetchTotal(context: FetchContext): Promise<number> {
  // The old server sends the total as a string.
  const totalIn = (body: unknown): string => String((body as { total?: unknown } | null)?.total);
  const meta = await get(context, 'breweries/meta', {}, (body) => /^\d+$/.test(totalIn(body)), 'a total');
  return Number(totalIn(meta.json()));
}

function get(
  context: FetchContext,
  path: string,
  query: Record<string, string | number>,
  isRight: (body: unknown) => boolean,
  expected: string,
): Promise<SourceResponse> {
  const check = (response: SourceResponse): string | undefined => {
    try {
      const body = response.json();
      return errorIn(body) ?? (isRight(body) ? undefined : `it does not hold ${expected}`);
    } catch {
      return 'it is not whole JSON';
    }
  };
  return context.get(path, { query, check });
}

function withTimeLimit(context: FetchContext): FetchContext {
  const began = Date.now();
  return {
    ...context,
    get(path, options): Promise<SourceResponse> {
      if (Date.now() - began <= TIME_LIMIT_MS) return context.get(path, options);
      throw new SourceUnavailableError(
        `Open Brewery DB is too slow to crawl in ${TIME_LIMIT_MS / 60_000} minutes. Nothing was published. Run again later.`,
      );
    },
  };
}
