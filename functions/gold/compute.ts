import type { Dataset, GoldModel } from '../../lake/dataset/dataset.ts';
import {
  blaming,
  checkShape,
  duckDbReason,
  isValueError,
  placeOf,
  prepare,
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
  const inputs = inputsOf(model.sql, earlier);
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
export async function compute(lake: Lake, dataset: Dataset, { model, draft, inputs, partitions }: Job): Promise<void> {
  const place = placeOf(dataset, `gold.${model.name}`);
  const { sql } = model;
  const engine = await lake.engine();
  await prepare(engine, dataset);
  let returned: string[] | undefined;
  const runOn = async (some: Partition[] | undefined, write: () => Promise<void>): Promise<void> => {
    await bindInputs(lake, model, inputs, some);
    returned ??= await checkShape(engine, place, sql, model.columns);
    const extra = returned.find((name) => !(name in model.columns));
    if (extra) throw new DatasetError(`${place}: its SQL returns the column ${extra}, which is not declared.`);
    await blaming(place, write).catch((error: unknown) => {
      throw isValueError(error) ? new DatasetError(`${place}: its SQL failed. ${duckDbReason(error)}`) : error;
    });
  };

  if (!partitions) {
    return runOn(undefined, async () => {
      await engine.run(
        `create or replace temp table model as from ${subquery(sql)} order by ${identifiers(model.key)}`,
      );
      await draft.overwrite('model');
    });
  }
  for (const [done, partition] of partitions.entries()) {
    lake.reporter.progress(`gold.${model.name}: computing`, done, partitions.length);
    const strayed = `error('It is incremental, but a row left the partition that it came from.')`;
    const rows = `from ${subquery(sql)} where if(${inPartition(model, partition)}, true, ${strayed})`;
    await runOn([partition], () => draft.write(partition, rows));
  }
}
