import { type JsonPath, type Layout, type LayoutField, nameKey } from './layout.ts';
import { packedAt } from './packed.ts';

/** Where JSON-LD keeps its records. */
const GRAPH = '@graph';

const known = new WeakMap<Layout, Layout[]>();

/**
 * The same layout, for the ways in which tools flatten nested records: with dotted keys, as pandas does, or with what
 * GeoJSON has under `properties` at the top, as JSON-LD does.
 */
export function flatSpellings(layout: Layout): Layout[] {
  const dotted = ({ paths }: LayoutField): JsonPath[] =>
    paths.map((path) => [
      path.filter((step) => typeof step === 'string').join('.'),
      ...path.filter((step) => typeof step === 'number'),
    ]);
  const lifted = ({ name, paths }: LayoutField): JsonPath[] => {
    const own = paths.map((path) => (path[0] === 'properties' && path.length > 1 ? path.slice(1) : path));
    return own.some(([key]) => key === name) ? own : [...own, [name]];
  };
  const spelled = (paths: (field: LayoutField) => JsonPath[], recordsAt = layout.recordsAt): Layout => ({
    ...layout,
    recordsAt,
    fields: layout.fields.map((field) => ({ ...field, paths: paths(field) })),
  });
  const paths = layout.fields.flatMap((field) => field.paths);
  const spellings = known.get(layout) ?? [
    ...(paths.some((path) => typeof path[1] === 'string') ? [spelled(dotted)] : []),
    ...(paths.some((path) => path[0] === 'properties') ? [spelled(lifted), spelled(lifted, GRAPH)] : []),
  ];
  known.set(layout, spellings);
  return spellings;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A null on the way counts, as does a short array or one packed into a text: the record has a place for the value. */
export function has(record: unknown, path: JsonPath, anyCase = false): boolean {
  let value = record;
  for (const [depth, step] of path.entries()) {
    if (value === null) return record !== null;
    if (typeof value === 'string') return packedAt(path)?.paths.some(({ length }) => length === depth) ?? false;
    if (typeof step === 'number') {
      if (!Array.isArray(value)) return false;
      value = value[step] ?? null;
    } else {
      if (!isObject(value)) return false;
      const key = anyCase ? Object.keys(value).find((other) => nameKey(other) === nameKey(step)) : step;
      if (key === undefined || !Object.hasOwn(value, key)) return false;
      value = value[key];
    }
  }
  return true;
}

/** The keys of a record that no path reads or passes through, as dotted paths. */
export function unreadKeys(record: unknown, paths: readonly JsonPath[]): string[] {
  if (!isObject(record) || paths.some((path) => path.length === 0)) return [];
  return Object.entries(record).flatMap(([key, value]) => {
    const below = paths.filter((path) => path[0] === key).map((path) => path.slice(1));
    return below.length === 0 ? key : unreadKeys(value, below).map((name) => `${key}.${name}`);
  });
}
