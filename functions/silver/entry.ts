import type { Dataset } from '../../lake/dataset/dataset.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Lake } from '../../lake/lake.ts';
import { retryConflicts } from '../../lake/support/concurrency.ts';
import { Journal } from '../ledger/journal.ts';
import type { Entry } from '../ledger/manifest.ts';
import { fileBatches } from '../ledger/ops-batches.ts';
import { draftBatches, verdictOn } from './batches.ts';
import { SilverDraft } from './draft.ts';
import type { Outcome } from './judge.ts';
import { replay } from './replay.ts';
import { rollBack } from './roll-back.ts';
import { failsNow, isOutdated, notLoaded, type Standing, standingOf } from './standing.ts';

export interface Applied {
  /** Why the entry failed, if it is a batch that failed here and now. */
  readonly failure?: string;
  readonly warnings?: readonly string[];
}

/** Takes silver past one journal entry, starting again whenever another writer gets in first. */
export function applyEntry(lake: Lake, dataset: Dataset, entry: Entry): Promise<Applied> {
  return retryConflicts(() => attempt(lake, dataset, entry));
}

async function attempt(lake: Lake, dataset: Dataset, entry: Entry): Promise<Applied> {
  const journal = new Journal(lake.store, dataset.name);
  const verdict = await journal.verdict(entry.number);
  const standing = entry.kind === 'batch' && standingOf(entry, verdict, verdict && (await journal.rulings()));
  if (standing && verdict && !standing.wasLoaded) return {};

  const silver = await SilverDraft.open(lake, dataset);
  if (silver.applied >= entry.number) return {};
  if (silver.isOutOfStep(entry.number)) return mend(lake, dataset, silver, entry);
  if (entry.kind === 'restore') return { warnings: await rollBack(lake, dataset, silver, entry) };
  return applyBatch(lake, dataset, silver, standing as Standing);
}

/** The steps of the manual's "A batch". Each is safe to repeat, and the rows become visible only at the last. */
async function applyBatch(lake: Lake, dataset: Dataset, silver: SilverDraft, standing: Standing): Promise<Applied> {
  const { batch, wasLoaded, isExcused } = standing;
  const journal = new Journal(lake.store, dataset.name);
  const trial = { batch, gated: !wasLoaded || isExcused };
  const drafted = await unlessOvertaken(silver.drafts, () => draftBatches(lake, dataset, silver, [trial]));
  const outcome = drafted.outcomes[0] as Outcome;

  if (wasLoaded && outcome.error) {
    if (!isExcused && !isOutdated(dataset, standing, outcome)) throw failsNow(dataset, outcome);
    await journal.overrule(batch.number, 'skipped', verdictOn(dataset, drafted, outcome));
    return { warnings: [notLoaded(outcome)] };
  }
  if (!wasLoaded) {
    await fileBatches(lake, dataset.name, [outcome]);
    const { error } = await journal.decide(batch.number, verdictOn(dataset, drafted, outcome));
    if (error) return { failure: error.message };
    // Another writer accepted it first, so the draft, which lacks it, must be made again.
    if (outcome.error) throw silver.lead.log.conflict();
  }
  await silver.commit(batch.number, {
    operation: 'MERGE',
    operationParameters: { runId: batch.runId, batch: batch.id },
  });
  return {};
}

/** If no other writer explains why the tables disagree, a rebuild died half-way or a table is gone. Bronze settles both. */
async function mend(lake: Lake, dataset: Dataset, silver: SilverDraft, entry: Entry): Promise<Applied> {
  const { log, base } = silver.lead;
  if ((await log.latest())?.version !== base.version) throw log.conflict();
  return replay(lake, dataset, { ...entry, operation: 'REBUILD' });
}
