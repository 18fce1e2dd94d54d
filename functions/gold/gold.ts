import type { Dataset } from '../../lake/dataset/dataset.ts';
import { goldSchema, silverTablesOf } from '../../lake/dataset/tables.ts';
import { dataFilesOf } from '../../lake/delta/data-files.ts';
import { Draft } from '../../lake/delta/draft.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently, retryConflicts } from '../../lake/support/concurrency.ts';
import { QualityError } from '../../lake/support/errors.ts';
import { recordChecks } from '../ledger/ops-batches.ts';
import { JOURNAL_APP, leadLog, progressOf, versionWith } from '../ledger/progress.ts';
import type { Run } from '../ledger/run.ts';
import { type Computed, compute } from './compute.ts';
import type { Digests, Input } from './inputs.ts';
import { verify } from './verify.ts';

interface GoldState {
  readonly digests?: Digests;
}

/** Brings gold up to date with silver: computes what is stale, checks it all, and only then commits. */
export async function gold(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  const log = leadLog(lake, dataset);
  await retryConflicts(async () => {
    // Gold is read before silver, so a commit that succeeds can never put older rows over newer ones.
    const from = run.kind === 'rebuild' ? 'blank' : 'open';
    const drafts = await mapConcurrently(dataset.gold, (model) => Draft[from](lake, goldSchema(model)));
    const lead = await log.latest();
    if (!lead || (progressOf(lead).applied === 0 && from === 'open')) return;

    const work = (): Promise<Computed[]> => computeAndCheck(lake, dataset, run, drafts, lead);
    const computed = await unlessOvertaken([...drafts, { log, base: lead }], work);
    const txn = { appId: JOURNAL_APP, version: progressOf(lead).applied };
    const operation = { restore: 'RESTORE', rebuild: 'REBUILD' }[run.kind as string] ?? 'WRITE';
    await mapConcurrently(computed, ({ draft, digests }) =>
      draft.commit({ operation, operationParameters: { runId: run.runId }, state: { digests } }, txn),
    );
    // A writer with newer silver may have found a table current just before this commit changed it.
    if (computed.length > 0 && (await log.latest())?.version !== lead.version) throw log.conflict();
  });
  return run;
}

async function computeAndCheck(
  lake: Lake,
  dataset: Dataset,
  run: Run,
  drafts: readonly Draft[],
  lead: Snapshot,
): Promise<Computed[]> {
  const tables: Input[] = await mapConcurrently(silverTablesOf(dataset), async (schema) => ({
    schema,
    files: dataFilesOf(lake.log(schema).root, await versionWith(lake, lead, schema)),
  }));
  const computed: Computed[] = [];
  for (const [index, model] of dataset.gold.entries()) {
    const draft = drafts[index] as Draft;
    const recorded = (run.kind !== 'rebuild' && (draft.base.state as GoldState | undefined)?.digests) || {};
    const result = await compute(lake, dataset, { model, draft, recorded }, tables);
    if (result) computed.push(result);
    tables.push(draft);
  }

  const broken = await verify(lake, dataset, computed, tables);
  if (broken.length === 0) return computed;
  await recordChecks(lake, { dataset: run.dataset, runId: run.runId, startedAt: run.startedAt }, broken, false);
  throw new QualityError(
    `${broken.map((check) => check.message).join(' ')} Silver is committed, and gold is as it was. ` +
      `Undo the load with "lakesmith restore ${dataset.name} --to TIME", or correct the model and run again.`,
  );
}
