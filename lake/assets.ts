import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { LakeError } from './support/errors.ts';

/** Beside a bundle (the package's `dist`, or a Lambda's code), or in `dist` when the source itself is running. */
const FOLDERS = ['./assets/', '../dist/assets/'];

/** The path of a file that the build made: a look-up index, a demo sample or a dashboard's script. */
export function assetPath(name: string): string {
  const path = FOLDERS.map((folder) => fileURLToPath(new URL(folder + name, import.meta.url))).find(existsSync);
  if (!path) throw new LakeError(`The built file assets/${name} is missing. Run "npm run build", or install again.`);
  return path;
}
