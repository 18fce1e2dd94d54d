import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdir, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../../scripts/emulators/cache.ts';

const ROOT = join(import.meta.dirname, '../..');

/** The commit of the last release. */
export const RELEASED = '0eca27dc5eecac9a27683862eab7ae1b6c768467';

/** A shallow clone lacks it, and so does a copy that is no repository. */
export const hasHistory =
  spawnSync('git', ['rev-parse', '--is-shallow-repository'], { cwd: ROOT, encoding: 'utf8' }).stdout === 'false\n';

/** Writes the last release into a new folder, and builds it. */
export async function buildRelease(folder: string) {
  await mkdir(folder);
  await run('git', ['archive', '--output', join(folder, 'source.tar'), RELEASED], ROOT);
  await run('tar', ['-xf', 'source.tar'], folder);
  // Another version of the CDK may give another template, so ours serve only if they are the very packages it pins.
  const ours = pinnedIn(ROOT);
  if (Object.entries(pinnedIn(folder)).every(([path, { version }]) => !path || ours[path]?.version === version)) {
    await symlink(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  } else {
    await run('npm', ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit'], folder);
  }
  await run('npm', ['run', 'build'], folder);
}

function pinnedIn(checkout: string): Record<string, { version: string }> {
  return JSON.parse(readFileSync(join(checkout, 'package-lock.json'), 'utf8')).packages;
}
