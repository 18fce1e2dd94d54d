import { type JsonPath, type Layout, type LayoutField, nameKey } from './layout.ts';
import { itemOf, packedAt } from './packed.ts';
import { trimmed } from './plain.ts';

/** A column that holds a field's value, or a list of which the value is an item. */
export interface Source {
  readonly position: number;
  readonly item?: number;
}

/** The headers that a field goes by, as keys. */
interface Names {
  readonly declared: readonly string[];
  readonly aliases: readonly string[];
  readonly lists: readonly { key: string; item: number }[];
}

const known = new WeakMap<Layout, Names[]>();

/** For each field, the columns to take it from, best first. There are none if the file lacks it. */
export function matchColumns(layout: Layout, cells: readonly string[]): Source[][] {
  const names = known.get(layout) ?? layout.fields.map((field) => namesOf(field, layout));
  known.set(layout, names);
  const keys = cells.map(nameKey);
  const find = (key: string, item?: number): Source[] =>
    keys.includes(key) ? [{ position: keys.indexOf(key), item }] : [];
  return names.map(({ declared, aliases, lists }) => {
    const exact = declared.flatMap((key) => find(key));
    if (exact.length > 0) return exact;
    const [alias] = aliases.flatMap((key) => find(key));
    return alias ? [alias] : lists.flatMap(({ key, item }) => find(key, item)).slice(0, 1);
  });
}

/** SQL for a field's trimmed text: that of the first of its columns that is not blank. */
export function fieldText(sources: readonly Source[], cell: (position: number) => string): string {
  const texts = sources.map(({ position, item }) => {
    const text = trimmed(cell(position));
    return item === undefined ? text : `nullif(trim(${itemOf(cell(position), item)}), '')`;
  });
  return texts.length > 1 ? `coalesce(${texts.join(', ')})` : (texts[0] ?? 'null::VARCHAR');
}

/** The named columns that no field is taken from. pandas calls its index `Unnamed: 0`. */
export function unreadColumns(cells: readonly string[], sources: readonly (readonly Source[])[]): string[] {
  const read = new Set(sources.flat().map(({ position }) => position));
  return cells.filter((cell, position) => !read.has(position) && !/^(unnamed\d+)?$/.test(nameKey(cell)));
}

function namesOf(field: LayoutField, layout: Layout): Names {
  // A table made from JSON often keeps only the last key: `place` for `properties.place`.
  const aliases = ({ name, paths }: LayoutField): string[] => [
    name,
    ...paths.map((path) => path.at(-1)).filter((step) => typeof step === 'string'),
  ];
  const others = layout.fields.filter((other) => other !== field);
  const isFree = (alias: string): boolean =>
    !others.some((other) =>
      [...other.from, ...(alias === field.name ? [] : aliases(other))].some((name) => nameKey(name) === nameKey(alias)),
    );
  const keysOf = (path: JsonPath): string[] => [path.join('.'), String(path.at(-1))].map(nameKey);
  return {
    declared: [...new Set(field.from.map(nameKey))],
    aliases: aliases(field)
      .filter((alias) => nameKey(alias) !== '' && isFree(alias))
      .map(nameKey),
    lists: field.paths
      .flatMap((path) => packedAt(path) ?? [])
      .flatMap(({ paths, item }) => paths.flatMap(keysOf).map((key) => ({ key, item }))),
  };
}
