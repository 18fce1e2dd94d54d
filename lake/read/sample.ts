import { Offer } from './offer.ts';
import { decode } from './open/decode.ts';
import { type RawFile, Scratch } from './open/file.ts';
import { type Opened, unpack } from './open/unpack.ts';
import type { SourceFile } from './reshape/source-file.ts';

export type { Opened };

/** Opens a file as a hook would see it. The working copies last until `use` is done. */
export async function withSourceFile<Result>(
  file: RawFile,
  scratchFolder: string,
  use: (file: SourceFile, opened: Opened) => Result | Promise<Result>,
): Promise<Result> {
  const scratch = new Scratch(scratchFolder);
  try {
    const opened = await decode(await unpack(file, scratch), scratch);
    return await use(new Offer(opened, { keepsSpelling: () => false, warnings: [] }), opened);
  } finally {
    scratch.remove();
  }
}
