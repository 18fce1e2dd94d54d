import type { FetchContext, RequestOptions, SourceResponse } from '../dataset/source.ts';
import { SourceError, SourceUnavailableError } from '../support/errors.ts';
import { recordsIn, totalIn } from './page-body.ts';
import { Trail } from './trail.ts';

type Query = RequestOptions['query'];

export interface PagingOptions {
  /** The path under the source's URL. */
  readonly path: string;
  /** Parameters for every page, such as its size and a sort order. Without an order, rows can slip between pages. */
  readonly query?: Query | ((context: FetchContext) => Query);
  /**
   * Where a page holds its array of records, such as `data.items`.
   * @default the page itself is the array
   */
  readonly records?: string;
  /** Where a page states the number of records in all, such as `meta.total`. A crawl that falls short then fails. */
  readonly total?: string;
  /**
   * A crawl that has not ended by this page fails.
   * @default 10000
   */
  readonly maxPages?: number;
}

interface Page {
  readonly response: SourceResponse;
  readonly body: unknown;
}

/** The page just read, and the counts so far. */
export interface Position extends Page {
  readonly pages: number;
  readonly records: number;
}

/** A page's own parameters, or its whole address. */
interface Request {
  readonly query?: Query;
  readonly url?: string;
}

/** One way to get from a page to the next. */
export interface Paging {
  /** Whether we count the pages ourselves, so that the end shows only by asking past it. */
  readonly counted: boolean;
  readonly first?: Query;
  next(position: Position): Request | undefined;
}

/** Keeps every page as one batch. Half a crawl would pass for a whole snapshot, so it ends whole or throws. */
export async function crawl(context: FetchContext, options: PagingOptions, paging: Paging): Promise<void> {
  const { path, maxPages = 10_000 } = options;
  const query = typeof options.query === 'function' ? options.query(context) : options.query;
  const trail = new Trail();
  let request: Request | undefined = { query: paging.first };
  let records = 0;
  let total: number | undefined;

  for (let pages = 1; request; pages++) {
    // Some servers answer a page past the end with 404, and some with the last page again.
    const mayBePastEnd = paging.counted && pages > 1;
    const { response, body }: Page = await (request.url
      ? getJson(context, request.url, {})
      : getJson(context, path, { query: { ...query, ...request.query }, accept: mayBePastEnd ? [404] : [] }));
    const rows: unknown[] = body === undefined ? [] : recordsIn(body, options.records, response);
    total = totalIn(body, options.total, response, pages === 1) ?? total;

    if (mayBePastEnd && trail.endsShortWith(rows)) break;
    trail.addPage(rows, response);
    if (rows.length > 0 || (pages === 1 && body !== undefined)) await context.keep(response);
    records += rows.length;
    if (total) context.progress(Math.min(records, total), total);

    const isCountedOut: boolean = paging.counted && (rows.length === 0 || (total !== undefined && records >= total));
    request = isCountedOut ? undefined : paging.next({ response, body, pages, records });
    // A feed that has run dry hands back the token that it was given.
    if (request && !trail.addRequest(request) && rows.length === 0) break;
    if (pages > maxPages && (request || rows.length > 0)) {
      throw new SourceError(
        `${response.url} is past the limit of ${maxPages} pages. Ask for larger pages, or raise "maxPages".`,
      );
    }
  }

  if (total !== undefined && records < total) {
    throw new SourceUnavailableError(
      `The pages of "${path}" hold ${records} records, but the source states ${total}. ` +
        'Run again, in case it changed during the crawl.',
    );
  }
}

/** Parses within the request's check, so that a body that ends early is retried. A 204, 404 or null has no `body`. */
async function getJson(context: FetchContext, path: string, options: RequestOptions): Promise<Page> {
  let body: unknown;
  const check = (response: SourceResponse): string | undefined => {
    try {
      body = response.status === 204 ? undefined : (response.json() ?? undefined);
      return undefined;
    } catch {
      return 'it is not whole JSON';
    }
  };
  const response = await context.get(path, { ...options, check });
  return { response, body };
}
