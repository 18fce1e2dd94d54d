import { cpSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { compilePage } from '../../dashboard/compile.ts';
import { compiledName, PARTS_MODULE, pageToCompile } from '../../dashboard/page-script.ts';
import { assetPath } from '../../lake/assets.ts';
import type { Config } from '../../lake/config.ts';
import { configOf, findConfigFile } from '../../lake/config-file.ts';
import { DatasetError, isExplained, messageOf } from '../../lake/support/errors.ts';

const BUILT_IN_CONFIG = `
  import { builtInDatasets } from 'lakesmith/datasets';
  const config = { datasets: builtInDatasets() };`;

/** One of Lakesmith's own modules: its source in a checkout, or its build in an installed package. */
function ownModule(source: string, built: string): string {
  return fileURLToPath(new URL(import.meta.url.endsWith('.ts') ? `../../${source}` : `./${built}`, import.meta.url));
}

/**
 * Writes the Lambdas' code into `folder`, and returns the config. That is read from the bundle itself, so the template
 * cannot describe other datasets than the functions run.
 */
export function bundleHandlers(configFile: string | undefined, folder: string): Config {
  const file = findConfigFile(configFile, 'The setting configFile');
  const handlers = ownModule('functions/handlers/index.ts', 'handlers.js');
  const entry = `
    import { createHandlers } from ${JSON.stringify(handlers)};
    ${file ? `import config from ${JSON.stringify(file)};` : BUILT_IN_CONFIG}
    export { config };
    export const { bronze, silver, upkeep, gold, dashboard, record, provision, vacuum } = createHandlers(config);`;

  let config: Config | undefined;
  try {
    buildSync({
      stdin: { contents: entry, resolveDir: process.cwd() },
      entryNames: 'index',
      outdir: folder,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      mainFields: ['module', 'main'],
      // Names are kept, so that a stack trace can be read.
      minifyWhitespace: true,
      lineLimit: 200,
      chunkNames: 'chunk-[hash]',
      external: ['@duckdb/node-api'],
      alias: {
        lakesmith: ownModule('index.ts', 'index.js'),
        'lakesmith/datasets': ownModule('datasets/index.ts', 'datasets.js'),
        'lakesmith/dashboard': assetPath(PARTS_MODULE),
      },
      // CommonJS dependencies call `require`, which an ES module lacks.
      banner: {
        js: `import { createRequire as __require_ } from 'node:module'; var require = __require_(import.meta.url);`,
      },
      logLevel: 'silent',
    });
    cpSync(assetPath(''), join(folder, 'assets'), { recursive: true });
    config = createRequire(import.meta.url)(join(folder, 'index.mjs')).config;
  } catch (error) {
    if (isExplained(error)) throw error;
    throw new DatasetError(`Cannot load ${file ?? 'the built-in datasets'} for Lambda: ${messageOf(error)}`);
  }
  if (config?.datasets?.length === 0) throw new DatasetError(`${file} lists no dataset. A stack needs at least one.`);
  const checked = configOf(file ?? 'The config', config);
  if (file) compilePages(checked, dirname(file), join(folder, 'assets'));
  return checked;
}

/** Leaves each page ready beside the built-in ones, since a Lambda has neither the source nor a compiler. */
function compilePages({ datasets }: Config, project: string, assets: string): void {
  for (const path of datasets.map(pageToCompile)) {
    if (path !== undefined) writeFileSync(join(assets, compiledName(path)), compilePage(path, project));
  }
}
