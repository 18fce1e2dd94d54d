import type { FetchContext, FetchResult } from '../dataset/source.ts';
import { DatasetError, SourceError, SourceUnavailableError } from '../support/errors.ts';
import { filled, parentsOf, type Tags } from './each.ts';
import { type Page, PageReader } from './page.ts';
import { hasMoreIn, totalIn } from './page-body.ts';
import { type PageParameters, type PagingOptions, requestsOf } from './paging-options.ts';
import { greatest, isAfter, type Mark, marksIn, type SinceCursor, valueToSend } from './since.ts';
import { Trail } from './trail.ts';

/** The page just read, and the counts so far. */
export interface Position extends Page {
  readonly pages: number;
  readonly records: number;
}

/** A page's own parameters, or its whole address. */
interface Request {
  readonly parameters?: PageParameters;
  readonly url?: string;
}

/** One way to get from a page to the next. */
export interface Paging {
  /** Whether we count the pages ourselves, so that the end shows only by asking past it. */
  readonly counted: boolean;
  readonly first?: PageParameters;
  next(position: Position, context: FetchContext): Request | undefined;
}

export interface CrawlContext extends FetchContext {
  /** A table that has no key, and so cannot tell a record that comes again from a new one. */
  readonly keylessTable?: string;
}

/** Keeps every page for every parent as one batch. Half of them would pass for a snapshot, so it ends whole or throws. */
export async function crawl(
  context: CrawlContext,
  options: PagingOptions,
  paging: Paging,
): Promise<FetchResult<SinceCursor> | undefined> {
  const { since } = options;
  const parents = await parentsOf(options.each, [options.path], context);
  const reader = new PageReader(context, options);
  const asked = new Set<string>();
  const step: Record<string, Mark> = {};

  for (const [index, tags] of parents.entries()) {
    const name = [since?.field, ...Object.values(tags ?? {})].map((part) => JSON.stringify(part)).join();
    const before = (context.cursor as SinceCursor | undefined)?.[name];
    const shared = since ? { [since.parameter]: valueToSend(since, before) } : {};
    const marks = before === undefined ? [] : [before];
    let first: Position | undefined;
    for await (const page of pagesOf(context, options, paging, reader, { tags, shared })) {
      if (!first) refuseRepeat(asked, page.response.url);
      first ??= page;
      if (page.rows.length > 0 || (page.pages === 1 && page.hasArray)) await context.keep(page.response, { tags });
      for (const mark of since ? marksIn(page.rows, since, page.response.url) : []) marks.push(mark);
    }
    if (since && first?.rows.length && marks.length === 0) {
      throw new SourceError(`No record of ${first.response.url} has "${since.field}". Correct since.field.`);
    }
    if (context.keylessTable && before !== undefined && marks.slice(1).some((mark) => !isAfter(mark, before))) {
      context.warn(
        `The source sent records whose "${since?.field}" had been reached before, so ${context.keylessTable} may now ` +
          `hold them twice. Give it a key and merge: { mode: 'upsert' }, and run "lakesmith rebuild".`,
      );
    }
    const mark = first && greatest(marks, first.response.requestedAt);
    if (mark !== undefined && mark !== before) step[name] = mark;
    if (tags) context.progress(index + 1, parents.length);
  }
  return Object.keys(step).length > 0 ? { step } : undefined;
}

/** The same rows would be loaded under each parent's tags. */
function refuseRepeat(asked: Set<string>, url: string): void {
  if (asked.size < asked.add(url).size) return;
  throw new DatasetError(
    `Two entries of "each" make the same request, ${url}. Put {name} in the path, or make "query" or "json" a ` +
      'function of (context, parent).',
  );
}

async function* pagesOf(
  context: FetchContext,
  options: PagingOptions,
  paging: Paging,
  reader: PageReader,
  { tags, shared }: { tags: Tags | undefined; shared: PageParameters },
): AsyncIterable<Position> {
  const { maxPages = 10_000 } = options;
  const path = filled(options.path, tags);
  const requestWith = requestsOf(options, context, tags);
  const trail = new Trail();
  let request: Request | undefined = { parameters: paging.first };
  let records = 0;
  let total: number | undefined;

  for (let pages = 1; request; pages++) {
    // Some servers answer a page past the end with 404, and some with the last page again.
    const mayBePastEnd = paging.counted && pages > 1 && !options.hasMore;
    const asked = requestWith({ ...shared, ...request.parameters });
    const page: Page = await (request.url
      ? reader.read(request.url, { ...asked, query: undefined })
      : reader.read(path, { ...asked, accept: mayBePastEnd ? [404] : [] }));
    const { response, body, rows } = page;
    total = totalIn(body, options.total, response, pages === 1 && page.hasArray) ?? total;

    if (mayBePastEnd && trail.endsShortWith(rows)) break;
    trail.addPage(rows, response);
    records += rows.length;
    const position: Position = { ...page, pages, records };
    yield position;
    if (total && !tags) context.progress(Math.min(records, total), total);

    const hasMore = hasMoreIn(body, options.hasMore, response, rows.length > 0);
    const isCountedOut: boolean = paging.counted && (rows.length === 0 || (total !== undefined && records >= total));
    request = isCountedOut || hasMore === false ? undefined : paging.next(position, context);
    // A feed that has run dry hands back the token that it was given.
    if (request && !trail.addRequest(request) && rows.length === 0) request = undefined;
    if (hasMore && !request) {
      throw new SourceError(
        `${response.url} says that more records follow, but gives no way to ask for them. Check the paging options.`,
      );
    }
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
