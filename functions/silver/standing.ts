import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import { MismatchError, QualityError } from '../../lake/support/errors.ts';
import type { Rulings } from '../ledger/journal.ts';
import type { Batch, Verdict } from '../ledger/manifest.ts';
import { namesOf } from './cleaned.ts';
import type { Outcome } from './judge.ts';
import { DamagedBatchError, UnfitBatchError } from './refusal.ts';

/** What bronze says of a batch: its first verdict, and what rebuilds have made of it since. */
export interface Standing {
  readonly batch: Batch;
  readonly verdict: Verdict | undefined;
  /** Whether it has ever been accepted, so that readers may have seen its rows. */
  readonly wasLoaded: boolean;
  /** Whether someone has agreed to go on without it, for as long as it fails. */
  readonly isExcused: boolean;
}

export function standingOf(batch: Batch, verdict: Verdict | undefined, rulings: Rulings | undefined): Standing {
  const wasLoaded = verdict !== undefined && (!verdict.error || !!rulings?.admitted.has(batch.number));
  return { batch, verdict, wasLoaded, isExcused: !!rulings?.skipped.has(batch.number) };
}

/**
 * Whether a batch stays out until a rebuild says otherwise. The first edition did not record what its rebuilds loaded,
 * so a batch that it failed gets another try wherever one might have passed.
 */
export function isFailedForGood(dataset: Dataset, { verdict, wasLoaded }: Standing): boolean {
  if (!verdict || wasLoaded) return false;
  return (
    !!verdict.edition || (verdict.rules === rulesFingerprint(dataset) && verdict.error?.name !== 'DamagedFileError')
  );
}

/**
 * The first edition took files that are refused now. Nobody chose that, so such a batch must hold up no run. One that
 * the dataset's own change has shut out is not among them.
 */
export function isOutdated(dataset: Dataset, { verdict }: Standing, { refusal }: Outcome): boolean {
  if (!verdict || verdict.edition || refusal instanceof DamagedBatchError) return false;
  const isShutOut = refusal instanceof MismatchError || refusal instanceof UnfitBatchError;
  return !isShutOut || verdict.rows.read === 0 || verdict.rules === rulesFingerprint(dataset);
}

export function notLoaded({ batch, error }: Outcome): string {
  return `The batch of run ${batch.runId} is not loaded: ${error?.message}`;
}

/** Loaded rows never go without someone's word. */
export function failsNow(dataset: Dataset, { batch, error, refusal }: Outcome): QualityError {
  return new QualityError(
    `A batch that run ${batch.runId} loaded (${namesOf(batch.files)}) fails now, so the tables are as they were. ${error?.message} ` +
      (refusal instanceof MismatchError ? 'If a field is newer than that file, mark the field optional. ' : '') +
      `To go on without it, run "lakesmith rebuild ${dataset.name} --skip-failing".`,
  );
}
