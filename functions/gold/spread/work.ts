import { type Config, findDataset } from '../../../lake/config.ts';
import type { Dataset, GoldModel } from '../../../lake/dataset/dataset.ts';
import { goldSchema } from '../../../lake/dataset/tables.ts';
import { type DataFile, dataFilesOf, intendedVersion } from '../../../lake/delta/data-files.ts';
import { Draft } from '../../../lake/delta/draft.ts';
import type { Lake } from '../../../lake/lake.ts';
import { jsonBytes, readJson } from '../../../lake/store/json.ts';
import { DamagedFileError } from '../../../lake/support/errors.ts';
import { compute } from '../compute.ts';
import { isAligned } from '../inputs.ts';
import { verify } from '../verify.ts';
import { rewrite } from './rewrite.ts';
import { type ComputeTask, type Receipt, receiptKey, type Share, type Task, taskKey } from './tasks.ts';
import type { Workforce } from './workers.ts';

/**
 * Does one task and leaves its receipt. It commits nothing, so it may die or run twice. A task that has been overtaken
 * gets no receipt, and the next pass of the plan replaces it.
 */
export async function work(lake: Lake, config: Config, id: string, workforce: Workforce): Promise<void> {
  const task = await readJson<Task>(lake.store, taskKey(id));
  if (task?.code !== workforce.code || (await lake.store.read(receiptKey(id)))) return;
  try {
    const receipt = await carryOut(lake, findDataset(config, task.dataset), id, task, workforce);
    if (receipt) await lake.store.create(receiptKey(id), jsonBytes(receipt));
  } catch (error) {
    if (!(error instanceof DamagedFileError && 'inputs' in task && (await readsReplacedFiles(lake, task)))) throw error;
  }
}

async function carryOut(
  lake: Lake,
  dataset: Dataset,
  id: string,
  task: Task,
  { athena }: Workforce,
): Promise<Receipt<Task> | undefined> {
  const model = dataset.gold.find(({ name }) => name === task.model) as GoldModel;
  if (task.kind === 'verify') return verify(lake, dataset, { ...task, model });
  if (task.kind === 'query') return (await import('./athena-query.ts')).ask(lake, athena as string, model, id, task);
  const draft = await Draft.blank(lake, goldSchema(model));
  if (draft.base.version !== task.base.version) return undefined;
  return task.kind === 'compute' ? write(lake, dataset, model, draft, task) : rewrite(lake, dataset, draft, task);
}

/** If so, a file that is gone was vacuumed, which is a lost race and not damage. */
async function readsReplacedFiles(lake: Lake, { inputs }: Share): Promise<boolean> {
  for (const { schema, files } of inputs) {
    const log = lake.log(schema);
    const latest = await log.latest();
    const live = new Set(dataFilesOf(log.root, latest).map(({ key }) => key));
    const isStaged = (key = ''): boolean => (intendedVersion(key) ?? 0) > (latest?.version ?? 0);
    if (files.some(({ key }) => !live.has(key) && !isStaged(key))) return true;
  }
  return false;
}

/** Holds one partition on disk at a time. Returns the files that take the place of the task's existing ones. */
async function write(
  lake: Lake,
  dataset: Dataset,
  model: GoldModel,
  draft: Draft,
  task: ComputeTask,
): Promise<DataFile[]> {
  draft.files = [...task.existing];

  const { inputs } = task;
  const aligned = inputs.filter((input) => isAligned(model, input)).flatMap(({ files }) => files);
  for (const partitions of task.partitions?.map((partition) => [partition]) ?? [undefined]) {
    await compute(lake, dataset, { model, draft, inputs, partitions });
    await draft.stage();
    for (const { key, partition } of aligned) if (partitions?.includes(partition)) lake.forget(key as string);
  }
  return draft.files;
}
