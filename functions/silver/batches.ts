import { rm } from 'node:fs/promises';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { Lake } from '../../lake/lake.ts';
import { literal, literals } from '../../lake/sql/quoting.ts';
import { EDITION, type Verdict } from '../ledger/manifest.ts';
import { SET_ASIDE } from '../ledger/ops-batches.ts';
import { MOST_WARNINGS, type RowCounts } from '../ledger/run.ts';
import type { SilverDraft } from './draft.ts';
import { judge, type MarkedTable, mark, type Outcome, type Trial } from './judge.ts';
import { append } from './merge/append.ts';
import { replaceSnapshot } from './merge/snapshot.ts';
import { INCOMING, type Merged } from './merge/target.ts';
import { upsert } from './merge/upsert.ts';
import { readBatches } from './read.ts';
import { isRefusal } from './refusal.ts';
import { stateAfter } from './state.ts';

/** What became of some batches. Their quarantined rows are in the table `SET_ASIDE`, until the next call. */
export interface Drafted extends Merged {
  readonly outcomes: readonly Outcome[];
}

/**
 * Takes batches from bronze into the draft: reads and cleans their files, judges each, and merges those that pass.
 * A run gives it one batch, and a replay many.
 * @throws a refusal if one of several batches cannot be read, with the draft as it was
 */
export async function draftBatches(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  trials: readonly Trial[],
): Promise<Drafted> {
  const folder = lake.scratchFolder('batch');
  try {
    const tables: MarkedTable[] = [];
    for (const cleaned of await readBatches(
      lake,
      dataset,
      trials.map(({ batch }) => batch),
      folder,
    )) {
      tables.push(await mark(lake, dataset, cleaned));
    }
    const outcomes = await judge(lake, dataset, silver, trials, tables);
    const accepted = outcomes.filter(({ error }) => !error);
    silver.state = accepted.reduce((state, outcome) => stateAfter(dataset, state, outcome), silver.state);
    if (outcomes.some(({ quarantined }) => quarantined > 0)) await setAside(lake, tables);

    const merged: Merged[] = [];
    for (const table of tables) merged.push(await merge(lake, table, accepted, silver));
    return {
      outcomes,
      kept: merged.reduce((sum, { kept }) => sum + kept, 0),
      warnings: merged.flatMap(({ warnings }) => warnings),
    };
  } catch (error) {
    const [only, ...others] = trials;
    if (!isRefusal(error) || !only || others.length > 0) throw error;
    const unread = { batch: only.batch, files: only.batch.files, checks: [], read: 0, quarantined: 0, warnings: [] };
    const outcome = { ...unread, error: { name: error.name, message: error.message }, refusal: error };
    return { outcomes: [outcome], kept: 0, warnings: [] };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** The rows of the batches that were accepted. */
export function acceptedRows({ outcomes, kept }: Drafted): RowCounts {
  const total = (name: 'read' | 'quarantined'): number =>
    outcomes.reduce((sum, one) => sum + (one.error ? 0 : one[name]), 0);
  return {
    read: total('read'),
    kept,
    superseded: total('read') - total('quarantined') - kept,
    quarantined: total('quarantined'),
  };
}

/** The verdict on a batch. Its counts of kept and superseded rows are its own only if it was drafted alone. */
export function verdictOn(
  dataset: Dataset,
  drafted: Drafted,
  { error, read, quarantined, warnings }: Outcome,
): Verdict {
  const isCounted = !error && drafted.outcomes.length === 1;
  return {
    error,
    rows: isCounted ? acceptedRows(drafted) : { read, kept: 0, superseded: 0, quarantined },
    warnings: [...new Set([...warnings, ...drafted.warnings])].slice(0, MOST_WARNINGS),
    rules: rulesFingerprint(dataset),
    edition: EDITION,
  };
}

async function merge(
  lake: Lake,
  { table, files, rows, snapshots }: MarkedTable,
  accepted: readonly Outcome[],
  silver: SilverDraft,
): Promise<Merged> {
  const batches = new Set(accepted.map(({ batch }) => batch));
  if (!files.some(({ batch }) => batches.has(batch))) return { kept: 0, warnings: [] };
  const failed = new Set(files.filter(({ batch }) => !batches.has(batch)).map(({ batch }) => batch.number));
  await (await lake.engine()).run(`
    create or replace temp view ${INCOMING} as
    from ${rows} where _rule is null ${failed.size > 0 ? `and _entry not in (${literals([...failed])})` : ''}`);

  switch (table.merge.mode) {
    case 'upsert':
      return upsert(lake, table, silver);
    case 'snapshot':
      return replaceSnapshot(
        lake,
        table,
        snapshots.filter(({ batch }) => batches.has(batch)),
        silver,
      );
    case 'append':
      return append(lake, table, silver);
  }
}

async function setAside(lake: Lake, tables: readonly MarkedTable[]): Promise<void> {
  const each = tables.map(
    ({ table, rows }) => `
      select _entry as entry, ${literal(table.name)} as table_name, _rule as rule, source_file, _record as record
      from ${rows}
      where _rule is not null`,
  );
  await (await lake.engine()).run(`create or replace temp table ${SET_ASIDE} as ${each.join(' union all ')}`);
}
