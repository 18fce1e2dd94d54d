import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from '../../infra/code/cache.ts';
import { codeOf } from '../../lake/support/errors.ts';

const CACHE = cacheFolder();

export async function run(command: string, args: readonly string[], cwd: string): Promise<void> {
  await promisify(execFile)(command, args, { cwd, maxBuffer: 64 * 2 ** 20 }).catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT' ? new Error(`${command} is needed. Install it, and put it on the PATH.`) : error;
  });
}

/**
 * The folder of a pinned tool, installed on first use. The name is a link that appears only once the install is whole,
 * so an interrupted one is never used. (A Python environment cannot be built elsewhere and then moved.)
 */
export async function cached(name: string, install: (folder: string) => Promise<void>): Promise<string> {
  const link = join(CACHE, name);
  if (existsSync(link)) return link;
  console.error(`Installing ${name} into ${CACHE}`);
  await mkdir(CACHE, { recursive: true });
  const folder = await mkdtemp(join(CACHE, `.${name}-`));
  try {
    await install(folder);
    await symlink(folder, link);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    if (!existsSync(link)) throw error;
  }
  return link;
}

/** Replaces the folder's only file, an archive, with its contents. */
export async function unpack(folder: string): Promise<void> {
  const [archive = ''] = await readdir(folder);
  await run('tar', ['-xzf', archive, '--strip-components=1'], folder);
  await rm(join(folder, archive));
}
