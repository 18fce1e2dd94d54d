import { isUtf8 } from 'node:buffer';
import { writeFile } from 'node:fs/promises';
import { chunksOf, cutOff, type RawFile, refusal, type Scratch, type TextFile } from './file.ts';

export interface WideEncoding {
  readonly width: 2 | 4;
  readonly bigEndian: boolean;
}

const SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, "CSV UTF-8")';

/** UTF-16 or UTF-32, known by a byte-order mark, or else by the zero bytes of ASCII characters. */
export function wideEncodingOf(head: Buffer): WideEncoding | undefined {
  for (const width of [4, 2] as const) {
    for (const bigEndian of [false, true]) {
      const units = Array.from({ length: Math.min(64, Math.floor(head.length / width)) }, (_, index) =>
        bigEndian ? head.readUIntBE(index * width, width) : head.readUIntLE(index * width, width),
      );
      const ascii = units.filter((unit) => unit >= 9 && unit < 128).length;
      if (units[0] === 0xfeff || ascii > units.length / 2) return { width, bigEndian };
    }
  }
  return undefined;
}

export function* fromWideEncoding(file: RawFile, { width, bigEndian }: WideEncoding): Generator<string> {
  const decoder = new TextDecoder('utf-16le', { fatal: true });
  const decode = (chunk?: Buffer): string => {
    try {
      if (width === 2 || !chunk) return decoder.decode(bigEndian ? chunk?.swap16() : chunk, { stream: !!chunk });
      if (bigEndian) chunk.swap32();
      return String.fromCodePoint(...Array.from({ length: chunk.length / 4 }, (_, i) => chunk.readUInt32LE(i * 4)));
    } catch {
      throw refusal(file, `starts as UTF-${width * 8} but is not valid in it`, SAVE_AS_UTF8);
    }
  };
  for (const chunk of chunksOf(file.path, 2 ** 16)) {
    if (chunk.length % width !== 0) throw cutOff(file, `in the middle of a UTF-${width * 8} character`);
    yield decode(chunk);
  }
  yield decode();
}

/** The file itself if it is valid UTF-8, or else a copy converted from Windows-1252. */
export async function asUtf8(file: TextFile, scratch: Scratch): Promise<TextFile> {
  for (const chunk of wholeCharacters(file.path)) {
    if (isUtf8(chunk)) continue;
    const path = scratch.path();
    await writeFile(path, fromWindows1252(file));
    return { ...file, path };
  }
  return file;
}

/** Chunks that do not end inside a UTF-8 character, unless the file does. */
function* wholeCharacters(path: string): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for (const next of chunksOf(path)) {
    const chunk = rest.length > 0 ? Buffer.concat([rest, next]) : next;
    const held = /[\xc0-\xff][\x80-\xbf]{0,3}$/.exec(chunk.subarray(-4).toString('latin1'))?.[0].length ?? 0;
    rest = chunk.subarray(chunk.length - held);
    yield chunk.subarray(0, chunk.length - held);
  }
  yield rest;
}

/** Bytes 0x80 to 0x9f. Node 20's own decoder takes them for Latin-1 controls. */
const WINDOWS_1252 = '€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ';

const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** What Western text never holds: unassigned bytes, whole words of high bytes, Shift JIS kana, Mac Roman accents. */
const OTHER_CODE_PAGE =
  /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|(?:[\x82\x83][\x40-\xfc]){2}|[a-z][\x86-\x88\x8a\x8c\x8e\x9f][a-z]/;

function* fromWindows1252(file: TextFile): Generator<string> {
  let utf8Characters = 0;
  let strayBytes = 0;
  let endsInStray = false;
  let otherCodePage = false;
  let firstStrayLine = 1;
  for (const chunk of wholeCharacters(file.path)) {
    const text = chunk.toString('latin1');
    const stray = text.replace(UTF8_CHARACTER, () => {
      utf8Characters++;
      return ' ';
    });
    if (strayBytes === 0) firstStrayLine += stray.split(/[\x80-\xff]/, 1)[0]?.match(/\n/g)?.length ?? 0;
    strayBytes += stray.length - stray.replace(/[\x80-\xff]+/g, '').length;
    if (text) endsInStray = /[\xc2-\xf4][\x80-\xbf]{0,2}$/.test(stray.slice(-3));
    otherCodePage ||= OTHER_CODE_PAGE.test(stray);
    yield text.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  }
  if (endsInStray && strayBytes <= 3 && utf8Characters > 0) throw cutOff(file, 'in the middle of a character');
  if (otherCodePage) throw refusal(file, 'is in an encoding other than UTF-8, UTF-16 or Windows-1252', SAVE_AS_UTF8);
  // A few pairs of Windows-1252 characters, such as É’, are valid UTF-8 by chance.
  if (utf8Characters > strayBytes / 20) {
    throw refusal(file, `mixes UTF-8 with another encoding, first on line ${firstStrayLine}`, SAVE_AS_UTF8);
  }
}
