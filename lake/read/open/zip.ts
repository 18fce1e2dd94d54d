import { writeFile } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { codeOf, isExplained } from '../../support/errors.ts';
import { count } from '../../support/words.ts';
import type { Allowance } from './allowance.ts';
import { cutOff, printable, type RawFile, refusal, type Scratch } from './file.ts';
import { MAX_ZIP_ENTRIES } from './limits.ts';

export interface Unzipped {
  readonly isWorkbook: boolean;
  /** Each entry's working copy, by name. The copies are numbered: a name never becomes a path. */
  readonly paths: ReadonlyMap<string, string>;
}

/** Folders, and what operating systems and spreadsheets leave in them. */
const LITTER = /\/$|(^|\/)(\.[^./]|~\$|__MACOSX\/|Thumbs\.db$|desktop\.ini$)/i;
const WORKBOOK_PART = /^xl\/.*\.(xml|rels)$/i;
const AGAIN = 'Download or copy it again';

/** Copies out the entries of a zip, or the XML of a workbook. Sizes are checked before anything is inflated. */
export async function unzip(
  file: RawFile,
  allowance: Allowance,
  scratch: Scratch,
  isNested: boolean,
): Promise<Unzipped> {
  let zip: ZipFile | undefined;
  try {
    // yauzl would refuse a name such as ../x, which is harmless here. It does hold each entry to its stated size.
    zip = await yauzl.openPromise(file.path, { autoClose: false, decodeStrings: false, validateEntrySizes: true });
    const all = await entriesOf(file, zip);
    const isWorkbook = all.has('xl/workbook.xml');
    if (!isWorkbook) refuseOtherPackages(file, all, isNested);
    const wanted = [...all].filter(([name]) => !isWorkbook || WORKBOOK_PART.test(name));
    for (const [, entry] of wanted) allowance.spend(entry.uncompressedSize);
    const paths = new Map<string, string>();
    for (const [name, entry] of wanted) {
      const path = scratch.path();
      await writeFile(path, contentOf(file, zip, entry));
      paths.set(name, path);
    }
    return { isWorkbook, paths };
  } catch (error) {
    if (isExplained(error) || /^E[A-Z]+$/.test(codeOf(error) ?? '')) throw error;
    throw zip ? refusal(file, 'is a damaged zip file', AGAIN) : cutOff(file, 'before the index of its zip data');
  } finally {
    zip?.close();
  }
}

async function entriesOf(file: RawFile, zip: ZipFile): Promise<Map<string, Entry>> {
  if (zip.entryCount > MAX_ZIP_ENTRIES) {
    throw refusal(
      file,
      `has more than the limit of ${count(MAX_ZIP_ENTRIES)} entries`,
      'Unzip it, and import the folder',
    );
  }
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    if (LITTER.test(name)) continue;
    if (entries.has(name)) throw refusal(file, `has two entries named ${printable(name)}`, 'Zip the files again');
    entries.set(name, entry);
  }
  return entries;
}

/** macOS and Linux write names in UTF-8 without saying so. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = fileNameRaw.toString().includes('\ufffd') ? generalPurposeBitFlag : generalPurposeBitFlag | 0x800;
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false).normalize();
}

function refuseOtherPackages(file: RawFile, entries: ReadonlyMap<string, Entry>, isNested: boolean): void {
  const save = 'Save the records as .xlsx or CSV';
  if (entries.has('xl/workbook.bin')) throw refusal(file, 'is a binary Excel workbook (.xlsb)', save);
  if (entries.has('[Content_Types].xml')) throw refusal(file, 'is an Office document, but not a workbook', save);
  if (entries.has('mimetype') && entries.has('content.xml'))
    throw refusal(file, 'is an OpenDocument file (.ods)', save);
  if (entries.has('Index/Document.iwa')) throw refusal(file, 'is an Apple Numbers document', save);
  if (isNested) throw refusal(file, 'is a zip inside a zip', 'Unzip the outer one, and import its files');
  if (entries.size === 0) throw refusal(file, 'is a zip with no files in it', AGAIN);
}

async function* contentOf(file: RawFile, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (!entry.canDecodeFileData()) {
    const cause = entry.isEncrypted() ? 'is protected by a password' : 'is compressed by a method other than deflate';
    throw refusal(file, cause, 'Unzip it, and import the files inside');
  }
  let checksum = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw refusal(file, 'is a damaged zip file', AGAIN);
}
