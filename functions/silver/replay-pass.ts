import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { Lake } from '../../lake/lake.ts';
import { Journal, type Rulings } from '../ledger/journal.ts';
import type { Author, LandedFile, Verdict } from '../ledger/manifest.ts';
import { fileBatches, fileNewlySetAside, recordChecks } from '../ledger/ops-batches.ts';
import { addRows, NO_ROWS, type RowCounts } from '../ledger/run.ts';
import { acceptedRows, type Drafted, draftBatches, verdictOn } from './batches.ts';
import { namesOf } from './cleaned.ts';
import type { SilverDraft } from './draft.ts';
import type { Outcome, Trial } from './judge.ts';
import { textBytes } from './read.ts';
import { isRefusal } from './refusal.ts';
import { failsNow, isFailedForGood, isOutdated, notLoaded, type Standing } from './standing.ts';

export interface ReplayOptions extends Author {
  readonly operation: 'REBUILD' | 'RESTORE';
  /**
   * For a rebuild that someone asked for: every batch is judged again, and one that was loaded and fails now stops it,
   * or is skipped. A replay that the journal calls for keeps the verdicts, or no later run could get past its entry.
   */
  readonly afresh?: 'stop' | 'skip';
  /** Whether a rebuild that is cut short is called again, as the same run. */
  readonly resumes?: boolean;
}

/** A decision of a rebuild's that differs from what bronze says. */
export interface Overruling {
  readonly number: number;
  readonly ruling: keyof Rulings;
  readonly verdict: Verdict;
}

export interface PassResult {
  readonly rows: RowCounts;
  readonly warnings: readonly string[];
  readonly overrulings: readonly Overruling[];
}

/** A merge costs much the same for one small batch as for hundreds, so a pass takes as many as make one large batch. */
export const PASS_FILES = 1024;
const PASS_BYTES = 256 * 2 ** 20;

/** Splits batches into passes, in order. */
export function* passesOf(standings: readonly Standing[]): Iterable<Standing[]> {
  let [pass, files, bytes]: [Standing[], number, number] = [[], 0, 0];
  for (const standing of standings) {
    const [last, own] = [pass.at(-1), standing.batch.files];
    const size = own.reduce((sum, file) => sum + textBytes(file), 0);
    const isFull = files + own.length > PASS_FILES || bytes + size > PASS_BYTES;
    if (last && (isFull || goesAlone(last) || goesAlone(standing) || last.batch.epoch !== standing.batch.epoch)) {
      yield pass;
      [pass, files, bytes] = [[], 0, 0];
    }
    pass.push(standing);
    [files, bytes] = [files + own.length, bytes + size];
  }
  if (pass.length > 0) yield pass;
}

/** A first verdict needs the batch's own counts, and a batch that could not be read would spoil a whole pass. */
function goesAlone({ verdict, wasLoaded }: Standing): boolean {
  return !verdict || (!wasLoaded && verdict.error?.name !== 'QualityError');
}

/** Drafts some batches together. If one cannot be read, each half is tried on its own. */
export async function replayPass(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  pass: readonly Standing[],
  options: ReplayOptions,
): Promise<PassResult> {
  const tried = pass.filter((standing) => options.afresh || !isFailedForGood(dataset, standing));
  if (tried.length === 0) return { rows: NO_ROWS, warnings: [], overrulings: [] };
  const trials = tried.map(
    ({ batch, wasLoaded, isExcused }): Trial => ({ batch, gated: !wasLoaded || isExcused || !!options.afresh }),
  );
  const drafted = await draftBatches(lake, dataset, silver, trials).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
  });
  if (drafted) {
    await file(lake, dataset, silver, { tried, drafted }, options);
    return rule(dataset, { tried, drafted }, options);
  }
  const first = await replayPass(lake, dataset, silver, tried.slice(0, tried.length >> 1), options);
  const second = await replayPass(lake, dataset, silver, tried.slice(tried.length >> 1), options);
  return {
    rows: addRows(first.rows, second.rows),
    warnings: [...first.warnings, ...second.warnings],
    overrulings: [...first.overrulings, ...second.overrulings],
  };
}

/** The batches of a pass, and in the same order, what became of them. */
interface Heard {
  readonly tried: readonly Standing[];
  readonly drafted: Drafted;
}

/** Refills what `ops` has lost of the first verdicts, and files under this run whatever has come out otherwise. */
async function file(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  { tried, drafted }: Heard,
  { runId, startedAt }: Author,
): Promise<void> {
  const { outcomes } = drafted;
  const rules = rulesFingerprint(dataset);
  const differs = ({ error, quarantined }: Outcome, index: number): boolean => {
    const { verdict } = tried[index] as Standing;
    return (
      !!verdict && (verdict.rules !== rules || verdict.rows.quarantined !== quarantined || !verdict.error !== !error)
    );
  };
  await fileBatches(
    lake,
    dataset.name,
    outcomes.map((one, index) => (differs(one, index) ? { ...one, checks: [], quarantined: 0 } : one)),
  );

  const [only] = outcomes as [Outcome];
  if (!tried[0]?.verdict) {
    const { error } = await new Journal(lake.store, dataset.name).decide(
      only.batch.number,
      verdictOn(dataset, drafted, only),
    );
    // Another writer decided otherwise first, and its verdict stands.
    if (!error !== !only.error) throw silver.lead.log.conflict();
    return;
  }
  const filing = { dataset: dataset.name, runId, startedAt };
  const checks = outcomes.filter(differs).flatMap((outcome) => outcome.checks);
  if (checks.some(({ failedRows }) => failedRows > 0)) await recordChecks(lake, filing, checks, true);
  await fileNewlySetAside(lake, filing, outcomes);
}

/** Stops at a loaded batch that fails now, unless it may be left out. */
function rule(dataset: Dataset, { tried, drafted }: Heard, { afresh }: ReplayOptions): PassResult {
  const [warnings, overrulings]: [string[], Overruling[]] = [[], []];
  for (const [index, standing] of tried.entries()) {
    const outcome = drafted.outcomes[index] as Outcome;
    const overrule = (ruling: keyof Rulings): number =>
      overrulings.push({ number: standing.batch.number, ruling, verdict: verdictOn(dataset, drafted, outcome) });
    if (!outcome.error) {
      if (afresh && standing.verdict && !standing.wasLoaded) overrule('admitted');
      continue;
    }
    if (standing.wasLoaded && !standing.isExcused) {
      if (afresh ? afresh === 'stop' : !isOutdated(dataset, standing, outcome)) throw failsNow(dataset, outcome);
      overrule('skipped');
    }
    warnings.push(notLoaded(outcome));
  }
  return { rows: acceptedRows(drafted), warnings: [...warnings, ...surprises({ tried, drafted })], overrulings };
}

/** Says where batches that load give other rows than they first did, which nobody may have meant. */
function surprises({ tried, drafted }: Heard): string[] {
  const [admitted, stricter]: [LandedFile[], LandedFile[]] = [[], []];
  for (const [index, { batch, verdict, wasLoaded }] of tried.entries()) {
    const { error, quarantined } = drafted.outcomes[index] as Outcome;
    if (error || !verdict) continue;
    if (!wasLoaded) admitted.push(...batch.files);
    else if (quarantined > verdict.rows.quarantined) stricter.push(...batch.files);
  }
  return [
    ...(admitted.length > 0 ? [`What had failed passes now, and is loaded: ${namesOf(admitted)}.`] : []),
    ...(stricter.length > 0
      ? [`Today's rules set aside more rows of ${namesOf(stricter)} than at first. See them in ops.quarantine.`]
      : []),
  ];
}
