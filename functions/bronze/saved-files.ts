import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_FILE_BYTES, mebibytes } from '../../lake/read/open/limits.ts';
import { codeOf, InputError } from '../../lake/support/errors.ts';

export interface SavedFile {
  readonly path: string;
  readonly bytes: number;
}

/** What operating systems and spreadsheets leave in a folder. */
const LITTER = /^(\.|~\$|__MACOSX$|Thumbs\.db$|desktop\.ini$)/i;

/** A file, or every file under a folder. */
export async function filesAt(path: string): Promise<SavedFile[]> {
  const found = await stat(path).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
    throw new InputError(`${path} does not exist. Check the path.`);
  });
  if (found.isDirectory()) {
    const names = (await readdir(path)).filter((name) => !LITTER.test(name)).sort();
    return (await Promise.all(names.map((name) => filesAt(join(path, name))))).flat();
  }
  if (!found.isFile()) throw new InputError(`${path} is a pipe or a device. Save it as a file, and import that.`);
  if (found.size > MAX_FILE_BYTES) {
    const [size, limit] = [found.size, MAX_FILE_BYTES].map(mebibytes);
    throw new InputError(`${path} is ${size}, over the limit of ${limit} for one file. Split it into smaller files.`);
  }
  return [{ path, bytes: found.size }];
}
