import type { InputError } from '../support/errors.ts';
import { refusal, type TextFile, tailOf } from './file.ts';
import { type Piece, parsePiece, scanJson } from './json-scanner.ts';
import { byPreference, type Fit, type JsonPath, type Layout, type LayoutField, listOf, nameKey } from './layout.ts';

/** How a file starts: with a page, a bare array of records, a record, or in a way that one scan cannot read. */
export type JsonShape = 'pages' | 'array' | 'records' | 'irregular';

export interface JsonFit extends Fit {
  readonly file: TextFile;
  readonly shape: JsonShape;
}

/** DuckDB holds a page whole, at many times its size. Larger files are cut into records first. */
export const MAX_WHOLE_PAGE_BYTES = 24 * 2 ** 20;

/** A field that none of this many records has is taken to be absent from the file. */
const RECORDS_SEARCHED = 1000;

/** So few records cannot show whether a field is absent from the file, or only from them. */
const FEW_RECORDS = 3;

/** The layouts that a JSON file fits, best first. The first record nearly always settles it. */
export function recogniseJson(file: TextFile, layouts: readonly Layout[]): JsonFit[] {
  const tallies = layouts.map((layout) => ({ layout, seen: new Set<LayoutField>() }));
  const lacking = ({ layout, seen }: (typeof tallies)[number]): LayoutField[] =>
    layout.fields.filter((field) => !field.optional && !seen.has(field));
  const fits = (chosen: typeof tallies, shape: JsonShape): JsonFit[] =>
    chosen.map(({ layout, seen }) => ({ file, layout, found: seen.size, shape })).sort(byPreference);
  const places = layouts.flatMap((layout) => layout.recordsAt ?? []);
  let first: { piece: Piece; value: unknown } | undefined;
  let emptyAt: string | undefined;
  let records = 0;

  for (const piece of scanJson(file, places, 8000)) {
    if (piece.kind === 'page') {
      emptyAt = piece.at;
      continue;
    }
    const value = parsePiece(file, piece);
    first ??= { piece, value };
    for (const { layout, seen } of tallies) {
      if (piece.at !== undefined && piece.at !== layout.recordsAt) continue;
      for (const field of layout.fields) if (field.paths.some((path) => has(value, path))) seen.add(field);
    }
    const complete = tallies.filter((tally) => tally.seen.size > 0 && lacking(tally).length === 0);
    for (const { layout, seen } of complete) refuseLookalike(file, layout, seen, value);
    if (complete.length > 0) return fits(complete, shapeOf(file, first.piece));
    if (++records === RECORDS_SEARCHED) break;
  }
  if (!first) {
    const possible = tallies.filter(({ layout }) => emptyAt === undefined || emptyAt === layout.recordsAt);
    if (possible.filter(({ layout }) => !layout.holds).length <= 1) return fits(possible, 'irregular');
    throw refusal(file, "holds no records, so nothing shows which of this dataset's files it is", 'Leave it out');
  }

  const closest = tallies.reduce((best, tally) => (tally.seen.size > best.seen.size ? tally : best));
  const { layout, seen } = closest;
  if (seen.size >= layout.fields.length / 2) refuseLookalike(file, layout, seen, first.value);
  const required = layout.fields.filter((field) => !field.optional).length;
  const nearly = seen.size > 0 && lacking(closest).length <= required / 3;
  if (records <= FEW_RECORDS && nearly) return fits([closest], shapeOf(file, first.piece));
  const alone = records === 1 && shapeOf(file, first.piece) === 'records';
  throw stranger(file, layout, lacking(closest), first.value, alone);
}

function shapeOf(file: TextFile, { at, arrays }: Piece): JsonShape {
  if (at !== undefined) return arrays === 0 && file.bytes <= MAX_WHOLE_PAGE_BYTES ? 'pages' : 'irregular';
  if (arrays === 0) return 'records';
  // DuckDB does not notice an array that is cut off after a comma.
  return arrays === 1 && /]\s*$/.test(tailOf(file, 64).toString()) ? 'array' : 'irregular';
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A null on the way counts, as does a short array: the record has a place for the value. */
function has(record: unknown, path: JsonPath, same?: (key: string, step: string) => boolean): boolean {
  let value = record;
  for (const step of path) {
    if (value === null) return record !== null;
    if (typeof step === 'number') {
      if (!Array.isArray(value)) return false;
      value = value[step] ?? null;
    } else {
      if (!isObject(value)) return false;
      const key = same ? Object.keys(value).find((other) => same(other, step)) : step;
      if (key === undefined || !Object.hasOwn(value, key)) return false;
      value = value[key];
    }
  }
  return true;
}

/** Keys are matched exactly, so one that is spelled another way would leave its field null in every row. */
function refuseLookalike(file: TextFile, layout: Layout, seen: ReadonlySet<LayoutField>, record: unknown): void {
  for (const [key, reason] of Object.entries(layout.refuse ?? {})) {
    if (has(record, [key])) throw refusal(file, `has the field ${key}`, reason.replace(/\.$/, ''));
  }
  const alike = (key: string, step: string): boolean => nameKey(key) === nameKey(step);
  const field = layout.fields.find((one) => !seen.has(one) && one.paths.some((path) => has(record, path, alike)));
  if (field) throw refusal(file, `spells the key ${field.from[0]} another way`, 'Rename the key to exactly that');
}

function stranger(file: TextFile, layout: Layout, lacking: LayoutField[], value: unknown, alone: boolean): InputError {
  // Keys can be data too, so only those that look like names are shown.
  const keys = isObject(value) ? Object.keys(value).filter((key) => /^[A-Za-z_@][A-Za-z_]{0,30}\d?$/.test(key)) : [];
  const withKeys = keys.length > 0 ? ` with the ${keys.length > 1 ? 'keys' : 'key'} ${listOf(keys)}` : '';
  const not = `is not ${layout.description}`;
  if (alone && keys.some((key) => /^(errors?|message|detail|correlationId)$/i.test(key))) {
    const status = isObject(value) && /^[45]\d\d$/.test(String(value.status)) ? ` (status ${value.status})` : '';
    const cause = `${not}: it looks like an API's error or notice${status}, one object${withKeys}`;
    throw refusal(file, cause, 'Correct the request, and download it again');
  }
  if (alone && keys.length <= 4 && keys.some((key) => /^(count|total)$/i.test(key))) {
    throw refusal(file, `${not}: it is a count of records, one object${withKeys}`, 'Download the records themselves');
  }
  const holds = isObject(value) ? `${alone ? 'one JSON object' : 'JSON records'}${withKeys}` : 'values, not records';
  const names = (lacking.length > 0 ? lacking : layout.fields).map((field) => field.from[0]);
  throw refusal(
    file,
    `${not}: it holds ${holds}, and lacks ${listOf(names)}`,
    'Check that it is a file of this dataset',
  );
}
