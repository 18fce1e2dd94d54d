import * as z from 'zod/mini';
import { byName, type Check, oneOf, text } from '../dataset/shape-parts.ts';
import { method, number } from '../dataset/shape-source.ts';
import type { FetchContext, RequestOptions } from '../dataset/source.ts';
import { isObject } from '../support/stated-error.ts';
import { type Each, each, type Tags } from './each.ts';
import { type Since, since } from './since.ts';

type Query = RequestOptions['query'];
type Body = Readonly<Record<string, unknown>>;

/** A value, or a function that gives it for a run and a parent. */
type Given<Value> = Value | ((context: FetchContext, parent: Tags) => Value);

export interface PagingOptions extends Pick<RequestOptions, 'method' | 'headers'> {
  /** The path under the source's URL. With `each`, a `{name}` in it stands for a parent's value. */
  readonly path: string;
  /** Parameters for every page, such as its size and a sort order. Without an order, rows can slip between pages. */
  readonly query?: Given<Query>;
  /** The body of each POST. */
  readonly json?: Given<Body>;
  /**
   * Where the page's parameter and that of `since` go. In the body, a name is a path such as `variables.after`.
   * @default 'json' if there is a body, else 'query'
   */
  readonly parametersIn?: 'query' | 'json';
  /**
   * Where a page holds its array of records, such as `data.items`.
   * @default the page itself is the array
   */
  readonly records?: string;
  /** Where a page states the number of records in all, such as `meta.total`. A crawl that falls short then fails. */
  readonly total?: string;
  /** Where a page says, as true or false, whether another follows: `has_more`. */
  readonly hasMore?: string;
  /**
   * A crawl that has not ended by this page fails.
   * @default 10000
   */
  readonly maxPages?: number;
  readonly since?: Since;
  /** Crawls once for each of these, into one batch. Their values fill the path, and are the rows' tags. */
  readonly each?: Each;
}

const given = z.custom((value) => typeof value === 'function' || isObject(value), 'an object or a function');

/** @internal The package has no zod for its declarations to name. */
export const PAGING = {
  path: text,
  query: given,
  headers: byName(text),
  method,
  json: given,
  parametersIn: oneOf('query', 'json'),
  records: text,
  total: text,
  hasMore: text,
  maxPages: number,
  since,
  each,
} satisfies Record<keyof PagingOptions, Check>;

export type PageParameters = NonNullable<Query>;

/** Gives the request for each page of one crawl, from the parameters that differ between its pages. */
export function requestsOf(
  options: PagingOptions,
  context: FetchContext,
  parent: Tags = {},
): (parameters: PageParameters) => RequestOptions {
  const { method, headers } = options;
  const query = typeof options.query === 'function' ? options.query(context, parent) : options.query;
  const json = typeof options.json === 'function' ? options.json(context, parent) : options.json;
  const { parametersIn = json ? 'json' : 'query' } = options;
  return (parameters) => {
    const set = Object.entries(parameters).filter(([, value]) => value !== undefined);
    if (parametersIn === 'query') return { method, headers, json, query: { ...query, ...Object.fromEntries(set) } };
    const body = set.reduce((sofar, [path, value]) => withValueAt(sofar, path.split('.'), value), json ?? {});
    return { method, headers, query, json: body };
  };
}

function withValueAt(body: unknown, [name, ...rest]: string[], value: unknown): Body {
  const fields = isObject(body) ? body : {};
  return { ...fields, [name as string]: rest.length > 0 ? withValueAt(fields[name as string], rest, value) : value };
}
