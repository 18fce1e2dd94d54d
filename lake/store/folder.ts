import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { chmod, copyFile, link, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { codeOf, LakeError } from '../support/errors.ts';
import type { Body, ObjectStore, StoredObject } from './store.ts';

/** Where objects are written before they take their place. A killed writer may leave one, which `vacuum` removes. */
export const UNFINISHED = '.unfinished/';

/** A lake in a folder. An object is written, synced, then linked into place, which fails if the name is taken. */
export class FolderStore implements ObjectStore {
  readonly location: string;

  constructor(folder: string) {
    this.location = resolve(folder);
  }

  read(key: string): Promise<Uint8Array | undefined> {
    return unlessMissing(readFile(this.path(key)));
  }

  async localFile(key: string): Promise<string | undefined> {
    return (await unlessMissing(stat(this.path(key)))) && this.path(key);
  }

  async create(key: string, body: Body): Promise<boolean> {
    try {
      await this.place(key, body, link);
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST' && (error as NodeJS.ErrnoException).syscall === 'link') return false;
      throw error;
    }
  }

  replace(key: string, body: Body): Promise<void> {
    return this.place(key, body, rename);
  }

  async list(prefix: string, after = ''): Promise<StoredObject[]> {
    const entries = (await unlessMissing(readdir(this.path(prefix), { withFileTypes: true }))) ?? [];
    const found = await Promise.all(
      entries
        .filter((entry) => entry.isDirectory() || prefix + entry.name > after)
        .map(async (entry): Promise<StoredObject[]> => {
          const key = prefix + entry.name;
          if (entry.isDirectory()) return this.list(`${key}/`, after);
          const file = await unlessMissing(stat(this.path(key)));
          return file ? [{ key, size: file.size, modified: file.mtime }] : [];
        }),
    );
    return found.flat().sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  delete(key: string): Promise<void> {
    return rm(this.path(key), { force: true });
  }

  private path(key: string): string {
    if (key.split(/[/\\]/).includes('..')) throw new LakeError(`The key ${key} points outside the lake.`);
    return join(this.location, key);
  }

  private async place(key: string, body: Body, move: (from: string, to: string) => Promise<void>): Promise<void> {
    const target = this.path(key);
    const unfinished = this.path(UNFINISHED + randomUUID());
    await Promise.all([target, unfinished].map((path) => mkdir(dirname(path), { recursive: true })));
    try {
      if (body instanceof Uint8Array) {
        await writeFile(unfinished, body);
      } else {
        await copyFile(body.file, unfinished, constants.COPYFILE_FICLONE);
        // A copy inherits the mode of its original, which may be read-only or private.
        await chmod(unfinished, 0o644);
      }
      await sync(unfinished, 'r+');
      await move(unfinished, target);
    } finally {
      await rm(unfinished, { force: true });
    }
    // Windows cannot sync a folder.
    if (process.platform !== 'win32') await sync(dirname(target), 'r');
  }
}

async function sync(path: string, mode: string): Promise<void> {
  const handle = await open(path, mode);
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function unlessMissing<Value>(pending: Promise<Value>): Promise<Value | undefined> {
  try {
    return await pending;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
