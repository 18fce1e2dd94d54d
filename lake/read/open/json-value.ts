import { count } from '../../support/words.ts';
import { ExactNumber } from '../reshape/exact-number.ts';
import { cutOff, type RawFile, refusal } from './file.ts';
import { MAX_NESTING, MAX_WHOLE_VALUES } from './limits.ts';

/** Whether the numbers under a key are read as text, so that `1.10` must not become `1.1`. */
export type KeepsSpelling = (key: string) => boolean;

const [SPACE, QUOTE, COMMA, COLON, BACKSLASH] = [0x20, 0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity/y;
const WORDS: Readonly<Record<string, unknown>> = { t: true, f: false, n: null };
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/**
 * The documents in some JSON, given as its bytes, one to a character. `JSON.parse` cannot do this: on Node 20 it gives no
 * way to a number's digits. Like DuckDB, this lets pass a trailing comma, and the NaN and Infinity that Python writes.
 */
export function parseDocuments(file: RawFile, text: string, keepsSpelling: KeepsSpelling, firstLine = 1): unknown[] {
  let at = 0;
  let values = 0;

  function line(): number {
    let line = firstLine;
    for (let end = text.indexOf('\n'); end !== -1 && end < at; end = text.indexOf('\n', end + 1)) line++;
    return line;
  }

  function invalid(): never {
    if (/^[\w.+-]*$/.test(text.slice(at, at + 20)) && text.length - at < 20 && values > 1) {
      throw cutOff(file, 'in the middle of the JSON');
    }
    throw refusal(file, `is not valid JSON, at line ${line()}`, 'Correct it there, or download it again');
  }

  function next(): number {
    while (text.charCodeAt(at) <= SPACE) at++;
    return text.charCodeAt(at);
  }

  /** Steps past the bracket or the comma before an item, and says whether there is one. */
  function hasItem(isFirst: boolean, close: number): boolean {
    if (isFirst || next() === COMMA) at++;
    else if (next() !== close) invalid();
    if (next() !== close) return true;
    at++;
    return false;
  }

  function value(key: string, depth: number): unknown {
    const first = next();
    const isContainer = first === OPEN_OBJECT || first === OPEN_ARRAY;
    values += isContainer ? 4 : 1;
    if (values > MAX_WHOLE_VALUES) {
      const cause = `has more than the limit of ${count(MAX_WHOLE_VALUES)} values to hold at once`;
      throw refusal(file, cause, 'Read it with file.records(), or split it into smaller files');
    }
    if (!isContainer) return first === QUOTE ? string() : scalar(key);
    if (depth === MAX_NESTING) {
      const cause = `nests deeper than the limit of ${MAX_NESTING} levels, at line ${line()}`;
      throw refusal(file, cause, 'Check that it is a file of this dataset');
    }
    return first === OPEN_OBJECT ? object(depth + 1) : array(key, depth + 1);
  }

  function object(depth: number): object {
    const members: Record<string, unknown> = {};
    for (let isFirst = true; hasItem(isFirst, CLOSE_OBJECT); isFirst = false) {
      const key = next() === QUOTE ? string() : invalid();
      if (next() !== COLON) invalid();
      at++;
      const member = value(key, depth);
      if (key !== '__proto__') members[key] = member;
      else Object.defineProperty(members, key, { value: member, enumerable: true, writable: true, configurable: true });
    }
    return members;
  }

  function array(key: string, depth: number): unknown[] {
    const items: unknown[] = [];
    while (hasItem(items.length === 0, CLOSE_ARRAY)) items.push(value(key, depth));
    // An array that has grown keeps room for 17 items at least.
    return items.length < 64 ? items.slice() : items;
  }

  function string(): string {
    const start = at++;
    let [isAscii, hasEscapes] = [true, false];
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(++at)) {
      if (code === BACKSLASH) {
        hasEscapes = true;
        at++;
      } else if (code > 0x7f) isAscii = false;
      else if (!(code >= SPACE)) invalid();
    }
    at++;
    if (isAscii && !hasEscapes) return text.slice(start + 1, at - 1);
    const quoted = isAscii ? text.slice(start, at) : Buffer.from(text.slice(start, at), 'latin1').toString();
    try {
      return JSON.parse(quoted);
    } catch {
      at = start;
      return invalid();
    }
  }

  function scalar(key: string): unknown {
    SCALAR.lastIndex = at;
    if (!SCALAR.test(text)) invalid();
    const written = text.slice(at, SCALAR.lastIndex);
    at = SCALAR.lastIndex;
    if (written >= 'a') return WORDS[written.charAt(0)];
    const number = Number(written);
    const mayLose = written.length > 15 || keepsSpelling(key);
    if (!mayLose || String(number) === written) return number;
    return keepsSpelling(key) || significant(written).length > 15 ? new ExactNumber(written) : number;
  }

  const documents: unknown[] = [];
  while (!Number.isNaN(next())) {
    if (text.startsWith(BYTE_ORDER_MARK, at)) at += BYTE_ORDER_MARK.length;
    else documents.push(value('', 0));
  }
  return documents;
}

function significant(number: string): string {
  return number
    .replace(/e.*|[-.]/gi, '')
    .replace(/^0+/, '')
    .replace(/(?<!0)0+$/, '');
}
