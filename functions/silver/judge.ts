import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { groupBy } from '../../lake/support/group-by.ts';
import type { Batch, Verdict } from '../ledger/manifest.ts';
import type { BatchReport } from '../ledger/ops-batches.ts';
import { checkRules, type Findings } from './check.ts';
import type { CleanedTable, Share } from './cleaned.ts';
import type { SilverDraft } from './draft.ts';
import { checkShrinking } from './shrink.ts';
import { type FoundSnapshot, findSnapshots } from './snapshots.ts';
import { markLosers } from './unique-key.ts';

export interface Trial {
  readonly batch: Batch;
  /** Whether a failed check fails the batch. Not so for one that has been accepted, unless a rebuild asks. */
  readonly gated: boolean;
}

/** A table's rows with every rule's mark on them, and for a snapshot table, the snapshots that they make up. */
export interface MarkedTable extends CleanedTable {
  readonly snapshots: readonly FoundSnapshot[];
}

/** What became of one batch. */
export interface Outcome extends BatchReport, Pick<Verdict, 'error' | 'warnings'> {
  readonly read: number;
  /** What was thrown, if the batch failed before it could be judged. */
  readonly refusal?: Error;
}

/** Adds the marks that no row can get alone: which snapshot it is in, and whether it lost to another of its key. */
export async function mark(lake: Lake, dataset: Dataset, cleaned: CleanedTable): Promise<MarkedTable> {
  const engine = await lake.engine();
  const { snapshots, rows } =
    cleaned.table.merge.mode === 'snapshot' ? await findSnapshots(engine, cleaned) : { ...cleaned, snapshots: [] };
  return { ...cleaned, snapshots, rows: await markLosers(engine, dataset, { ...cleaned, rows }) };
}

/** Accepts or fails each batch, as if they came one at a time. */
export async function judge(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  trials: readonly Trial[],
  tables: readonly MarkedTable[],
): Promise<Outcome[]> {
  const gated = new Set(trials.filter((trial) => trial.gated).map((trial) => trial.batch));
  const fails = ({ batch, failures }: Findings): boolean => gated.has(batch) && failures.length > 0;
  const findings: Findings[] = [];
  for (const table of tables) findings.push(...(await checkRules(await lake.engine(), dataset, table)));

  // A snapshot is held against accepted ones only, so after each batch that fails, those that follow are held again.
  const failed = new Set<Batch>();
  for (let from = 0; ; ) {
    const shrinking: Findings[] = [];
    for (const table of tables) {
      const standing = table.snapshots.filter(({ batch }) => !failed.has(batch));
      shrinking.push(
        ...(await checkShrinking(lake, dataset, table, standing, silver)).filter(({ batch }) => batch.number >= from),
      );
    }
    const failing =
      shrinking.length > 0
        ? [...findings, ...shrinking].filter((found) => found.batch.number >= from && fails(found))
        : [];
    const first = failing.toSorted((a, b) => a.batch.number - b.batch.number)[0]?.batch;
    findings.push(...shrinking.filter(({ batch }) => !first || batch.number <= first.number));
    if (!first || first === trials.at(-1)?.batch) break;
    failed.add(first);
    from = first.number + 1;
  }

  const [findingsOf, sharesOf] = [byBatch(findings), byBatch(tables.flatMap(({ files }) => files))];
  return trials.map(({ batch }) => {
    const own = findingsOf.get(batch) ?? [];
    return outcomeOf(batch, sharesOf.get(batch) ?? [], own, own.some(fails));
  });
}

function outcomeOf(batch: Batch, shares: readonly Share[], findings: readonly Findings[], isFailed: boolean): Outcome {
  const message = `${findings.flatMap(({ failures }) => failures).join(' ')} Nothing of this batch was published.`;
  return {
    batch,
    files: groupBy(shares, ({ index }) => index).map(([file]) => file as Share),
    checks: findings.flatMap(({ checks }) => checks),
    read: shares.reduce((sum, { rows }) => sum + rows, 0),
    quarantined: findings.reduce((sum, { quarantined }) => sum + quarantined, 0),
    warnings: findings.flatMap(({ warnings }) => warnings),
    error: isFailed ? { name: 'QualityError', message } : undefined,
  };
}

function byBatch<Item extends { readonly batch: Batch }>(items: readonly Item[]): Map<Batch | undefined, Item[]> {
  return new Map(groupBy(items, ({ batch }) => batch).map((own) => [own[0]?.batch, own]));
}
