import type { Dataset, GoldModel } from '../../lake/dataset/dataset.ts';
import {
  blaming,
  checkShape,
  duckDbReason,
  isValueError,
  placeOf,
  prepare,
  sqlFor,
  subquery,
} from '../../lake/dataset/dataset-sql.ts';
import { isOurs } from '../../lake/delta/authorship.ts';
import { inPartition, type Partition } from '../../lake/delta/data-files.ts';
import type { Draft } from '../../lake/delta/draft.ts';
import type { Lake } from '../../lake/lake.ts';
import { identifiers } from '../../lake/sql/quoting.ts';
import { DatasetError } from '../../lake/support/errors.ts';
import {
  bindInputs,
  type Digests,
  digestsOf,
  type Input,
  inputsOf,
  isAligned,
  type Reading,
  staleIn,
} from './inputs.ts';

/** A model to run into a draft. */
export interface Job extends Reading {
  readonly draft: Draft;
}

/** A job, and what to note with its commit. */
export interface StaleModel extends Job {
  readonly digests: Digests;
}

/** What is to be done for a model, wherever its inputs or its own text differ from `recorded`. */
export async function jobFor(
  dataset: Dataset,
  { model, draft, recorded }: { model: GoldModel; draft: Draft; recorded: Digests },
  earlier: readonly Input[],
): Promise<StaleModel | undefined> {
  const inputs = inputsOf([model.sql], earlier);
  if (model.incremental && !inputs.some((input) => isAligned(model, input))) {
    throw new DatasetError(
      `${placeOf(dataset, `gold.${model.name}`)}: it is incremental, but reads no table that is partitioned by ${model.partitionBy}.`,
    );
  }
  const digests = digestsOf(model, earlier);
  const stale = staleIn(recorded, digests);
  if (stale.length === 0 && !draft.changed && isOurs(draft.base)) return undefined;
  if (!model.incremental) return { model, draft, inputs, digests, partitions: undefined };

  await draft.drop(draft.files.filter((file) => !(JSON.stringify(file.partition) in digests)));
  const partitions = stale.filter((name) => name in digests).map((name): Partition => JSON.parse(name));
  return { model, draft, inputs, digests, partitions };
}

/** Runs a job in this process's DuckDB. */
export async function compute(lake: Lake, dataset: Dataset, job: Job): Promise<void> {
  const { model, draft, partitions } = job;
  if (!partitions) {
    return runModel(lake, dataset, job, async (rows) => {
      const engine = await lake.engine();
      await engine.run(`create or replace temp table model as from ${rows} order by ${identifiers(model.key)}`);
      await draft.overwrite('model');
    });
  }
  const strayed = `error('It is incremental, but a row left the partition that it came from.')`;
  for (const [done, partition] of partitions.entries()) {
    lake.reporter.progress(`gold.${model.name}: computing`, done, partitions.length);
    await runModel(lake, dataset, { ...job, partitions: [partition] }, (rows) =>
      draft.write(partition, `from ${rows} where if(${inPartition(model, partition)}, true, ${strayed})`),
    );
  }
}

/** Gives `use` a subquery over a model's rows, once they are known to fit its columns. */
export async function runModel(
  lake: Lake,
  dataset: Dataset,
  { model, inputs, partitions }: Reading,
  use: (rows: string) => Promise<void>,
): Promise<void> {
  const [place, sql] = [placeOf(dataset, `gold.${model.name}`), sqlFor('duckdb', model.sql)];
  const engine = await lake.engine();
  await prepare(engine, dataset);
  await bindInputs(lake, model, inputs, partitions);
  const extra = (await checkShape(engine, place, sql, model.columns)).find((name) => !(name in model.columns));
  if (extra) throw new DatasetError(`${place}: its SQL returns the column ${extra}, which is not declared.`);
  await blaming(place, () => use(subquery(sql))).catch((error: unknown) => {
    throw isValueError(error) ? new DatasetError(`${place}: its SQL failed. ${duckDbReason(error)}`) : error;
  });
}
