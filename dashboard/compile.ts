import { resolve } from 'node:path';
import { type BuildFailure, type BuildOptions, buildSync, type Message } from 'esbuild';
import { assetPath } from '../lake/assets.ts';
import { DatasetError } from '../lake/support/errors.ts';
import { PARTS_MODULE } from './page-script.ts';

export const FOR_THE_BROWSER = {
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  write: false,
  logLevel: 'silent',
} as const satisfies BuildOptions;

const MISTAKES_SHOWN = 5;

/** Bundles a page's module, and all that it imports, into one script. `path` is resolved as an import from `folder`. */
export function compilePage(path: string, folder: string): string {
  try {
    const { outputFiles } = buildSync({
      ...FOR_THE_BROWSER,
      absWorkingDir: folder,
      entryPoints: [path],
      alias: { 'lakesmith/dashboard': assetPath(PARTS_MODULE) },
    });
    return outputFiles.map(({ text }) => text).join('');
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    throw new DatasetError(explain(path, folder, errors));
  }
}

function explain(path: string, folder: string, errors: readonly Message[]): string {
  const unresolved = errors.filter(({ text }) => text.startsWith('Could not resolve'));
  if (unresolved.some(({ location }) => !location)) {
    return `The page ${resolve(folder, path)} does not exist. Give pageScript its path from the config file's folder.`;
  }
  const mistakes = errors.slice(0, MISTAKES_SHOWN).map(({ location, text }) => {
    const place = location ? `${location.file}:${location.line}:${location.column + 1}: ` : '';
    return `\n  ${place}${text.replace(/"[^"]*dashboard-parts\.js"/, '"lakesmith/dashboard"')}`;
  });
  const remedy = unresolved.some(({ text }) => /"(node:|lakesmith")/.test(text))
    ? '\nA page runs in the browser. It can import "lakesmith/dashboard", but only types from "lakesmith" or from Node.'
    : '';
  return `The page ${path} does not compile:${mistakes.join('')}${remedy}`;
}
