import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Config, defineConfig } from './config.ts';
import { startingAt } from './dataset/dropped.ts';
import { DatasetError, UsageError } from './support/errors.ts';

export const CONFIG_FILE = 'lakesmith.config.ts';

const NAMES = ['ts', 'mts', 'js', 'mjs'].map((extension) => CONFIG_FILE.replace(/ts$/, extension));

/**
 * The config file that was named, or else the one in the working folder, if there is one.
 * @param setting what named it, for the message
 */
export function findConfigFile(given: string | undefined, setting: string): string | undefined {
  if (given === undefined) return NAMES.map((name) => resolve(name)).find(existsSync);
  if (existsSync(given)) return resolve(given);
  throw new UsageError(`${setting} is "${given}". It must be a file, and ${resolve(given)} does not exist.`);
}

/** Checks what a config file exports, since nothing obliges it to have called `defineConfig`. Its folders start at the file. */
export function configOf(file: string, exported: Config | undefined): Config {
  if (!Array.isArray(exported?.datasets)) {
    throw new DatasetError(`${file} must end with: export default defineConfig({ datasets: [...] }).`);
  }
  const config = defineConfig(exported);
  const datasets = config.datasets.map((dataset) => ({
    ...dataset,
    source: startingAt(dirname(file), dataset.source),
  }));
  return { ...config, datasets };
}
