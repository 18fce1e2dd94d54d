import { readFile } from 'node:fs/promises';
import { assetPath } from '../assets.ts';
import { DatasetError } from '../support/errors.ts';
import { sha256 } from '../support/hash.ts';
import type { Dataset } from './dataset.ts';

/** A dataset's own dashboard page: the data that it carries, and the script that draws it. */
export interface DashboardPage {
  /**
   * Queries by name, whose results go into the page. They name this dataset's tables with their zone, as `gold.x`, and
   * only the tables that they name are read. Give times as `epoch_ms(…)`. Rows may arrive in any order.
   * @param rowsIn the size of a table, such as `gold.x`, so that a large lake can be read from a summary
   */
  data(rowsIn: (table: string) => number): Readonly<Record<string, string>>;
  /**
   * For tables that keep growing, as `{ 'gold.x': 10_000 }`: the queries see the greatest partitions, and only as many
   * as it takes to hold this many rows.
   * @default every partition
   */
  readonly enoughRows?: Readonly<Record<string, number>>;
  /**
   * What draws the page: `pageScript('./page.ts')`, or a function that gives JavaScript for the browser, which finds
   * the parts of `lakesmith/dashboard` in the global `lakesmith`.
   */
  script(): string | Promise<string>;
}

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
