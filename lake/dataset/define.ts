import { DatasetError } from '../support/errors.ts';
import type { Dataset, DatasetDefinition, DatasetSettings, GoldModel } from './dataset.ts';
import { freshnessMistakes } from './freshness.ts';
import { READABLE_VALUES, SNAPSHOT_COMPLETE, UNIQUE_KEY } from './rules.ts';
import { checkSettings } from './settings.ts';
import { shapeMistakes } from './shape.ts';
import { silverMistakes } from './silver-mistakes.ts';
import { EMPTY_KEY, NAME, NAMING, tableMistakes, undeclared } from './table-mistakes.ts';
import { referenceMistakes } from './uses.ts';

const NO_SOURCE: Dataset['source'] = { url: '', fetch: async () => {} };

/**
 * Checks a dataset and fills in its defaults.
 * @param settings what a config changes, on top of the definition's own
 * @param ownSettings the names of any others that the caller has taken out, to be offered when one is misspelt
 */
export function defineDataset<Cursor = unknown, Step = Partial<Cursor>>(
  definition: DatasetDefinition<Cursor, Step>,
  settings: DatasetSettings = {},
  ownSettings: readonly string[] = [],
): Dataset {
  refuse(definition.name, shapeMistakes(definition));
  refuse(definition.name, [...partsMissing(definition)]);
  const changes = checkSettings(definition.name, settings, ownSettings);
  const { freshness = false } = checkSettings(definition.name, { freshness: definition.freshness });
  const schedule = changes.schedule ?? definition.schedule ?? (definition.source ? 'daily' : false);
  const dataset = {
    title: definition.name,
    staleAfterHours: schedule === 'hourly' ? 3 : 50,
    quarantineLimit: 0.1,
    quarantineGrace: 0,
    shrinkLimit: 0.1,
    ...definition,
    ...changes,
    uses: [...new Set(definition.uses)],
    source: definition.source ?? NO_SOURCE,
    silver: (definition.silver ?? []).map((table) => (table.key ? table : { ...table, key: [] })),
    schedule,
    freshness: changes.freshness ? { ...freshness, ...changes.freshness } : (changes.freshness ?? freshness),
    severities: { ...definition.severities, ...changes.severities },
  } as Dataset;
  const { staleAfterHours, quarantineLimit, quarantineGrace, shrinkLimit, severities } = dataset;
  checkSettings(dataset.name, { schedule, staleAfterHours, quarantineLimit, quarantineGrace, shrinkLimit, severities });

  const mistakes = [
    ...datasetMistakes(dataset),
    ...dataset.silver.flatMap((table) =>
      [...silverMistakes(table)].map((text) => `table silver.${table.name}: ${text}`),
    ),
    ...dataset.gold.flatMap((model) =>
      [...goldMistakes(model, dataset)].map((text) => `table gold.${model.name}: ${text}`),
    ),
  ];
  refuse(dataset.name, mistakes);
  return dataset;
}

/** Why a dataset cannot have this name, if it cannot. */
export function nameMistake(name: string): string | undefined {
  if (name === 'index') return '"index" is taken by the health dashboard';
  return NAME.test(name) && name.length <= 32 ? undefined : `${NAMING}, 32 at most`;
}

function refuse(dataset: string, mistakes: readonly string[]): void {
  if (mistakes.length > 0) throw new DatasetError(mistakes.map((text) => `Dataset ${dataset}, ${text}.`).join('\n'));
}

function* partsMissing<Cursor, Step>({
  uses,
  source,
  silver,
  gold,
}: DatasetDefinition<Cursor, Step>): Iterable<string> {
  const isDerived = !!uses?.length;
  if (!source && !isDerived) yield 'source is missing, and must be an object, unless the dataset uses others';
  if (!silver?.length && (!isDerived || (source && source !== NO_SOURCE))) yield 'silver: declare at least one table';
  if (isDerived && gold.length === 0) yield 'gold: declare a model, since only models read what a dataset uses';
}

function* datasetMistakes(dataset: Dataset): Iterable<string> {
  if (nameMistake(dataset.name)) yield `its name: ${nameMistake(dataset.name)}`;
  const rules = [
    READABLE_VALUES,
    SNAPSHOT_COMPLETE,
    UNIQUE_KEY,
    ...dataset.silver.flatMap((table) => Object.keys(table.rules ?? {})),
  ];
  for (const [rule, severity] of Object.entries(dataset.severities)) {
    if (!rules.includes(rule))
      yield `severities: there is no rule "${rule}". Choose from ${[...new Set(rules)].join(', ')}`;
    if (rule === SNAPSHOT_COMPLETE && severity === 'quarantine') yield `severities: ${rule} can only warn or fail`;
  }
  for (const mistake of freshnessMistakes(dataset)) yield `freshness: ${mistake}`;
  for (const name of Object.keys(dataset.queries ?? {})) if (!NAME.test(name)) yield `saved query "${name}": ${NAMING}`;
}

function* goldMistakes(model: GoldModel, dataset: Dataset): Iterable<string> {
  yield* tableMistakes(model);
  if (model.key.length === 0) yield EMPTY_KEY;
  if (model.incremental && !model.partitionBy) yield 'an incremental model needs partitionBy';
  if (model.incremental && model.engine === 'athena') {
    yield 'Athena runs a model whole, and an incremental one is spread over workers by itself. Drop engine or incremental';
  }
  yield* undeclared(model, 'references', Object.keys(model.references ?? {}));
  // Those to a used dataset's tables are checked with the config.
  if (dataset.uses.length === 0) yield* referenceMistakes(model, dataset.gold);
}
