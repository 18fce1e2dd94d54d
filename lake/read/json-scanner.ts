import type { InputError } from '../support/errors.ts';
import { jsonPath } from './layout.ts';
import { chunksOf, cutOff, type RawFile, refusal } from './open/file.ts';
import { MAX_NESTING, MAX_RECORD_BYTES, mebibytes } from './open/limits.ts';

export interface Piece {
  /** A page comes after its records, with their array left empty. */
  readonly kind: 'record' | 'page';
  /** Its bytes, one to a character. They are not yet known to be valid JSON. */
  readonly text: string;
  readonly line: number;
  /** Which `recordsAt` the page has, or the record was found at. */
  readonly at: string | undefined;
  /** How many bare arrays are around it. */
  readonly arrays: number;
}

const [NEWLINE, SPACE, QUOTE, COMMA, BACKSLASH] = [0x0a, 0x20, 0x22, 0x2c, 0x5c];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

export function malformed(file: RawFile, line: number): InputError {
  return refusal(file, `is not valid JSON, at or after line ${line}`, 'Correct it there, or download it again');
}

/** Cuts JSON of any size into records by following its brackets and strings. It builds no values. */
export function* scanJson(file: RawFile, recordsAt: readonly string[], chunkBytes?: number): Generator<Piece> {
  const wanted = new Map(recordsAt.map((at) => [Buffer.from(jsonPath(at).join('\0')).toString('latin1'), at]));
  const keyDepth = Math.max(0, ...recordsAt.map((at) => jsonPath(at).length));
  /** The open brackets, and the latest key seen in each. */
  const open: number[] = [];
  const keys: string[] = [];
  /** The depth of the array whose items are being cut out: 0 between documents. */
  let list = 0;
  let item: { text: string; line: number; at?: string } | undefined;
  /** The item that turned out to be a page, set aside while its records are cut out. */
  let page: { text: string; line: number; at: string; list: number } | undefined;
  let previous = 0;
  let inString = false;
  let escaped = false;
  let key: string | undefined;
  let line = 1;

  for (const chunk of chunksOf(file.path, chunkBytes)) {
    let start = 0;
    const keep = (end: number): void => {
      if (!item) return;
      item.text += chunk.toString('latin1', start, end);
      if (item.text.length <= MAX_RECORD_BYTES) return;
      const cause = `has a record larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}, at line ${item.line}`;
      throw refusal(file, cause, 'Check that it is a file of this dataset');
    };

    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index] as number;
      if (inString) {
        if (byte < SPACE) throw malformed(file, line);
        if (escaped) escaped = false;
        else if (byte === BACKSLASH) escaped = true;
        else if (byte === QUOTE) inString = false;
        if (key === undefined) continue;
        if (!inString) keys[open.length - 1] = key;
        else if (key.length < 256) key += String.fromCharCode(byte);
        continue;
      }
      if (byte === NEWLINE) line++;
      if (byte <= SPACE) continue;

      let ends = list > 0 && open.length === list && (byte === COMMA || byte === CLOSE_ARRAY);
      if (!item) {
        const before = previous;
        previous = byte;
        if (list === 0 && BYTE_ORDER_MARK.includes(byte)) continue;
        if (list === 0 && byte !== OPEN_ARRAY && byte !== OPEN_OBJECT) throw malformed(file, line);
        if (byte === COMMA && before !== CLOSE_ARRAY) throw malformed(file, line);
        if (list > 0 && !ends && before === CLOSE_ARRAY) throw malformed(file, line);
        // Bare arrays, and arrays of them, only hold records or pages.
        if (byte === OPEN_ARRAY && !page && list < MAX_NESTING) {
          list = open.push(byte);
          continue;
        }
        if (!ends) item = { text: '', line };
        start = index;
      }

      if (byte === QUOTE) {
        inString = true;
        key = !page && open.length - list <= keyDepth ? '' : undefined;
      } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
        const mayHoldRecords = byte === OPEN_ARRAY && !page && open.length - list <= keyDepth;
        const at = mayHoldRecords ? wanted.get(keys.slice(list, open.length).join('\0')) : undefined;
        const holdsRecords = at !== undefined && !open.includes(OPEN_ARRAY, list);
        if (open.push(byte) > MAX_NESTING) {
          const cause = `nests deeper than the limit of ${MAX_NESTING} levels, at line ${line}`;
          throw refusal(file, cause, 'Check that it is a file of this dataset');
        }
        if (item && holdsRecords) {
          keep(index + 1);
          page = { ...item, at, list };
          [item, list, previous] = [undefined, open.length, byte];
        }
      } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
        if (open.pop() !== (byte === CLOSE_ARRAY ? OPEN_ARRAY : OPEN_OBJECT)) throw malformed(file, line);
        ends ||= open.length === 0;
      }
      if (!ends) continue;

      if (item) {
        keep(list === 0 ? index + 1 : index);
        const kind = item.at === undefined ? 'record' : 'page';
        yield { kind, text: item.text, line: item.line, at: item.at ?? page?.at, arrays: page?.list ?? list };
      }
      [item, previous] = [undefined, byte];
      if (byte !== CLOSE_ARRAY) continue;
      if (page) [item, list, start, page] = [page, page.list, index, undefined];
      else list--;
    }
    keep(chunk.length);
  }
  if (open.length > 0) throw cutOff(file, 'in the middle of the JSON');
}

/** A piece's value. Like DuckDB, this lets pass a trailing comma, and the NaN and Infinity that Python writes. */
export function parsePiece(file: RawFile, piece: Piece): unknown {
  const text = Buffer.from(piece.text, 'latin1').toString();
  try {
    return JSON.parse(text);
  } catch {
    try {
      const lax = /("[^"\\]*(?:\\.[^"\\]*)*")|(,)(?=\s*[}\]])|-?(?:nan|inf(?:inity)?)/gi;
      return JSON.parse(text.replace(lax, (_, string, comma) => string ?? (comma ? '' : 'null')));
    } catch {
      throw malformed(file, piece.line);
    }
  }
}
