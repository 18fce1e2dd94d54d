import { constants, copyFile } from 'node:fs/promises';
import type { Lake } from '../../lake/lake.ts';
import { codeOf, DamagedFileError } from '../../lake/support/errors.ts';

/** Whether a file was not there to be read, or went while it was being copied. */
export function isGone(error: unknown): error is Error {
  return error instanceof DamagedFileError || codeOf(error) === 'ENOENT';
}

/** A draft's own copy of a file that no current version holds, and that `vacuum` may therefore take at any time. */
export async function scratchCopy(lake: Lake, path: string): Promise<string> {
  const copy = lake.scratchPath('copy');
  await copyFile(path, copy, constants.COPYFILE_FICLONE);
  return copy;
}
