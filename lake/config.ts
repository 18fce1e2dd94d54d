import type { Dataset } from './dataset/dataset.ts';
import { tablesOf } from './dataset/tables.ts';
import { linked, referenceMistakes, usedTablesOf } from './dataset/uses.ts';
import { qualifiedName } from './sql/schema.ts';
import { DatasetError, UsageError } from './support/errors.ts';

/** What `lakesmith.config.ts` exports, for both the CLI and CDK. */
export interface Config {
  readonly datasets: readonly Dataset[];
}

/** Checks that the datasets can share one lake, and finds those that each uses. */
export function defineConfig(config: Config): Config {
  const owners = new Map<string, string>();
  for (const dataset of config.datasets) {
    if (typeof dataset === 'function') {
      const { name } = dataset as () => unknown;
      throw new DatasetError(`The config lists the function ${name}. Call it: datasets: [${name}()].`);
    }
    if (!dataset?.severities) {
      const entry = config.datasets.indexOf(dataset) + 1;
      throw new DatasetError(`Entry ${entry} of the config's datasets is not from defineDataset(). Check its import.`);
    }
    const names = [
      `the dataset name "${dataset.name}"`,
      ...tablesOf(dataset).map((table) => `the table ${qualifiedName(table)}`),
      ...Object.keys(dataset.queries ?? {}).map((query) => `the saved query "${query}"`),
    ];
    for (const name of names) {
      const owner = owners.get(name);
      if (owner) throw new DatasetError(`Datasets ${owner} and ${dataset.name} both use ${name}. Rename one.`);
      owners.set(name, dataset.name);
    }
  }
  const datasets = linked(config.datasets);
  for (const dataset of datasets) {
    for (const model of dataset.gold) {
      const [mistake] = referenceMistakes(model, [...dataset.gold, ...usedTablesOf(dataset)]);
      if (mistake) throw new DatasetError(`Dataset ${dataset.name}, table gold.${model.name}: ${mistake}.`);
    }
  }
  return { ...config, datasets };
}

export function findDataset(config: Config, name: string): Dataset {
  const dataset = config.datasets.find((candidate) => candidate.name === name);
  if (dataset) return dataset;
  const known = config.datasets.map((candidate) => candidate.name).join(', ');
  throw new UsageError(`There is no dataset "${name}". Choose from: ${known}.`);
}
