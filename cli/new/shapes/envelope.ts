import type { CapturedAt } from '../../../lake/read/format.ts';
import { type JsonPath, listOf } from '../../../lake/read/layout.ts';
import { OFFSET, SUBJECT, ZONE } from '../text/hints.ts';
import { snakeCase } from '../text/names.ts';
import { type Field, isAwkward, isRecord, isScalar, pathText } from './reading.ts';

/** A value that stands around a document's records. */
export interface Around {
  readonly path: JsonPath;
  /** Its own key, as a column would be named. */
  readonly name: string;
  readonly value: unknown;
  /** Whether it is in an object that holds the records, rather than in one beside them. */
  readonly isAbove: boolean;
}

/** Describes the rows without telling them apart. */
const DETAIL = /(^|_)(name|unit|units|elevation)$/;

const ABOUT_REPLY =
  /request|response|trace|session|query|next|prev|cursor|page|scroll|token|status|error|result|server|api|execution|generat|updat|refresh|resource|^(start|end|from|to|first|last|min|max)_|^code$/;

const TALLY = /count|total|limit|offset|size|more|success|^(ok|ttl|version|type|object|kind|message)$/;

const MADE_AT = /updated|generated|refreshed|as_of|fetched|retrieved|captured|execution_time|server_time/;

export function around(document: unknown, path: JsonPath): Around[] {
  const found: Around[] = [];
  const visit = (value: unknown, at: JsonPath, below: number): void => {
    if (isScalar(value) || below > 2 || (below === 0 && at.length === path.length)) return;
    if (Array.isArray(value) && below > 0) return;
    const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value as object);
    for (const [key, inner] of entries) {
      const [here, isAbove] = [[...at, key], below === 0];
      if (isScalar(inner)) found.push({ path: here, name: snakeCase(String(key)), value: inner, isAbove });
      else visit(inner, here, isAbove && key === path[at.length] ? 0 : below + 1);
    }
  };
  visit(document, [], 0);
  return found;
}

/** How a value around the records joins them, if the rows need it. */
export function roleOf(name: string): Pick<Field, 'identifies'> | undefined {
  if (OFFSET.test(name) || ZONE.test(name)) return {};
  if (ABOUT_REPLY.test(name)) return undefined;
  if (SUBJECT.test(name)) return { identifies: true };
  return DETAIL.test(name) ? {} : undefined;
}

/** The values that the rows need. An object that has the records' own keys describes those, and is passed over. */
export function needed(values: readonly Around[], keys: ReadonlySet<string>): Around[] {
  const isLegend = ({ path, isAbove }: Around): boolean => {
    const holder = pathText(path.slice(0, -1));
    const siblings = values.filter((other) => pathText(other.path.slice(0, -1)) === holder);
    return !isAbove && siblings.filter((other) => keys.has(String(other.path.at(-1)))).length > siblings.length / 2;
  };
  const isEcho = ({ path }: Around): boolean => path.slice(0, -1).some((step) => /link|pag|request/i.test(`${step}`));
  return values
    .filter((one) => roleOf(one.name) && one.value !== null && one.value !== '' && !isEcho(one) && !isLegend(one))
    .filter((one, index, all) => all.findIndex(({ name }) => name === one.name) === index);
}

/** A note on the values beside the records that are neither about the reply nor in the table. */
export function leftOut(values: readonly Around[], joined: readonly Around[]): string[] {
  const isData = ({ name, value }: Around): boolean =>
    value !== null && !!name && !ABOUT_REPLY.test(name) && !TALLY.test(name);
  const names = values.filter((one) => one.isAbove && isData(one) && !joined.includes(one)).map(({ name }) => name);
  return names.length > 0 ? [`Of the values around its records, it leaves out ${listOf(names)}.`] : [];
}

/** What the document says of a field, in an object of labels or of units. */
export function legendOf(values: readonly Around[], { path: [key] }: Field): Pick<Field, 'description' | 'remark'> {
  const said = (holder: RegExp): unknown =>
    values.find(({ path }) => path.at(-1) === key && holder.test(String(path.at(-2))))?.value;
  const [label, unit] = [said(/labels$|descriptions$/i), said(/units$/i)];
  const isUnit = typeof unit === 'string' && unit !== '' && !/iso|unix/i.test(unit);
  return { description: (typeof label === 'string' && label) || undefined, remark: isUnit ? `in ${unit}` : undefined };
}

/** Where the document says when it was made. */
export function madeAt(values: readonly Around[]): string | CapturedAt | undefined {
  for (const { path, name, value } of values) {
    if (!MADE_AT.test(name) || path.some(isAwkward) || isRecord(value)) continue;
    if (/^1\d{9}$/.test(String(value))) return { from: pathText(path), unit: 's' };
    if (/^1\d{12}$|^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(String(value))) return pathText(path);
  }
  return undefined;
}
