import type { JsonPath } from '../../../lake/read/layout.ts';
import { snakeCase } from '../text/names.ts';
import { roleOf } from './envelope.ts';
import { periodOf } from './periods.ts';
import { isRecord, isScalar } from './reading.ts';
import { isColumns } from './survey.ts';

/** Records in a JSON document, and how they are laid out there. */
export interface Spot {
  readonly path: JsonPath;
  /** `groups` is an object with a list of records under each key, and `lone` is a document that is one record. */
  readonly kind: 'list' | 'rows' | 'columns' | 'keyed' | 'groups' | 'values' | 'lone';
  readonly value: unknown;
}

/** Parts of a reply that describe it, and are not its data. */
const ABOUT =
  /^(meta|metadata|meta_data|schema|fields|columns|headers?|facets|crs|bbox|paging|pagination|\w*units|labels)$/;

/** The same, unless they are much of it, as the links of a graph are. */
const ASIDE = /^(links?|errors?|warnings?|messages?)$/;

/** Every place in a document that holds records, the largest first. */
export function spotsIn(document: unknown): Spot[] {
  const all = search(document, []).map((spot) => ({ spot, size: JSON.stringify(spot.value).length }));
  const isIn = ({ path }: Spot, names: RegExp): boolean => path.some((step) => names.test(snakeCase(String(step))));
  const isAside = (spot: Spot, size: number): boolean =>
    isIn(spot, ASIDE) && (size < 1000 || /"(href|rel)":/.test(JSON.stringify(spot.value)));
  const data = all.filter(({ spot, size }) => !isIn(spot, ABOUT) && !isAside(spot, size));
  const spots = (data.length > 0 ? data : all).sort((a, b) => b.size - a.size).map(({ spot }) => spot);
  const tables = spots.filter(({ kind }) => kind !== 'values');
  if (tables.length > 0 && !isOneThing(document)) return tables;
  return Array.isArray(document) ? spots.slice(0, 1) : [{ path: [], kind: 'lone', value: document }];
}

/** A document with an id and values of its own, such as an order, is a record, and the lists in it are its children. */
function isOneThing(document: unknown): boolean {
  const own = Object.entries(isRecord(document) ? document : {}).filter(([, value]) => isScalar(value));
  const names = own.map(([key]) => snakeCase(key));
  const isPage = names.some((name) => /page|cursor|next|offset|limit/.test(name));
  return !isPage && names.length > 2 && names.some((name) => /(^|_)id$/.test(name) && roleOf(name));
}

function search(value: unknown, path: JsonPath): Spot[] {
  if (isScalar(value) || path.length > 6) return [];
  const kind = Array.isArray(value) ? kindOfArray(value) : kindOfObject(value as Record<string, unknown>);
  if (kind) return [{ path, kind, value }];
  const entries = Array.isArray(value)
    ? [...(value.length <= 5 ? value : []).entries()]
    : Object.entries(value as object);
  return entries.flatMap(([step, inner]) => search(inner, [...path, step]));
}

function kindOfArray(items: readonly unknown[]): Spot['kind'] | undefined {
  const lists = items.filter(Array.isArray);
  if (items.length === 0) return undefined;
  if (lists.length === 0) return items.some(isRecord) ? 'list' : 'values';
  return lists.length === items.length && lists.every((list) => list.some(isScalar)) ? 'rows' : undefined;
}

function kindOfObject(object: Record<string, unknown>): Spot['kind'] | undefined {
  const [keys, values] = [Object.keys(object), Object.values(object).filter((value) => value !== null)];
  if (values.length === 0) return undefined;
  if (isColumns(object) && !values.some((value) => isRecord(value) && search(value, []).length > 0)) return 'columns';
  // Names are words. Numbers, dates, codes in capitals and hashes are data.
  const areData =
    periodOf(keys, keys.length) !== undefined ||
    (keys.length > 1 && keys.every((key) => /^(\d+|[A-Z][A-Z\d]{1,5}|[\da-f-]{16,})$/.test(key)));
  if (values.every(isScalar)) {
    const areNumbers = values.every((value) => /^-?[\d.]+(e-?\d+)?$/i.test(String(value)));
    return areData || (areNumbers && keys.length > 30) ? 'keyed' : undefined;
  }
  if (values.every(isRecord)) {
    const holdTables = values.every((value) => Object.values(value).every((inner) => !isScalar(inner)));
    return areData || (values.length > 1 && !holdTables && areAlike(values)) ? 'keyed' : undefined;
  }
  if (!values.every((value) => Array.isArray(value) && value.every(isRecord))) return undefined;
  const firsts = (values as Record<string, unknown>[][]).flatMap((list) => list.slice(0, 1));
  return firsts.length > 0 && (areData || (firsts.length > 2 && areAlike(firsts, 0.9))) ? 'groups' : undefined;
}

/** Whether the objects mostly have the same keys. */
function areAlike(objects: readonly Record<string, unknown>[], share = 0.55): boolean {
  const counts = new Map<string, number>();
  for (const object of objects) for (const key of Object.keys(object)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  const common = [...counts.values()].filter((count) => count > objects.length * share);
  return sum(common) > sum([...counts.values()]) * share;
}
