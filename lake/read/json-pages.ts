import { errorIn } from '../support/stated-error.ts';
import { type Piece, parsePiece, scanJson } from './json-scanner.ts';
import { has } from './json-spellings.ts';
import { jsonPath, type Layout, type NotedFile, valueAt } from './layout.ts';
import { refusal } from './open/file.ts';

/** An envelope without records is never large. */
const MAX_ENVELOPE_BYTES = 2 ** 16;

export interface JsonFile extends NotedFile {
  /** Where any of the dataset's tables has its records, so that another's are passed over and not held as one value. */
  readonly places: readonly string[];
}

export function placesOf(layouts: readonly Layout[]): string[] {
  return [...new Set(layouts.flatMap((layout) => layout.recordsAt ?? []))];
}

/** A file's records and pages. A page whose records are `null` is empty, and an empty page must not state an error. */
export function* piecesOf(file: JsonFile, layouts: readonly Layout[], chunkBytes?: number): Generator<Piece> {
  const { places } = file;
  const starts = places.map((place) => Buffer.from(`"${jsonPath(place)[0]}"`).toString('latin1'));
  const nullPage = (piece: Piece): Piece | undefined => {
    if (piece.at !== undefined || piece.text.length > MAX_ENVELOPE_BYTES) return undefined;
    if (!starts.some((start) => piece.text.includes(start))) return undefined;
    const value = parsePiece(file, piece);
    const at = places.find(
      (place) => has(value, jsonPath(place)) && (valueAt(value, jsonPath(place)) ?? null) === null,
    );
    const isRecord = layouts.some(({ fields }) =>
      fields.some(({ optional, paths }) => !optional && paths.some((path) => has(value, path))),
    );
    return at === undefined || isRecord ? undefined : { ...piece, kind: 'page', at };
  };

  let records = 0;
  for (const found of scanJson(file, places, chunkBytes)) {
    const piece = nullPage(found) ?? found;
    if (piece.kind === 'page' && records === 0) {
      const reason = errorIn(parsePiece(file, piece));
      if (reason) throw refusal(file, `holds no records, and ${reason}`, 'Correct the request, and download it again');
    }
    records = piece.kind === 'record' && piece.at !== undefined ? records + 1 : 0;
    yield piece;
  }
}
