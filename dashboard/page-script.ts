import { readFile } from 'node:fs/promises';
import { assetPath } from '../lake/assets.ts';
import type { DashboardPage } from '../lake/dataset/dashboard-page.ts';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { DatasetError } from '../lake/support/errors.ts';
import { sha256 } from '../lake/support/hash.ts';

/** The built file behind `lakesmith/dashboard`. The parts are bundled once, and it hands them on from their global. */
export const PARTS_MODULE = 'dashboard-parts.js';

/** The pages that Lakesmith's own build has compiled. */
const BUILT_IN = /^lakesmith\/datasets\/(\w+)\/dashboard\/page\.ts$/;

/**
 * The script of a page that is written as a module, and imports its parts from `lakesmith/dashboard`.
 * The command line compiles it when it draws the page, and a stack when it is synthesized.
 * @param path as the config file would import it, such as `./datasets/tides/dashboard/page.ts`
 */
export function pageScript(path: string): DashboardPage['script'] {
  if (typeof path !== 'string') {
    throw new DatasetError(`pageScript takes a path from the config file's folder, as in pageScript('./page.ts').`);
  }
  return Object.assign(() => readFile(assetPath(compiledName(path)), 'utf8'), { path });
}

/** What a page's module is called among the built files, once it is compiled. */
export function compiledName(path: string): string {
  return `${BUILT_IN.exec(path)?.[1] ?? sha256(path).slice(0, 16)}.page.js`;
}

/** The module that a dataset's page needs compiled, if there is one. */
export function pageToCompile({ dashboard }: Dataset): string | undefined {
  const path = (dashboard?.script as { path?: string } | undefined)?.path;
  return path === undefined || BUILT_IN.test(path) ? undefined : path;
}
