import { Parser } from 'saxen';
import type { InputError } from '../../support/errors.ts';
import { type RawFile, refusal } from './file.ts';
import { MAX_NESTING, MAX_RECORD_BYTES } from './limits.ts';
import { textOf } from './xml.ts';
import { localName } from './xml-element.ts';

export interface PartVisitor {
  open?(name: string, attributes: () => Record<string, string | undefined>): void;
  /** `text` is all that the `v` and `t` elements hold since the last cell or shared text began. */
  close(name: string, text: string | undefined): void;
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function damagedWorkbook(file: RawFile): InputError {
  return refusal(file, 'is a damaged workbook', 'Open it in a spreadsheet and save it, or download it again');
}

/**
 * Reads a sheet or the shared texts, pausing after each piece. These are most of a workbook, so they go to saxen, which
 * is over three times as fast as sax. It takes only ASCII names, which is why other XML does not.
 */
export function* visitPart(file: RawFile, visitor: PartVisitor): Generator<void> {
  const damaged = (): never => {
    throw damagedWorkbook(file);
  };
  let text: string | undefined;
  let [depth, sinceTag, inText, inPhonetics] = [0, 0, false, false];
  const add = (more: string): void => {
    text = (text ?? '') + more;
    if (text.length > MAX_RECORD_BYTES) damaged();
  };
  const parser = new Parser()
    .on('openTag', (qualified, attributes) => {
      const name = localName(qualified);
      if (++depth > MAX_NESTING) damaged();
      if (name === 'c' || name === 'si') text = undefined;
      inPhonetics ||= name === 'rPh';
      inText = (name === 'v' || name === 't') && !inPhonetics;
      sinceTag = 0;
      visitor.open?.(name, attributes);
    })
    .on('closeTag', (qualified) => {
      const name = localName(qualified);
      depth--;
      inText = false;
      if (name === 'rPh') inPhonetics = false;
      visitor.close(name, text);
    })
    .on('text', (raw) => inText && add(decoded(raw)))
    .on('cdata', (raw) => inText && add(raw))
    .on('attention', damaged)
    .on('warn', damaged)
    .on('error', damaged);
  for (const piece of textOf(file)) {
    sinceTag += piece.length;
    if (sinceTag > MAX_RECORD_BYTES) damaged();
    parser.write(piece);
    yield;
  }
  parser.end();
}

/** saxen's own decoder breaks characters past U+FFFF. Excel also writes a control character as `_x000D_`. */
function decoded(raw: string): string {
  if (!raw.includes('&') && !raw.includes('_x')) return raw;
  return raw.replace(/&(?:#(\d{1,7}|x[\da-fA-F]{1,6})|([a-z]+));|_(x[\da-fA-F]{4})_/g, (whole, code, name, escaped) => {
    if (name) return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] as string) : whole;
    return String.fromCodePoint(Math.min(Number(`0${code ?? escaped}`), 0x10ffff));
  });
}
