import type { Dataset } from '../../lake/dataset/dataset.ts';
import { goldSchema } from '../../lake/dataset/tables.ts';
import { isOurs } from '../../lake/delta/authorship.ts';
import { Draft } from '../../lake/delta/draft.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently, retryConflicts } from '../../lake/support/concurrency.ts';
import { QualityError } from '../../lake/support/errors.ts';
import { recordChecks } from '../ledger/ops-batches.ts';
import { JOURNAL_APP } from '../ledger/progress.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { jobFor, type StaleModel } from './compute.ts';
import { alone, type Crew } from './crew.ts';
import { forgetInputs, type Input } from './inputs.ts';
import { asInput, type Pinned, type Sources, sourcesOf } from './sources.ts';
import { type GoldState, stateOf } from './state.ts';
import { brokenChecks, checksDue } from './verify.ts';

/** Brings gold up to date with what it reads: computes what is stale, checks it all, and only then commits. */
export async function gold(lake: Lake, dataset: Dataset, run: Run, crew: Crew = alone(lake)): Promise<Run> {
  const warnings: string[] = [];
  await publish(lake, dataset, run, crew, warnings);
  return withWarnings(run, warnings);
}

/** Returns the dataset's gold tables as it leaves them. */
function publish(lake: Lake, dataset: Dataset, run: Run, crew: Crew, warnings: string[]): Promise<Pinned[]> {
  const settle = (used: Dataset): Promise<Pinned[]> =>
    publish(lake, used, { ...run, dataset: used.name, kind: 'fetch' }, crew, warnings);
  return retryConflicts(async () => {
    // Gold is read before its sources, so a commit that succeeds can never put older rows over newer ones.
    const from = run.kind === 'rebuild' ? 'blank' : 'open';
    const drafts = await mapConcurrently(dataset.gold, (model) => Draft[from](lake, goldSchema(model)));
    const sources = await sourcesOf(lake, dataset, settle);
    const isDue = sources.isLoaded || from === 'blank' || drafts.some(({ base }) => !isOurs(base));

    const work = (): Promise<StaleModel[]> => computeAndCheck(lake, dataset, run, crew, drafts, sources);
    const computed = isDue ? await unlessOvertaken([...drafts, ...sources.watched], work) : [];
    const txn = { appId: JOURNAL_APP, version: sources.applied };
    const operation = { restore: 'RESTORE', rebuild: 'REBUILD' }[run.kind as string] ?? 'WRITE';
    const round = Object.fromEntries(computed.map(({ model, draft }) => [model.name, draft.base.version + 1]));
    await mapConcurrently(computed, async ({ draft, digests }) => {
      const [{ foreign }, state] = [draft.base, { digests, round } satisfies GoldState];
      draft.base = await draft.commit({ operation, operationParameters: { runId: run.runId }, state }, txn);
      if (foreign === 'changed') warnings.push(`Another tool had changed ${draft.log.name}. It is written afresh.`);
    });
    // A writer with newer sources may have found a table current just before this commit changed it.
    await mapConcurrently(computed.length > 0 ? sources.watched : [], async ({ log, base }) => {
      if ((await log.latest())?.version !== base.version) throw log.conflict();
    });
    return drafts.map(({ schema, base }) => ({ schema, snapshot: base }));
  });
}

async function computeAndCheck(
  lake: Lake,
  dataset: Dataset,
  run: Run,
  crew: Crew,
  drafts: readonly Draft[],
  sources: Sources,
): Promise<StaleModel[]> {
  await forgetInputs(lake);
  const tables: Input[] = sources.tables.map((table) => asInput(lake, table));
  const computed: StaleModel[] = [];
  for (const [index, model] of dataset.gold.entries()) {
    const draft = drafts[index] as Draft;
    if (!isOurs(draft.base)) await draft.drop(draft.files);
    const recorded = (run.kind !== 'rebuild' && stateOf(draft.base).digests) || {};
    const job = await jobFor(dataset, { model, draft, recorded }, tables);
    if (job) {
      await crew.compute(dataset, job);
      computed.push(job);
    }
    tables.push(draft);
  }

  const broken = brokenChecks(dataset, await crew.verify(dataset, checksDue(dataset, computed, tables)));
  if (broken.length === 0) return computed;
  await recordChecks(lake, { dataset: run.dataset, runId: run.runId, startedAt: run.startedAt }, broken, false);
  throw new QualityError(`${broken.map((check) => check.message).join(' ')} ${remedyFor(dataset)}`);
}

function remedyFor({ name, upstream = [] }: Dataset): string {
  const [committed, loaded] =
    upstream.length === 0 ? ['Silver', name] : ['What it reads', '<the dataset that was loaded>'];
  return (
    `${committed} is committed, and gold is as it was. ` +
    `Undo the load with "lakesmith restore ${loaded} --to TIME", or correct the model and run again.`
  );
}
