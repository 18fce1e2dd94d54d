import { dirname } from 'node:path';
import { PARTS_MODULE, pageToCompile } from '../../dashboard/page-script.ts';
import * as builtIn from '../../datasets/index.ts';
import * as api from '../../index.ts';
import { assetPath } from '../../lake/assets.ts';
import { type Config, defineConfig } from '../../lake/config.ts';
import { configOf, findConfigFile } from '../../lake/config-file.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { DatasetError, isExplained, messageOf } from '../../lake/support/errors.ts';

/** Loads the config, TypeScript and all. Without one, the built-in datasets run with their defaults. */
export async function loadConfig(given?: string): Promise<Config> {
  const file = findConfigFile(given, '--config');
  if (!file) return defineConfig({ datasets: builtIn.builtInDatasets() });

  const { createJiti } = await import('jiti');
  // The config gets the Lakesmith that is running, whether or not one is installed beside it.
  const jiti = createJiti(file, {
    virtualModules: { lakesmith: api, 'lakesmith/datasets': builtIn },
    alias: { 'lakesmith/dashboard': assetPath(PARTS_MODULE) },
  });
  const config = await jiti.import<Config | undefined>(file, { default: true }).catch((error: unknown) => {
    throw isExplained(error)
      ? error
      : new DatasetError(`Cannot load ${file}: ${messageOf(error).split('\nRequire stack')[0]}`);
  });
  const { datasets, ...rest } = configOf(file, config);
  return { ...rest, datasets: datasets.map((dataset) => compilingItsPage(dataset, dirname(file))) };
}

/** Only a command that draws the page loads the compiler, or minds a mistake in the page. */
function compilingItsPage(dataset: Dataset, folder: string): Dataset {
  const path = pageToCompile(dataset);
  if (path === undefined || !dataset.dashboard) return dataset;
  const script = async (): Promise<string> => (await import('../../dashboard/compile.ts')).compilePage(path, folder);
  return { ...dataset, dashboard: { ...dataset.dashboard, script } };
}
