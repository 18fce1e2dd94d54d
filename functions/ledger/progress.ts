import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { SilverTable } from '../../lake/dataset/silver-table.ts';
import { companionsOf, silverTablesOf } from '../../lake/dataset/tables.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';

/** The `txn` application whose version is the last journal entry applied. */
export const JOURNAL_APP = 'lakesmith.journal';

export interface SnapshotStamp {
  readonly capturedAt: string;
  readonly fingerprint: string;
}

/** What follows from the entries applied so far. The dataset's first silver table commits it, after the others. */
export interface SilverState {
  readonly cursor?: unknown;
  /** The versions of the other silver tables that belong with this commit. */
  readonly versions?: Readonly<Record<string, number>>;
  /** For each snapshot table, which snapshot is current. */
  readonly snapshots?: Readonly<Record<string, SnapshotStamp>>;
  /** The ranges of journal entries that a restore left out, both ends included. */
  readonly leftOut?: readonly (readonly [number, number])[];
  /** The latest time of capture, and whether any of the data is made up. */
  readonly capturedAt?: string;
  readonly synthetic?: boolean;
  /** The latest time of capture that came from a clock, and not from a file or `--as-of`. */
  readonly clockedAt?: string;
}

export interface SilverProgress {
  readonly applied: number;
  readonly state: SilverState;
}

export function progressOf(lead: Snapshot | undefined): SilverProgress {
  return { applied: lead?.progress[JOURNAL_APP] ?? 0, state: (lead?.state ?? {}) as SilverState };
}

/** Whether a version of a silver table holds the dataset's state. */
export function leads(snapshot: Snapshot | undefined): boolean {
  return progressOf(snapshot).state.versions !== undefined;
}

/**
 * The version that holds the dataset's state, now or at an earlier time. It is the first table's, unless the tables
 * have been reordered since the last commit.
 */
export async function leadOf(lake: Lake, dataset: Dataset, time?: Date): Promise<Snapshot | undefined> {
  const versions: (Snapshot | undefined)[] = [];
  for (const table of silverTablesOf(dataset)) {
    versions.push(await (time ? lake.log(table).asOf(time) : lake.log(table).latest()));
    if (leads(versions.at(-1))) return versions.at(-1);
  }
  return versions[0];
}

export async function silverProgress(lake: Lake, dataset: Dataset): Promise<SilverProgress> {
  return progressOf(await leadOf(lake, dataset));
}

/**
 * Whether the declared tables cannot carry on from a version, because rows that belong in one were never put there:
 * a table has been renamed, or has gained a history.
 */
export function isRearranged(dataset: Dataset, lead: Snapshot | undefined): boolean {
  const { applied, state } = progressOf(lead);
  if (!lead || !state.versions) return applied > 0;
  const [before, now] = [namesWith(lead), silverTablesOf(dataset).map(({ name }) => name)];
  const isNew = ({ name }: { name: string }): boolean => !before.includes(name);
  const anyGone = before.some((name) => !now.includes(name));
  return dataset.silver.some((table) => (isNew(table) ? anyGone : companionsOf(table).some(isNew)));
}

/** The declared tables that a version has loaded its batches without. */
export function tablesAddedSince(dataset: Dataset, lead: Snapshot | undefined): SilverTable[] {
  if (!lead || progressOf(lead).applied === 0) return [];
  return dataset.silver.filter(({ name }) => !namesWith(lead).includes(name));
}

function namesWith(lead: Snapshot): string[] {
  return [lead.metaData.name as string, ...Object.keys(progressOf(lead).state.versions ?? {})];
}

/** A silver table as it stood when the first one reached `lead`, so that no half-applied batch is seen. */
export async function versionWith(lake: Lake, lead: Snapshot, table: TableSchema): Promise<Snapshot | undefined> {
  if (table.name === lead.metaData.name) return lead;
  const version = progressOf(lead).state.versions?.[table.name];
  if (version === undefined) return undefined;
  return lake.log(table).rowsAt(version);
}

export function isLeftOut({ leftOut = [] }: SilverState, entry: number): boolean {
  return leftOut.some(([first, last]) => entry >= first && entry <= last);
}
