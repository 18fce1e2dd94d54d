import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { DatasetError, LakeError } from '../../lake/support/errors.ts';
import { Journal } from '../ledger/journal.ts';
import type { RestoreMark } from '../ledger/manifest.ts';
import { leadOf, progressOf } from '../ledger/progress.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { SilverDraft } from '../silver/draft.ts';
import { isGone } from '../silver/old-files.ts';
import { draftVersion } from '../silver/roll-back.ts';
import { silver } from '../silver/silver.ts';
import { entryAt, versionAt } from './destination.ts';

export interface RestoreOptions {
  readonly to: Date;
  /** Replays bronze if the version is no longer there to be copied. */
  readonly replay?: boolean;
}

type Destination = Pick<RestoreMark, 'through' | 'tableId' | 'version'>;

const ADD_REPLAY = 'Choose a later time, or add --replay to work it out again from bronze.';

/**
 * Puts silver back as it was at a time. The decision is a journal entry, so it is ordered against racing runs, the next
 * run finishes it if this one dies, and a rebuild honours it.
 */
export async function restore(lake: Lake, dataset: Dataset, run: Run, options: RestoreOptions): Promise<Run> {
  const to = options.to.toISOString();
  const journal = new Journal(lake.store, dataset.name);
  const latest = await leadOf(lake, dataset);
  const { applied } = progressOf(latest);
  const then = await versionAt(lake, dataset, options.to);
  const isCurrent = then && then.metaData.id === latest?.metaData.id && then.version === latest.version;
  if (isCurrent && (await journal.last(applied)) === applied) {
    return withWarnings(run, [`Nothing was loaded after ${to}, so there is nothing to undo.`]);
  }

  const destination = then ? await inTables(lake, dataset, then, options) : await inJournal(lake, dataset, options);
  const { runId, startedAt } = run;
  const warnings = await lateLoadWarning(journal, destination.through, to);
  await journal.append({ kind: 'restore', id: runId, runId, startedAt, to, ...destination }, applied);
  return silver(lake, dataset, withWarnings(run, warnings));
}

/** A load counts from its commit, which a crash, or a table that had another name meanwhile, can put long after its landing. */
async function lateLoadWarning(journal: Journal, through: number, to: string): Promise<string[]> {
  for (let number = through + 1, last = await journal.last(through); number <= last; number++) {
    const entry = await journal.entry(number);
    if (entry.kind !== 'batch' || entry.landedAt > to) break;
    if ((await journal.verdict(number))?.error) continue;
    return [
      `The batch of run ${entry.runId} is undone too. It landed at ${entry.landedAt}, but was not in silver by ${to}.`,
    ];
  }
  return [];
}

async function inTables(
  lake: Lake,
  dataset: Dataset,
  then: Snapshot,
  { to, replay }: RestoreOptions,
): Promise<Destination> {
  const draft = await SilverDraft.open(lake, dataset);
  try {
    if (!replay) await draftVersion(lake, dataset, draft, then);
  } catch (error) {
    if (!isGone(error) && !(error instanceof DatasetError)) throw error;
    const cause = isGone(error)
      ? `has been vacuumed, or is damaged: ${error.message.split(/(?<=\.) /)[0]}`
      : 'was written with another schema.';
    throw new LakeError(`The version as of ${to.toISOString()} ${cause} ${ADD_REPLAY}`);
  }
  return { through: progressOf(then).applied, tableId: then.metaData.id, version: then.version };
}

/** Tables that have been renamed or made afresh do not reach back as far as bronze does. */
async function inJournal(lake: Lake, dataset: Dataset, { to, replay }: RestoreOptions): Promise<Destination> {
  const through = await entryAt(lake, dataset, to);
  if (through && replay) return { through, tableId: '', version: 0 };
  const table = `silver.${dataset.silver[0]?.name}`;
  const remedy = through ? ADD_REPLAY : `"lakesmith history ${table}" lists them.`;
  throw new LakeError(`${table} has no version as of ${to.toISOString()}. ${remedy}`);
}
