import type { FetchContext, RequestOptions, SourceResponse } from '../dataset/source.ts';
import { SourceError } from '../support/errors.ts';
import { errorIn, isObject, remarkIn, shorten } from '../support/stated-error.ts';
import { totalIn, valueAt } from './page-body.ts';
import type { PagingOptions } from './paging-options.ts';
import { jsonIn } from './response.ts';

export interface Page {
  readonly response: SourceResponse;
  /** A 204, a 404 or `null` has none. */
  readonly body: unknown;
  readonly rows: readonly unknown[];
  /** Whether it has its array of records, so that silver can read it. */
  readonly hasArray: boolean;
}

/** Fetches the pages of one batch, and tells a page with no more records from one that has failed. */
export class PageReader {
  /** The last page that had its array, which shows what a good page looks like. */
  private model: unknown;

  constructor(
    private readonly context: FetchContext,
    private readonly options: Pick<PagingOptions, 'records' | 'total'>,
  ) {}

  /** Parses within the request's check, so that a body that ends early or states an error is asked for again. */
  async read(path: string, request: RequestOptions): Promise<Page> {
    let body: unknown;
    const check = (answer: SourceResponse): string | undefined => {
      const json = answer.status === 204 ? null : jsonIn(answer);
      const found = this.recordsIn(json);
      const hasRows = Array.isArray(found) && found.some((row) => row !== null);
      const fault = json === undefined ? 'it is not whole JSON' : hasRows ? undefined : errorIn(json);
      if (!fault) body = json ?? undefined;
      return fault;
    };
    const response = await this.context.get(path, { ...request, check });
    if (body === undefined) return { response, body, rows: [], hasArray: false };

    const found = this.recordsIn(body);
    const hasArray = Array.isArray(found);
    const rows = hasArray ? found : [];
    const remark = rows.length === 0 && remarkIn(body) !== remarkIn(this.model) ? remarkIn(body) : undefined;
    const saying = remark ? `, and says "${shorten(remark)}"` : '';
    if (!hasArray && found !== null && (found !== undefined || remark || !this.mayOmitRecords(body, response))) {
      const { records } = this.options;
      throw new SourceError(
        `${response.url} has no array ${records ? `at "${records}"` : 'at its top level'}${saying}. ` +
          (this.model === undefined
            ? 'Set "records" to where a page holds its records.'
            : 'Earlier pages had one. Run again, and if the source always ends like this, set "total" or "hasMore".'),
      );
    }
    if (remark && this.model !== undefined) {
      this.context.warn(`${response.url} has no records${saying}. That was not taken for an error.`);
    }
    if (errorIn(body)) this.context.warn(`${response.url} has records, which may be incomplete: ${errorIn(body)}.`);
    if (hasArray) this.model = body;
    return { response, body, rows, hasArray };
  }

  private recordsIn(body: unknown): unknown {
    return this.options.records ? valueAt(body, this.options.records) : body;
  }

  /** Some sources leave an empty list out. Anything unfamiliar in its place may be an error, or a wrong `records`. */
  private mayOmitRecords(body: unknown, response: SourceResponse): boolean {
    const { records = '', total } = this.options;
    if (totalIn(body, total, response, false) === 0) return true;
    const holder = (page: unknown): unknown =>
      records.includes('.') ? valueAt(page, records.replace(/\.[^.]*$/, '')) : page;
    const isFamiliar = (part: unknown, model: unknown): boolean =>
      isObject(part) && Object.keys(part).every((key) => isObject(model) && key in model);
    if (!isFamiliar(holder(body), holder(this.model))) return false;
    return (
      this.model === undefined ||
      (isFamiliar(body, this.model) && valueAt(body, 'status') === valueAt(this.model, 'status'))
    );
  }
}
