import { closeSync, mkdirSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../../sql/quoting.ts';
import { InputError } from '../../support/errors.ts';

export interface RawFile {
  readonly path: string;
  /** For messages: the user's file name or the URL. */
  readonly name: string;
  /** What the request for it was about, such as the parent that it was fetched for. */
  readonly tags?: Readonly<Record<string, string>>;
}

/** A file that is unzipped, and in an encoding that extends ASCII. */
export interface TextFile extends RawFile {
  /** Its place among the files being read. */
  readonly index: number;
  readonly bytes: number;
}

/** The cause continues a sentence that starts with the file's name. It must not quote a record or a text value. */
export function refusal(file: RawFile, cause: string, remedy: string): InputError {
  return new InputError(`${file.name} ${cause}. ${remedy}.`);
}

/** An entry or a sheet, named for messages. Its own name is the file's content, so it is kept short and on one line. */
export function within(file: RawFile, part: string): RawFile {
  return { path: file.path, tags: file.tags, name: `${file.name} (${printable(part)})` };
}

export function printable(name: string): string {
  return name.replace(/\p{C}/gu, '?').slice(0, 100);
}

export function cutOff(file: RawFile, where: string): InputError {
  return refusal(file, `is cut off: it ends ${where}`, 'Download or copy it again');
}

/** A file's bytes, piece by piece. */
export function* chunksOf(path: string, size = 2 ** 20): Generator<Buffer> {
  const descriptor = openSync(path, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(size);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function headOf(path: string, size: number): Buffer {
  const [head = Buffer.alloc(0)] = chunksOf(path, size);
  return head;
}

export function tailOf({ path, bytes }: Pick<TextFile, 'path' | 'bytes'>, size: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const tail = Buffer.alloc(Math.min(size, bytes));
    readSync(descriptor, tail, { position: bytes - tail.length });
    return tail;
  } finally {
    closeSync(descriptor);
  }
}

/** The arguments that make DuckDB read exactly these files, and infer nothing from their names. */
export function pathsSql(paths: readonly string[]): string {
  const exact = paths.map((path) => literal(path.replace(/[[*?]/g, '[$&]')));
  return `[${exact.join(', ')}], hive_partitioning = false, compression = 'uncompressed'`;
}

/** Hands out paths for working copies. Clean files need none, so the folder is made on first use. */
export class Scratch {
  private folder: string | undefined;
  private count = 0;

  constructor(private readonly parent: string) {}

  path(): string {
    if (!this.folder) {
      mkdirSync(this.parent, { recursive: true });
      this.folder = mkdtempSync(join(this.parent, 'read-'));
    }
    return join(this.folder, String(this.count++));
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}
