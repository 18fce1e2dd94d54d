import type { FetchContext, FetchResult, PagedFetch, RequestOptions } from '../dataset/source.ts';
import { SourceError } from '../support/errors.ts';
import { crawl, type Paging, type PagingOptions, type Position } from './crawl.ts';
import { nextLinkIn, valueAt } from './page-body.ts';

export interface PageNumberOptions extends PagingOptions {
  /** @default 'page' */
  readonly parameter?: string;
  /** @default 1 */
  readonly first?: number;
}

export interface OffsetOptions extends PagingOptions {
  /** @default 'offset' */
  readonly parameter?: string;
  /** @default 0 */
  readonly first?: number;
}

export interface CursorOptions extends PagingOptions {
  /** Where a page holds the token for the next one, such as `meta.next_cursor`. */
  readonly next: string;
  /** @default 'cursor' */
  readonly parameter?: string;
}

export interface NextLinkOptions extends PagingOptions {
  /**
   * Where a page holds the next one's address, such as `links.next`.
   * @default the `Link` header's `rel="next"`
   */
  readonly next?: string;
}

/** Asks for page 1, 2, 3 and on, until one is empty. A short page is not the end: servers cap the size asked for. */
export function pagedByNumber({ parameter = 'page', first = 1, ...options }: PageNumberOptions): PagedFetch {
  return paged(options, () => ({
    counted: true,
    first: { [parameter]: first },
    next: ({ pages }) => ({ query: { [parameter]: first + pages } }),
  }));
}

/** Moves the offset on by the number of records received, until a page is empty. */
export function pagedByOffset({ parameter = 'offset', first = 0, ...options }: OffsetOptions): PagedFetch {
  return paged(options, () => ({
    counted: true,
    first: { [parameter]: first },
    next: ({ records }) => ({ query: { [parameter]: first + records } }),
  }));
}

/** Sends back the token that each page holds, until a page holds none. */
export function pagedByCursor({ parameter = 'cursor', next, ...options }: CursorOptions): PagedFetch {
  return paged(options, (context) => ({
    counted: false,
    next: (page) => {
      const token = nextIn(page, next, context) ?? '';
      if (token === '' || token === false) return undefined;
      if (typeof token === 'string' || Number.isSafeInteger(token)) return { query: { [parameter]: String(token) } };
      throw new SourceError(`"${next}" in ${page.response.url} is not text or an exact whole number. Check "next".`);
    },
  }));
}

/** Follows each page's link to the next, until a page has none. Links must stay on the source's origin. */
export function pagedByNextLink({ next, ...options }: NextLinkOptions): PagedFetch {
  return paged(options, (context) => ({
    counted: false,
    next: (page) => {
      const link = next === undefined ? nextLinkIn(page.response.headers) : nextIn(page, next, context);
      if (!link) return undefined;
      const url = typeof link === 'string' && URL.parse(link, page.response.url);
      if (url) return { url: url.href };
      throw new SourceError(`The next link in ${page.response.url} is not an address. Check "next".`);
    },
  }));
}

function paged(options: PagingOptions, paging: (context: FetchContext) => Paging): PagedFetch {
  const fetch = (context: FetchContext): Promise<void> => crawl(context, options, paging(context));
  return Object.assign(fetch, { recordsAt: options.records });
}

/** A first page that lacks the field may be the only page, or may be hiding the rest behind a misspelling. */
function nextIn({ body, pages, records, response }: Position, path: string, context: FetchContext): unknown {
  const value = valueAt(body, path);
  if (value === undefined && pages === 1 && records > 0) {
    context.warn(`${response.url} has no "${path}", so it was taken for the only page. If it is not, correct "next".`);
  }
  return value;
}

/** The ETag of each file as it was last accepted, by its path. */
export type DownloadCursor = Readonly<Record<string, string>>;

/**
 * Keeps whole files, and skips those whose ETag has not changed since they were last accepted.
 * Put files that make up one snapshot table in an inner array: when any of them changes, all are kept.
 * A file that fails `check` is asked for again.
 */
export function download(
  paths: readonly (string | readonly string[])[],
  { check }: Pick<RequestOptions, 'check'> = {},
): (context: FetchContext<DownloadCursor>) => Promise<FetchResult<DownloadCursor>> {
  return async ({ cursor, get, keep, progress }) => {
    const step: Record<string, string> = {};
    const fetchFile = async (path: string, etag?: string): Promise<void> => {
      const response = await get(path, { check, ...(etag && { headers: { 'If-None-Match': etag }, accept: [304] }) });
      const latest = response.headers.get('etag') ?? '';
      if (response.status === 304 || (etag && latest === etag)) return;
      await keep(response);
      step[path] = latest;
    };
    for (const [index, entry] of paths.entries()) {
      const group = [entry].flat();
      const changed = (): boolean => group.some((path) => path in step);
      for (const path of group) if (!changed()) await fetchFile(path, cursor?.[path]);
      for (const path of group) if (changed() && !(path in step)) await fetchFile(path);
      progress(index + 1, paths.length);
    }
    return Object.keys(step).length > 0 ? { step } : {};
  };
}
