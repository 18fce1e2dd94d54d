import type { InputError } from '../support/errors.ts';
import { errorIn } from '../support/stated-error.ts';
import { refusal, type TextFile, tailOf } from './file.ts';
import { piecesOf } from './json-pages.ts';
import { type Piece, parsePiece } from './json-scanner.ts';
import { flatSpellings, has, isObject, unreadKeys } from './json-spellings.ts';
import { byPreference, type Fit, type Layout, type LayoutField, listOf, type NotedFile } from './layout.ts';

/** How a file starts: with a page, a bare array of records, a record, or in a way that one scan cannot read. */
export type JsonShape = 'pages' | 'array' | 'records' | 'irregular';

export interface JsonFit extends Fit {
  readonly file: NotedFile;
  readonly shape: JsonShape;
  /** The layout, with its paths as this file has them. */
  readonly spelling: Layout;
  /** The keys of its first record that no field reads. */
  readonly unread: readonly string[];
}

interface Tally {
  readonly layout: Layout;
  readonly spelling: Layout;
  readonly seen: Set<LayoutField>;
}

/** DuckDB holds a page whole, at many times its size. Larger files are cut into records first. */
export const MAX_WHOLE_PAGE_BYTES = 24 * 2 ** 20;

/** A field that none of this many records has is taken to be absent from the file. */
const RECORDS_SEARCHED = 1000;

/** So few records cannot show whether a field is absent from the file, or only from them. */
const FEW_RECORDS = 3;

/** The layouts that a JSON file fits, best first. The first record nearly always settles it. */
export function recogniseJson(file: TextFile, layouts: readonly Layout[]): JsonFit[] {
  const tallies = layouts.flatMap((layout) =>
    [layout, ...flatSpellings(layout)].map((spelling): Tally => ({ layout, spelling, seen: new Set() })),
  );
  let first: { piece: Piece; value: unknown } | undefined;
  let emptyAt: string | undefined;
  let records = 0;

  for (const piece of piecesOf(
    file,
    tallies.map(({ spelling }) => spelling),
    8000,
  )) {
    if (piece.kind === 'page') {
      emptyAt = piece.at;
      continue;
    }
    const value = parsePiece(file, piece);
    first ??= { piece, value };
    for (const { spelling, seen } of tallies) {
      if (piece.at !== undefined && piece.at !== spelling.recordsAt) continue;
      for (const field of spelling.fields) if (field.paths.some((path) => has(value, path))) seen.add(field);
    }
    const complete = fullest(tallies.filter((tally) => tally.seen.size > 0 && required(tally).length === 0));
    for (const tally of complete) refuseLookalike(file, tally, value);
    if (complete.length > 0) return fitsOf(file, complete, shapeOf(file, first.piece), value);
    if (++records === RECORDS_SEARCHED) break;
  }
  if (!first) {
    const possible = fullest(tallies.filter(({ spelling }) => emptyAt === undefined || emptyAt === spelling.recordsAt));
    if (possible.filter(({ layout }) => !layout.holds).length <= 1) return fitsOf(file, possible, 'irregular');
    throw refusal(file, "holds no records, so nothing shows which of this dataset's files it is", 'Leave it out');
  }

  const closest = tallies.reduce((best, tally) => (tally.seen.size > best.seen.size ? tally : best));
  const { layout, seen } = closest;
  for (const tally of tallies) refuseMarked(file, tally.layout, first.value);
  if (seen.size >= layout.fields.length / 2) refuseLookalike(file, closest, first.value);
  const shape = shapeOf(file, first.piece);
  const alone = records === 1 && shape === 'records';
  const needed = layout.fields.filter((field) => !field.optional).length;
  const nearly = seen.size > 0 && required(closest).length <= needed / 3 && !(alone && errorIn(first.value));
  if (records <= FEW_RECORDS && nearly) return fitsOf(file, [closest], shape, first.value);
  throw stranger(file, layout, required(closest), first.value, alone);
}

/** The fields that the file must have, and has not shown. */
function required({ spelling, seen }: Tally): LayoutField[] {
  return spelling.fields.filter((field) => !field.optional && !seen.has(field));
}

/** For each layout, the spelling that finds the most fields. The declared one wins a tie. */
function fullest(tallies: readonly Tally[]): Tally[] {
  const sorted = [...tallies].sort((a, b) => b.seen.size - a.seen.size);
  return tallies.filter((tally) => sorted.find(({ layout }) => layout === tally.layout) === tally);
}

function fitsOf(file: TextFile, tallies: readonly Tally[], shape: JsonShape, record?: unknown): JsonFit[] {
  return tallies
    .map(({ layout, spelling, seen }): JsonFit => {
      const absent = record === undefined ? [] : spelling.fields.filter((field) => field.optional && !seen.has(field));
      const unread =
        absent.length > 0
          ? unreadKeys(
              record,
              spelling.fields.flatMap((field) => field.paths),
            )
          : [];
      const lacking = absent.map((field) => field.name);
      return { file: { ...file, warnings: [] }, layout, spelling, shape, found: seen.size, lacking, unread };
    })
    .sort(byPreference);
}

function shapeOf(file: TextFile, { at, arrays }: Piece): JsonShape {
  if (at !== undefined) return arrays === 0 && file.bytes <= MAX_WHOLE_PAGE_BYTES ? 'pages' : 'irregular';
  if (arrays === 0) return 'records';
  // DuckDB does not notice an array that is cut off after a comma.
  return arrays === 1 && /]\s*$/.test(tailOf(file, 64).toString()) ? 'array' : 'irregular';
}

function refuseMarked(file: TextFile, layout: Layout, record: unknown): void {
  for (const [key, reason] of Object.entries(layout.refuse ?? {})) {
    if (has(record, [key])) throw refusal(file, `has the field ${key}`, reason.replace(/\.$/, ''));
  }
}

/** Keys are matched exactly, so one that is spelled another way would leave its field null in every row. */
function refuseLookalike(file: TextFile, { spelling, seen }: Tally, record: unknown): void {
  refuseMarked(file, spelling, record);
  const field = spelling.fields.find((one) => !seen.has(one) && one.paths.some((path) => has(record, path, true)));
  if (field) throw refusal(file, `spells the key ${field.from[0]} another way`, 'Rename the key to exactly that');
}

function stranger(file: TextFile, layout: Layout, lacking: LayoutField[], value: unknown, alone: boolean): InputError {
  // Keys can be data too, so only those that look like names are shown.
  const keys = isObject(value) ? Object.keys(value).filter((key) => /^[A-Za-z_@][A-Za-z_]{0,30}\d?$/.test(key)) : [];
  const withKeys = keys.length > 0 ? ` with the ${keys.length > 1 ? 'keys' : 'key'} ${listOf(keys)}` : '';
  const not = `is not ${layout.description}`;
  if (alone && (errorIn(value) || keys.some((key) => /^(errors?|message|detail|correlationId)$/i.test(key)))) {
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
