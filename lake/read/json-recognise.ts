import { errorIn } from '../support/stated-error.ts';
import { type JsonFile, piecesOf, placesOf } from './json-pages.ts';
import { type Piece, parsePiece } from './json-scanner.ts';
import { flatSpellings, has, unreadKeys } from './json-spellings.ts';
import { stranger } from './json-stranger.ts';
import { byPreference, type Fit, type Layout, type LayoutField, optionalNames } from './layout.ts';
import { refusal, type TextFile, tailOf } from './open/file.ts';

/** How a file starts: with a page, a bare array of records, a record, or in a way that one scan cannot read. */
export type JsonShape = 'pages' | 'array' | 'records' | 'irregular';

export interface JsonFit extends Fit {
  readonly file: JsonFile;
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
  /** How many records it has been tried on, and the first of them. */
  tried: number;
  first?: { piece: Piece; value: unknown };
}

/** DuckDB holds a page whole, at many times its size. Larger files are cut into records first. */
export const MAX_WHOLE_PAGE_BYTES = 24 * 2 ** 20;

/** A field that none of this many records has is taken to be absent from the file. */
const RECORDS_SEARCHED = 1000;

/** So few records cannot show whether a field is absent from the file, or only from them. */
const FEW_RECORDS = 3;

/** The layouts that a JSON file fits, best first. The first record nearly always settles each. */
export function recogniseJson(text: TextFile, layouts: readonly Layout[]): JsonFit[] {
  const tallies = layouts.flatMap((layout) =>
    [layout, ...flatSpellings(layout)].map((spelling): Tally => ({ layout, spelling, seen: new Set(), tried: 0 })),
  );
  const spellings = tallies.map(({ spelling }) => spelling);
  const file = { ...text, places: placesOf(spellings) };
  const fitting: Tally[] = [];
  let open = tallies;
  let first: Tally['first'];
  let emptyAt: string | undefined;
  let records = 0;

  for (const piece of piecesOf(file, spellings, 8000)) {
    if (piece.kind === 'page') {
      emptyAt = piece.at;
      continue;
    }
    records++;
    const takers = open.filter(({ spelling }) => piece.at === undefined || piece.at === spelling.recordsAt);
    if (takers.length === 0) continue;
    const value = parsePiece(file, piece);
    first ??= { piece, value };
    for (const tally of takers) {
      tally.tried++;
      tally.first ??= { piece, value };
      for (const field of tally.spelling.fields)
        if (field.paths.some((path) => has(value, path))) tally.seen.add(field);
    }
    const complete = fullest(takers.filter((tally) => tally.seen.size > 0 && required(tally).length === 0));
    for (const tally of complete) refuseLookalike(file, tally, value);
    fitting.push(...complete);
    const settled = [...complete, ...takers.filter(({ tried }) => tried === RECORDS_SEARCHED)];
    open = open.filter(({ layout }) => !settled.some((tally) => tally.layout === layout));
    if (open.length === 0) break;
  }
  if (fitting.length > 0) return fitsOf(file, layouts, fitting);
  if (!first) {
    const possible = fullest(tallies.filter(({ spelling }) => emptyAt === undefined || emptyAt === spelling.recordsAt));
    if (possible.filter(({ layout }) => !layout.holds).length <= 1) return fitsOf(file, layouts, possible);
    throw refusal(file, "holds no records, so nothing shows which of this dataset's files it is", 'Leave it out');
  }

  const closest = tallies.reduce((best, tally) => (tally.seen.size > best.seen.size ? tally : best));
  const { layout, seen } = closest;
  for (const tally of tallies) refuseMarked(file, tally.layout, first.value);
  if (seen.size >= layout.fields.length / 2) refuseLookalike(file, closest, first.value);
  const alone = records === 1 && shapeOf(file, first.piece) === 'records';
  const needed = layout.fields.filter((field) => !field.optional).length;
  const nearly = seen.size > 0 && required(closest).length <= needed / 3 && !(alone && errorIn(first.value));
  if (records <= FEW_RECORDS && nearly) return fitsOf(file, layouts, [closest]);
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

function fitsOf(file: TextFile, layouts: readonly Layout[], tallies: readonly Tally[]): JsonFit[] {
  const fits = tallies.map(({ layout, spelling, seen, first }): JsonFit => {
    const paths = spelling.fields.flatMap((field) => field.paths);
    const lacking = first ? optionalNames(spelling.fields.filter((field) => !seen.has(field))) : [];
    const unread = lacking.length > 0 ? unreadKeys(first?.value, paths) : [];
    const shape = first ? shapeOf(file, first.piece) : 'irregular';
    const places = placesOf([spelling, ...layouts.filter((other) => other !== layout)]);
    return { file: { ...file, places, warnings: [] }, layout, spelling, shape, found: seen.size, lacking, unread };
  });
  return fits.sort(byPreference);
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
  const field = spelling.fields.find(
    (one) => !one.isTag && !seen.has(one) && one.paths.some((path) => has(record, path, true)),
  );
  if (field) throw refusal(file, `spells the key ${field.from[0]} another way`, 'Rename the key to exactly that');
}
