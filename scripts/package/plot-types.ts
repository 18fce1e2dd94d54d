import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';

/** Plot's declarations name these types of D3's, which has none of its own. */
const D3_TYPES = ['CurveFactory', 'GeoPath', 'GeoPermissibleObjects', 'GeoStreamWrapper', 'SymbolType'];

/**
 * Copies Observable Plot's declarations into `folder`, and points ours at the copy. Plot's code is already in the
 * built files, so to depend on the package would install it and all of D3 for the types alone.
 */
export function includePlotTypes(root: string, folder: string): void {
  const from = join(root, 'node_modules', '@observablehq', 'plot', 'src');
  const copy = join(folder, 'plot');
  for (const name of declarationsIn(folder)) {
    redirect(join(folder, name), join(folder, name), '@observablehq/plot', join(copy, 'index.js'));
  }
  for (const name of declarationsIn(from)) redirect(join(from, name), join(copy, name), 'd3', join(copy, 'd3.js'));
  writeFileSync(join(copy, 'd3.d.ts'), D3_TYPES.map((name) => `export type ${name} = any;\n`).join(''));
}

function declarationsIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.d.ts'));
}

/** Writes `source` to `target`, where it imports `file` in place of the package `name`. */
function redirect(source: string, target: string, name: string, file: string): void {
  const path = relative(dirname(target), file).replaceAll(sep, posix.sep);
  const text = readFileSync(source, 'utf8').replace(
    new RegExp(`(from |import\\()['"]${name}['"]`, 'g'),
    `$1'./${path}'`,
  );
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, text);
}
