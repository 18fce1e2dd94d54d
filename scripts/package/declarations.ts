import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { includePlotTypes } from './plot-types.ts';

/** Writes `dist/types`. `tsc` declares every source file, so those that no export reaches are then removed. */
export function writeDeclarations(root: string): void {
  const folder = join(root, 'dist', 'types');
  rmSync(folder, { recursive: true, force: true });
  execSync('npx --no -- tsc --project tsconfig.types.json', { cwd: root, stdio: ['ignore', 2, 2] });

  const entries = Object.values(manifest.exports).filter((entry) => typeof entry !== 'string');
  const reached = new Set(entries.map((entry) => join(root, entry.types)));
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\(?\s?)['"](\.\.?\/[^'"]+)\.ts['"]/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (name.endsWith('.d.ts') && !reached.has(join(folder, name))) rmSync(join(folder, name));
  }
  includePlotTypes(root, folder);
}
