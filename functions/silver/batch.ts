import { rm } from 'node:fs/promises';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { Lake } from '../../lake/lake.ts';
import { InputError, QualityError } from '../../lake/support/errors.ts';
import type { CheckResult, Manifest, Verdict } from '../ledger/manifest.ts';
import { NO_ROWS } from '../ledger/run.ts';
import { checkRules, type Findings } from './check.ts';
import { DamagedBatchError, namesOf, type StagedBatch, stageBatch, stagedRows } from './clean.ts';
import type { SilverDraft } from './draft.ts';
import { checkComplete, replaceSnapshot } from './merge/snapshot.ts';
import { upsert } from './merge/upsert.ts';

export interface Outcome extends StagedBatch {
  readonly verdict: Verdict;
  readonly checks: readonly CheckResult[];
}

export interface Application {
  readonly batch: Manifest;
  /** Whether a failed check fails the batch. Not so for one that has been accepted already. */
  readonly gated: boolean;
}

/** Checks a batch and, if it passes, merges it into the draft. `use` gets the outcome while the staged rows last. */
export async function applyBatch<Result>(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  application: Application,
  use: (outcome: Outcome) => Promise<Result>,
): Promise<Result> {
  const folder = lake.scratchFolder('batch');
  try {
    const staged = await stageBatch(lake, dataset, application.batch, folder).catch((error: unknown) => {
      if (error instanceof InputError || error instanceof DamagedBatchError) return error;
      throw error;
    });
    if (!(staged instanceof Error)) return await use(await checkAndMerge(lake, dataset, silver, application, staged));
    const verdict = { error: asJson(staged), rows: NO_ROWS, warnings: [], rules: rulesFingerprint(dataset) };
    return await use({ verdict, checks: [], tables: [], files: application.batch.files });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function checkAndMerge(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  { batch, gated }: Application,
  staged: StagedBatch,
): Promise<Outcome> {
  const engine = await lake.engine();
  const rows = { ...NO_ROWS };
  const findings: Findings[] = [];
  for (const each of staged.tables) {
    const found = await checkRules(engine, dataset, each);
    findings.push(found);
    if (each.table.merge.mode === 'snapshot') findings.push(await checkComplete(lake, dataset, each, silver));
    rows.read += each.read;
    rows.quarantined += found.quarantined;
  }
  const checks = findings.flatMap((found) => found.checks);
  const failures = findings.flatMap((found) => found.failures);
  const warnings = findings.flatMap((found) => found.warnings);
  const verdict = { rows, warnings, rules: rulesFingerprint(dataset) };
  if (gated && failures.length > 0) {
    const error = asJson(new QualityError(`${failures.join(' ')} Nothing of this batch was published.`));
    return { ...staged, checks, verdict: { ...verdict, error } };
  }

  for (const each of staged.tables) {
    await engine.run(`create or replace temp view incoming as from ${stagedRows(each)} where _rule is null`);
    const kept = await (each.table.merge.mode === 'upsert'
      ? upsert(lake, each.table, silver)
      : replaceSnapshot(lake, each, silver));
    if (kept === undefined) warnings.push(`A later snapshot than ${namesOf(each.files)} is loaded, and stays current.`);
    rows.kept += kept ?? 0;
  }
  rows.superseded = rows.read - rows.quarantined - rows.kept;

  const { state } = silver;
  const advance = dataset.source.advance ?? ((cursor, step) => ({ ...(cursor as object), ...(step as object) }));
  silver.state = {
    ...state,
    cursor: batch.cursor === undefined ? state.cursor : advance(state.cursor, batch.cursor),
    capturedAt: [state.capturedAt, ...staged.files.map((file) => file.capturedAt)].filter(Boolean).sort().at(-1),
    synthetic: state.synthetic || batch.synthetic,
  };
  return { ...staged, checks, verdict };
}

function asJson({ name, message }: Error): Verdict['error'] {
  return { name, message };
}
