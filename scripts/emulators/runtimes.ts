import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

async function subfolders(folder: string): Promise<string[]> {
  return existsSync(folder) ? (await readdir(folder)).map((name) => join(folder, name)) : [];
}

export async function findPython(minor: number): Promise<string> {
  const pyenv = await subfolders(join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions'));
  const candidates = ['python3', `python3.${minor}`, ...pyenv.map((folder) => join(folder, 'bin', 'python'))];
  const test = `import sys; sys.exit(sys.version_info < (3, ${minor}))`;
  const python = candidates.find((candidate) => spawnSync(candidate, ['-c', test]).status === 0);
  if (!python) throw new Error(`Python 3.${minor} or later is needed. Install it, and put it on the PATH.`);
  return python;
}

/** The home of a JDK of this version or a later one. */
export async function findJava(version: number): Promise<string> {
  const homes = [process.env.JAVA_HOME ?? '', ...(await subfolders('/usr/lib/jvm'))].filter(Boolean);
  const home = homes.find((candidate) => {
    const { stdout } = spawnSync(join(candidate, 'bin', 'java'), ['--version'], { encoding: 'utf8' });
    return Number(/ (\d+)/.exec(stdout ?? '')?.[1]) >= version;
  });
  if (!home) throw new Error(`Java ${version} or later is needed. Install it, and set JAVA_HOME.`);
  return home;
}
