import { type Check, object, text } from '../dataset/shape-parts.ts';
import { checkOptions, number } from '../dataset/shape-source.ts';
import type { FetchContext, FetchResult, PagedFetch } from '../dataset/source.ts';
import { DatasetError, SourceError, SourceUnavailableError } from '../support/errors.ts';
import { errorIn } from '../support/stated-error.ts';
import { crawl, type Paging, type Position } from './crawl.ts';
import { nextLinkIn, valueAt } from './page-body.ts';
import { PAGING, type PagingOptions } from './paging-options.ts';
import type { SinceCursor } from './since.ts';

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
  readonly next?: string;
  /** In place of `next`: where a page's last record holds the token, such as `id`. */
  readonly nextFromLast?: string;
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

/** Makes a source's `fetch`, which has a step to return only if it has `since`. */
export interface PagingHelper<Options> {
  (options: Options & { readonly since?: undefined }): PagedFetch;
  (options: Options): PagedFetch<FetchResult<SinceCursor> | undefined>;
}

/** Asks for page 1, 2, 3 and on, until one is empty. A short page is not the end: servers cap the size asked for. */
export const pagedByNumber: PagingHelper<PageNumberOptions> = helper(
  'pagedByNumber()',
  { parameter: text, first: number },
  ({ parameter = 'page', first = 1 }) => ({
    counted: true,
    first: { [parameter]: first },
    next: ({ pages }) => ({ parameters: { [parameter]: first + pages } }),
  }),
);

/** Moves the offset on by the number of records received, until a page is empty. */
export const pagedByOffset: PagingHelper<OffsetOptions> = helper(
  'pagedByOffset()',
  { parameter: text, first: number },
  ({ parameter = 'offset', first = 0 }) => ({
    counted: true,
    first: { [parameter]: first },
    next: ({ records }) => ({ parameters: { [parameter]: first + records } }),
  }),
);

/** Sends back the token that each page or its last record holds, until there is none. */
export const pagedByCursor: PagingHelper<CursorOptions> = helper(
  'pagedByCursor()',
  { parameter: text, next: text, nextFromLast: text },
  ({ parameter = 'cursor', next, nextFromLast }) => {
    const path = next ?? nextFromLast;
    if (path === undefined || (next && nextFromLast)) {
      throw new DatasetError('pagedByCursor() needs either "next" or "nextFromLast", to say where the token is.');
    }
    return {
      counted: false,
      next: (page, context) => {
        const token = next ? nextIn(page, path, context) : valueAt(page.rows.at(-1), path);
        const isNone = token === undefined || token === null || token === '' || token === false;
        if (isNone && (next || page.rows.length === 0)) return undefined;
        if (!isNone && (typeof token === 'string' || Number.isSafeInteger(token))) {
          return { parameters: { [parameter]: token as string | number } };
        }
        throw new SourceError(
          `"${path}" in ${next ? '' : 'the last record of '}${page.response.url} is not text or an exact whole ` +
            `number. Check "${next ? 'next' : 'nextFromLast'}".`,
        );
      },
    };
  },
);

/** Follows each page's link to the next, until a page has none. Links must stay on the source's origin. */
export const pagedByNextLink: PagingHelper<NextLinkOptions> = helper(
  'pagedByNextLink()',
  { next: text },
  ({ next }) => ({
    counted: false,
    next: (page, context) => {
      const link = next === undefined ? nextLinkIn(page.response.headers) : nextIn(page, next, context);
      if (!link) return undefined;
      const url = typeof link === 'string' && URL.parse(link, page.response.url);
      if (url) return { url: url.href };
      throw new SourceError(`The next link in ${page.response.url} is not an address. Check "next".`);
    },
  }),
);

function helper<Options extends PagingOptions>(
  name: string,
  own: Record<string, Check>,
  pagingOf: (options: Options) => Paging,
): PagingHelper<Options> {
  const shape = object<PagingOptions>({ ...PAGING, ...own }, 'path');
  return ((options: Options) => {
    checkOptions(name, shape, options);
    const paging = pagingOf(options);
    const fetch = (context: FetchContext): Promise<unknown> => crawl(context, options, paging);
    return Object.assign(fetch, {
      recordsAt: options.records,
      isCrawl: true,
      isIncremental: options.since !== undefined,
    });
  }) as PagingHelper<Options>;
}

/** A page that lacks the field may be the last. It may also have failed half-way, or hide the rest behind a misspelling. */
function nextIn({ body, pages, records, response }: Position, path: string, context: FetchContext): unknown {
  const value = valueAt(body, path);
  if (value !== undefined) return value;
  if (errorIn(body)) {
    throw new SourceUnavailableError(`${response.url} has no "${path}", and ${errorIn(body)}. Run again later.`);
  }
  if (pages === 1 && records > 0) {
    context.warn(`${response.url} has no "${path}", so it was taken for the only page. If it is not, correct "next".`);
  }
  return undefined;
}
