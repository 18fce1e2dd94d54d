import type { TableSchema } from '../sql/schema.ts';
import { DatasetError } from '../support/errors.ts';
import type { Dataset, GoldModel } from './dataset.ts';
import { goldSchema } from './tables.ts';

/** The datasets, each with those that its `uses` names. Refuses an unknown name and a cycle. */
export function linked(datasets: readonly Dataset[]): Dataset[] {
  const done = new Map<string, Dataset>();
  const link = (dataset: Dataset, path: readonly string[]): Dataset => {
    const { name, uses = [] } = dataset;
    if (path.includes(name)) {
      const cycle = [...path.slice(path.indexOf(name)), name].join(' uses ');
      throw new DatasetError(`Datasets cannot use each other in a circle: ${cycle}. Take one out of "uses".`);
    }
    const find = (used: string): Dataset => link(usedBy(dataset, used, datasets), [...path, name]);
    if (!done.has(name)) done.set(name, uses.length === 0 ? dataset : { ...dataset, upstream: uses.map(find) });
    return done.get(name) as Dataset;
  };
  return datasets.map((dataset) => link(dataset, []));
}

function usedBy(user: Dataset, name: string, datasets: readonly Dataset[]): Dataset {
  const used = datasets.find((dataset) => dataset.name === name);
  if (used?.gold.length) return used;
  const others = datasets.filter((dataset) => dataset !== user).map((dataset) => dataset.name);
  const problem = used
    ? 'which has no gold table to read. Give it one'
    : `which is not in the config. Add it to the datasets${others.length > 0 ? `, or choose from ${others.join(', ')}` : ''}`;
  throw new DatasetError(`Dataset ${user.name} uses "${name}", ${problem}.`);
}

/** The gold tables of other datasets that a dataset's models may read. */
export function usedTablesOf({ upstream = [] }: Dataset): TableSchema[] {
  return upstream.flatMap(({ gold }) => gold.map(goldSchema));
}

/** Every dataset that one is worked out from, however indirectly, each after those that it uses. */
export function ancestorsOf({ upstream = [] }: Dataset): Dataset[] {
  return [...new Set(upstream.flatMap((used) => [...ancestorsOf(used), used]))];
}

/** The same datasets, each after those that it uses. */
export function inOrderOfUse(datasets: readonly Dataset[]): Dataset[] {
  const names = new Set(datasets.flatMap((dataset) => [...ancestorsOf(dataset), dataset]).map(({ name }) => name));
  return [...names].flatMap((name) => datasets.find((dataset) => dataset.name === name) ?? []);
}

/** Those of `all` that are worked out from any of `changed`, in the order in which to bring them up to date. */
export function dependentsOf(all: readonly Dataset[], changed: readonly Dataset[]): Dataset[] {
  const isChanged = ({ name }: Dataset): boolean => changed.some((dataset) => dataset.name === name);
  return inOrderOfUse(all.filter((dataset) => ancestorsOf(dataset).some(isChanged)));
}

export function* referenceMistakes(
  model: GoldModel,
  tables: readonly Pick<GoldModel, 'name' | 'columns'>[],
): Iterable<string> {
  for (const [column, target] of Object.entries(model.references ?? {})) {
    const [table, targetColumn = ''] = target.split('.');
    if (!tables.find((other) => other.name === table)?.columns[targetColumn]) {
      yield `the column ${column} references ${target}, which is not a column of one of the dataset's gold tables`;
    }
  }
}
