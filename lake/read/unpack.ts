import { createReadStream, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { codeOf } from '../support/errors.ts';
import { fromWideEncoding, wideEncodingOf } from './encoding.ts';
import { cutOff, headOf, type RawFile, refusal, type Scratch, type TextFile } from './file.ts';
import { MAX_FILE_BYTES, MAX_UNZIP_RATIO, MAX_UNZIPPED_BYTES, mebibytes } from './limits.ts';

const HEAD_BYTES = 4096;
const GZIP = '\x1f\x8b';
const SPLIT = 'Split it into smaller files';
const EXPORT = 'Save the records as CSV or JSON';
const UNPACK = 'Unpack it, and import the files inside';

const SIGNATURES: readonly (readonly [start: string, what: string, remedy: string])[] = [
  ['PK\x03\x04', 'a zip archive or an Excel workbook (.xlsx)', 'Unzip an archive, or save a sheet as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook (.xls)', 'Save the sheet as CSV'],
  ['PAR1\x15', 'a Parquet file', EXPORT],
  ['%PDF-', 'a PDF document', EXPORT],
  ['{\\rtf', 'a rich text document', 'Save it as plain text'],
  ['SQLite format 3', 'an SQLite database', EXPORT],
  [GZIP, 'gzipped twice', UNPACK],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', UNPACK],
  ['\xfd7zXZ', 'compressed with xz', UNPACK],
  ['7z\xbc\xaf', 'a 7-Zip archive', UNPACK],
];

/** Tells from its content what a file is, and makes a copy where DuckDB could not read the original. */
export async function unpack(file: RawFile, index: number, scratch: Scratch): Promise<TextFile> {
  let { path } = file;
  const { size } = statSync(path);
  if (size > MAX_FILE_BYTES) throw refusal(file, `is larger than the limit of ${mebibytes(MAX_FILE_BYTES)}`, SPLIT);
  let head = headOf(path, HEAD_BYTES);
  const rewrite = async (content: AsyncIterable<Buffer> | Iterable<string>): Promise<void> => {
    const copy = scratch.path();
    await writeFile(copy, content);
    path = copy;
    head = headOf(path, HEAD_BYTES);
  };

  if (head.toString('latin1', 0, 2) === GZIP) await rewrite(gunzip(file, size));
  refuseKnownBinary(file, head.toString('latin1'));
  const encoding = wideEncodingOf(head);
  if (encoding) await rewrite(fromWideEncoding({ ...file, path }, encoding));
  const bytes = path === file.path ? size : statSync(path).size;
  return { name: file.name, path, index, bytes, syntax: syntaxOf(file, head.toString(), bytes) };
}

async function* gunzip(file: RawFile, size: number): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  const { pipeline } = await import('node:stream');
  // The loop below sees any error of either stream.
  const unzipped = pipeline(createReadStream(file.path), createGunzip({ chunkSize: 2 ** 18 }), () => {});
  let total = 0;
  try {
    for await (const chunk of unzipped) {
      total += chunk.length;
      if (total > MAX_UNZIPPED_BYTES) {
        throw refusal(file, `unzips to more than the limit of ${mebibytes(MAX_UNZIPPED_BYTES)}`, SPLIT);
      }
      if (total > Math.max(size * MAX_UNZIP_RATIO, 2 ** 24)) {
        const cause = `unzips to more than the limit of ${MAX_UNZIP_RATIO} times its size`;
        throw refusal(file, cause, 'If it really holds records, unzip it first');
      }
      yield chunk;
    }
  } catch (error) {
    if (codeOf(error) === 'Z_BUF_ERROR') throw cutOff(file, 'in the middle of its gzip data');
    if (codeOf(error) === 'Z_DATA_ERROR') throw refusal(file, 'is a damaged gzip file', 'Download or copy it again');
    throw error;
  }
}

function refuseKnownBinary(file: RawFile, head: string): void {
  for (const [start, what, remedy] of SIGNATURES) if (head.startsWith(start)) throw refusal(file, `is ${what}`, remedy);
  if (head.startsWith('ustar', 257) && head.includes('\0')) throw refusal(file, 'is a tar archive', UNPACK);
}

function syntaxOf(file: RawFile, head: string, bytes: number): TextFile['syntax'] {
  // JSON text sequences put a record separator before each document.
  const text = head.replaceAll('\x1e', '').trimStart();
  if (text === '' && bytes <= HEAD_BYTES) throw refusal(file, 'is empty', 'Download or export it again');
  if (/^(\{|\[\s*([[\]{"]|(-?[\d.]+|null|true|false)\s*(,|\]|$)|$))/.test(text)) return 'json';

  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what marks a binary file
  const controls = text.match(/[\0-\x08\x0e-\x19]/g)?.length ?? 0;
  if (controls > 2 && controls > text.length / 25) throw refusal(file, 'is a binary file, not text', EXPORT);
  if (/^<(!doctype html|!--|html|head|body|title|h1|div|table|meta|script)/i.test(text)) {
    throw refusal(file, 'is an HTML page, such as an error or sign-in page', 'Download the data itself');
  }
  if (/^<(\?xml|[\w:]+(>\s*<| xmlns))/.test(text)) throw refusal(file, 'is XML', EXPORT);
  const status = /^(?:Error|HTTP\/[\d.]+) ([45]\d\d)\b|^([45]\d\d):? [A-Z][a-z]+[A-Za-z ]*\s*$/.exec(text);
  if (status) throw refusal(file, `is a server's error reply (${status[1] ?? status[2]})`, 'Download it again');
  if (/^(\/\/|\/\*|```).*\s+[[{]/.test(text)) {
    throw refusal(file, 'starts with a comment or a code fence, which JSON does not allow', 'Remove it');
  }
  return 'csv';
}
