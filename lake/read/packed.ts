import type { JsonPath } from './layout.ts';

/** Where a path's list may have been packed into one text. GeoJSON's `geometry.coordinates` is `geometry` in WKT. */
export function packedAt(path: JsonPath): { paths: JsonPath[]; item: number } | undefined {
  const item = path.at(-1);
  if (typeof item !== 'number' || path.length < 2) return undefined;
  const list = path.slice(0, -1);
  return { item, paths: list.length > 1 && list.at(-1) === 'coordinates' ? [list, list.slice(0, -1)] : [list] };
}

/**
 * SQL for an item of the one list in a text: `[1, 2]`, `(1, 2)`, `c(1, 2)`, `POINT Z (1 2 3)`, or a point as Python prints
 * it. Any other text is returned whole, so that it is reported and not taken for a missing value.
 */
export function itemOf(text: string, item: number): string {
  const list = String.raw`'^(?:c|(?i:(?:SRID=4326;)?point ?z?) ?|\{[^\[(]*)?[\[(]([^\[\]()]*)[\])][^\[(]*$'`;
  const items = String.raw`regexp_extract_all(regexp_extract(${text}, ${list}, 1), '[^,\s]+')`;
  return `case
    when starts_with(${text}, '[') and json_valid(${text}) then json_extract_string(${text}, '/${item}')
    when regexp_matches(${text}, ${list}) then ${items}[${item + 1}]
    when upper(${text}) not like 'POINT%EMPTY' then ${text}
  end`;
}
