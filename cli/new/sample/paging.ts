import { nextLinkIn } from '../../../lake/http/page-body.ts';
import { type Around, around } from '../shapes/envelope.ts';
import { spotsIn } from '../shapes/json-spots.ts';
import { isRecord } from '../shapes/reading.ts';
import type { Properties } from '../text/code.ts';
import { snakeCase } from '../text/names.ts';

/** A paging helper, with the options that the reply shows. */
export interface Paging {
  readonly helper: 'pagedByNumber' | 'pagedByOffset' | 'pagedByCursor' | 'pagedByNextLink';
  readonly options: Properties;
  /** The parameter that moves from page to page, and so leaves the fixed query. */
  readonly parameter?: string;
  /** Whether that parameter is only the usual name for it. */
  readonly isGuess?: boolean;
}

/** One reply, and what stands around its records. */
interface Reply {
  readonly url: URL;
  readonly headers: Headers;
  readonly rows: readonly unknown[];
  readonly values: readonly Around[];
}

const PAGE = /^(page|page_?(number|num|no|index)|current_page)$/;
const OFFSET = /^(offset|skip|start|start_(index|at)|result_offset)$/;
const TOTAL = /^(total|total_(count|results|items|records|entries|elements|rows)|count|found|number_matched|nhits)$/;
const NEXT_LINK = /(^|_)next(_(page|link|url|uri|href|page_url))?$/;
const TOKEN = /^(next_(page_)?(cursor|token)|cursor|end_cursor|continuation(_token)?|after|next)$/;

const isWhole = (value: unknown): boolean => /^\d{1,8}$/.test(String(value));

/** How the reply says that it goes on, if it does. A link is surest, since the server writes it. */
export function pagingOf(url: URL, headers: Headers, body: unknown): Paging | undefined {
  const [spot] = spotsIn(body);
  if (!spot || !Array.isArray(spot.value)) return undefined;
  const reply = { url, headers, rows: spot.value, values: around(body, spot.path) };
  const { length } = reply.rows;
  // A count that equals the page's may be only the page's.
  const total = reply.values.find(
    ({ name, value }) => TOTAL.test(name) && isWhole(value) && Number(value) >= length + Number(name === 'count'),
  );
  const paging = byLink(reply) ?? byToken(reply) ?? byCounting(reply) ?? byHint(reply, Number(total?.value) > length);
  return paging && { ...paging, options: { records: pathOf(spot), total: pathOf(total), ...paging.options } };
}

function pathOf(place: Pick<Around, 'path'> | undefined): string | undefined {
  return place?.path.join('.') || undefined;
}

function said({ values }: Reply, names: RegExp, test: (value: unknown) => boolean): Around | undefined {
  const nameOf = ({ name, path }: Around): string => (name === 'href' ? snakeCase(String(path.at(-2))) : name);
  return values.find((one) => names.test(nameOf(one)) && test(one.value));
}

/** A numeric parameter of the request. `start=2024` is a year. */
function asked({ url }: Reply, names: RegExp): string | undefined {
  const isPosition = ([key, value]: [string, string]): boolean =>
    names.test(snakeCase(key)) && isWhole(value) && (key !== 'start' || Number(value) <= 1);
  return [...url.searchParams].find(isPosition)?.[0];
}

function byLink(reply: Reply): Paging | undefined {
  const link = said(reply, NEXT_LINK, (value) => typeof value === 'string' && /^(https?:\/\/|[/?])/.test(value));
  if (!link && !nextLinkIn(reply.headers)) return undefined;
  const parameter = asked(reply, PAGE) ?? asked(reply, OFFSET);
  return { helper: 'pagedByNextLink', options: { next: pathOf(link) }, parameter };
}

function byToken(reply: Reply): Paging | undefined {
  const token = said(reply, TOKEN, (value) => typeof value === 'string' && /^(?!&|\d{1,3}$)./.test(value));
  if (!token) return undefined;
  const own = String(token.path.at(-1)).replace(/^(next|end)_?(.)/, (_, __, first: string) => first.toLowerCase());
  const given = [...reply.url.searchParams.keys()].find((key) => /cursor|page_?token|^after$|continuation/i.test(key));
  const parameter = given ?? (own === 'next' ? 'cursor' : own);
  return { helper: 'pagedByCursor', options: { next: pathOf(token), parameter }, parameter, isGuess: !given };
}

function byCounting(reply: Reply): Paging | undefined {
  // Some links are only a query, which still names the parameter.
  const links = reply.values.filter(({ name }) => /^(next|first|last|self)$/.test(name));
  const linked = links.flatMap(({ value }) => [...new URLSearchParams(String(value).replace(/.*\?/, '')).keys()]);
  for (const [helper, names, usual] of [
    ['pagedByNumber', PAGE, 'page'],
    ['pagedByOffset', OFFSET, 'offset'],
  ] as const) {
    const echo = said(reply, names, (value) => value === 0 || value === 1 || (usual === 'page' && isWhole(value)));
    const named = asked(reply, names) ?? linked.find((key) => names.test(snakeCase(key)));
    const parameter = named ?? (echo && String(echo.path.at(-1)).replace(/^current_?page$/i, 'page'));
    if (!parameter) continue;
    const start = String(reply.url.searchParams.get(parameter) ?? echo?.value);
    const first = start === (usual === 'page' ? '0' : '1') ? Number(start) : undefined;
    return {
      helper,
      options: { parameter: parameter === usual ? undefined : parameter, first },
      parameter,
      isGuess: !named,
    };
  }
  return undefined;
}

/** The reply says that there may be more, and not how to ask for it. */
function byHint(reply: Reply, isShort: boolean): Paging | undefined {
  const more = said(reply, /^has_more$/, (value) => typeof value === 'boolean');
  const [record] = reply.rows;
  if (more && isRecord(record) && 'id' in record) {
    const parameter = 'starting_after';
    return {
      helper: 'pagedByCursor',
      options: { parameter, nextFromLast: 'id', hasMore: pathOf(more) },
      parameter,
      isGuess: true,
    };
  }
  const last = said(reply, NEXT_LINK, (value) => value === null);
  if (last && !isShort) return { helper: 'pagedByNextLink', options: { next: pathOf(last) } };
  if (!isShort && !said(reply, /^(total_pages|pages|page_count|last_page)$/, isWhole)) return undefined;
  const isOffset = isShort && reply.url.searchParams.has('limit');
  return {
    helper: isOffset ? 'pagedByOffset' : 'pagedByNumber',
    options: {},
    parameter: isOffset ? 'offset' : 'page',
    isGuess: true,
  };
}
