import { createReadStream, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { codeOf, InputError } from '../../support/errors.ts';
import type { FileKind } from '../reshape/source-file.ts';
import { Allowance } from './allowance.ts';
import { fromWideEncoding, wideEncodingOf } from './encoding.ts';
import { cutOff, headOf, type RawFile, refusal, type Scratch, within } from './file.ts';
import { MAX_FILE_BYTES, MAX_UNZIPPED_BYTES, mebibytes } from './limits.ts';
import type { Workbook } from './workbook.ts';

/** A file whose kind is known. Its `path` is unzipped, and if it is text, in an encoding that extends ASCII. */
export interface Opened extends RawFile {
  readonly kind: FileKind;
  /** The name of the stored file, and of the entry in it that this is. */
  readonly origin: string;
  readonly entry?: string;
  readonly bytes: number;
  readonly allowance: Allowance;
  /** The files in a zip by name, or why one cannot be read. */
  readonly entries?: ReadonlyMap<string, Opened | InputError>;
  readonly workbook?: Workbook;
}

const HEAD_BYTES = 4096;
const GZIP = '\x1f\x8b';
const ZIP = ['PK\x03\x04', 'PK\x05\x06'];
const PARQUET = 'PAR1\x15';
const SPLIT = 'Split it into smaller files';
const EXPORT = 'Save the records as CSV or JSON';
const UNPACK = 'Unpack it, and import the files inside';

const HTML = /^<(!--|(!doctype html|html|head|body|title|h1|div|table|meta|script)[\s>])/i;

/** Strict enough to leave a header such as `<TICKER>,<DATE>` to be CSV. */
const XML = /^<(!DOCTYPE|[\p{L}_][\p{L}\d_:.-]*(\s*>\s*<|\s*\/>|\s+[^\s=<>]+\s*=\s*["']))/u;

const SIGNATURES: readonly (readonly [start: string, what: string, remedy: string])[] = [
  [
    '\xd0\xcf\x11\xe0',
    'an Excel workbook (.xls), or one with a password',
    'Save it as .xlsx without a password, or as CSV',
  ],
  ['PARE\x15', 'an encrypted Parquet file', 'Export it without encryption'],
  ['%PDF-', 'a PDF document', EXPORT],
  ['{\\rtf', 'a rich text document', 'Save it as plain text'],
  ['SQLite format 3', 'an SQLite database', EXPORT],
  [GZIP, 'gzipped twice', UNPACK],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', UNPACK],
  ['\xfd7zXZ', 'compressed with xz', UNPACK],
  ['7z\xbc\xaf', 'a 7-Zip archive', UNPACK],
];

/** Tells from its content what a file is, and makes a copy where DuckDB could not read the original. */
export async function unpack(file: RawFile & Partial<Opened>, scratch: Scratch, ofZip?: Allowance): Promise<Opened> {
  let { path } = file;
  const { size } = statSync(path);
  if (size > MAX_FILE_BYTES && !ofZip) {
    throw refusal(file, `is larger than the limit of ${mebibytes(MAX_FILE_BYTES)}`, SPLIT);
  }
  const allowance = ofZip ?? new Allowance(file, size);
  let head = headOf(path, HEAD_BYTES);
  const startsWith = (start: string): boolean => head.toString('latin1', 0, start.length) === start;
  const opened = (kind: FileKind): Opened => ({
    origin: file.name,
    ...file,
    path,
    kind,
    allowance,
    bytes: statSync(path).size,
  });
  const rewrite = async (content: AsyncIterable<Buffer> | Iterable<string>): Promise<void> => {
    const copy = scratch.path();
    await writeFile(copy, content);
    path = copy;
    head = headOf(path, HEAD_BYTES);
  };

  if (startsWith(GZIP)) await rewrite(gunzip(file, allowance));
  if (ZIP.some(startsWith)) return openZip(opened('zip'), scratch, !!ofZip);
  if (startsWith(PARQUET)) return opened('parquet');
  refuseKnownBinary(file, head.toString('latin1'));
  const encoding = wideEncodingOf(head);
  if (encoding) await rewrite(fromWideEncoding({ ...file, path }, encoding));
  return opened(syntaxOf(file, head.toString(), head.length < HEAD_BYTES));
}

async function openZip(file: Opened, scratch: Scratch, isNested: boolean): Promise<Opened> {
  const { isWorkbook, paths } = await (await import('./zip.ts')).unzip(file, file.allowance, scratch, isNested);
  if (isWorkbook) {
    const { Workbook } = await import('./workbook.ts');
    return { ...file, kind: 'xlsx', workbook: new Workbook(file, paths, file.allowance) };
  }
  const entries = new Map<string, Opened | InputError>();
  for (const [name, path] of paths) {
    try {
      entries.set(
        name,
        await unpack({ ...within(file, name), path, origin: file.origin, entry: name }, scratch, file.allowance),
      );
    } catch (error) {
      if (!(error instanceof InputError) || file.allowance.isExceeded) throw error;
      entries.set(name, error);
    }
  }
  return { ...file, entries };
}

async function* gunzip(file: RawFile, allowance: Allowance): AsyncGenerator<Buffer> {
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
      allowance.spend(chunk.length);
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

function syntaxOf(file: RawFile, head: string, isWhole: boolean): FileKind {
  // JSON text sequences put a record separator before each document.
  const text = head.replaceAll('\x1e', '').trimStart();
  if (text === '' && isWhole) throw refusal(file, 'is empty', 'Download or export it again');
  if (/^(\{|\[\s*([[\]{"]|(-?[\d.]+|null|true|false)\s*(,|\]|$)|$))/.test(text)) return 'json';

  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what marks a binary file
  const controls = text.match(/[\0-\x08\x0e-\x19]/g)?.length ?? 0;
  if (controls > 2 && controls > text.length / 25) throw refusal(file, 'is a binary file, not text', EXPORT);
  const markup = text.replace(/^(<\?[^>]*>\s*|<!--.*?-->\s*)+/s, '');
  const isDeclared = text.startsWith('<?xml');
  if ((isDeclared ? /^<(!doctype html|html)[\s>]/i : HTML).test(markup)) {
    throw refusal(file, 'is an HTML page, such as an error or sign-in page', 'Download the data itself');
  }
  if (isDeclared || XML.test(markup)) return 'xml';
  const status = /^(?:Error|HTTP\/[\d.]+) ([45]\d\d)\b|^([45]\d\d):? [A-Z][a-z]+[A-Za-z ]*\s*$/.exec(text);
  if (status) throw refusal(file, `is a server's error reply (${status[1] ?? status[2]})`, 'Download it again');
  if (/^(\/\/|\/\*|```).*\s+[[{]/.test(text)) {
    throw refusal(file, 'starts with a comment or a code fence, which JSON does not allow', 'Remove it');
  }
  return 'csv';
}
