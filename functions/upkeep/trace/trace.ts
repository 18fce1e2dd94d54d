import type { Lake } from '../../../lake/lake.ts';
import { Journal } from '../../ledger/journal.ts';
import { silverProgress } from '../../ledger/progress.ts';
import { namesOf } from '../../silver/cleaned.ts';
import { inBronze } from './in-bronze.ts';
import { type InTables, inTables } from './in-tables.ts';
import { lookBack, type Reach, USUAL_REACH } from './look-back.ts';
import type { Values } from './sightings.ts';
import type { Subject } from './subject.ts';
import { type Fate, type Version, versionsOf, wasLoaded } from './versions.ts';

export interface Story {
  readonly table: string;
  readonly key: Readonly<Record<string, string>>;
  readonly state: Exclude<Fate, 'superseded' | 'absent'> | 'deleted' | 'not found';
  /** The key that it now goes by. */
  readonly mergedInto: string | null;
  /** The row that stands for it in the table. */
  readonly row: Values | null;
  readonly versions: readonly Version[];
  readonly lookedBack: {
    /** Whether every batch was read. If not, older files were read only where a table names them for this row. */
    readonly isComplete: boolean;
    readonly batches: number;
    readonly files: number;
    /** When the oldest of those batches landed. */
    readonly since: string | null;
    readonly olderFiles: number;
    readonly unread: readonly { readonly files: string; readonly runId: string; readonly reason: string }[];
  };
}

/** One row's story, from what the tables hold of it and from reading bronze again. It changes nothing. */
export async function trace(lake: Lake, subject: Subject, reach: Reach = USUAL_REACH): Promise<Story> {
  const { dataset, table, key } = subject;
  const journal = new Journal(lake.store, dataset.name);
  const progress = await silverProgress(lake, dataset);
  const tables = await inTables(lake, subject);
  const { recent, older, isComplete } = await lookBack(journal, reach, tables.leads);

  const names = tables.rows.map(({ name }) => name);
  const [inOlder, inRecent] = [
    await inBronze(lake, subject, older, names),
    await inBronze(lake, subject, recent, names),
  ];
  // Only a batch that was read whole can show that a snapshot lacked the row.
  const found = { given: [...inOlder.given, ...inRecent.given], lacking: inRecent.lacking };
  const versions = await versionsOf(journal, progress, tables, found);
  return {
    table: `silver.${table.name}`,
    key: Object.fromEntries(key.map(({ column, given }) => [column, given])),
    ...ending(tables, versions),
    versions,
    lookedBack: {
      isComplete,
      batches: recent.length,
      files: recent.flatMap(({ files }) => files).length,
      since: recent[0]?.landedAt ?? null,
      olderFiles: older.flatMap(({ files }) => files).length,
      unread: [...inOlder.unread, ...inRecent.unread].map(({ batch, reason }) => {
        return { files: namesOf(batch.files), runId: batch.runId, reason };
      }),
    },
  };
}

function ending({ rows }: InTables, versions: readonly Version[]): Pick<Story, 'state' | 'mergedInto' | 'row'> {
  const current = rows.filter(({ isCurrent }) => isCurrent);
  const row = current.find(({ isOwn }) => isOwn) ?? current.find(({ isDeletion }) => !isDeletion) ?? current[0];
  if (row) {
    const state = row.isDeletion ? 'deleted' : row.isOwn ? 'current' : 'merged';
    return { state, mergedInto: row.isOwn ? null : row.name, row: row.values };
  }
  // A snapshot loses a row that it sets aside, as it does one that it lacks.
  const last = versions.findLast((version) => wasLoaded(version) || version.fate === 'quarantined') ?? versions.at(-1);
  const state = last && wasLoaded(last) ? 'deleted' : ((last?.fate ?? 'not found') as Story['state']);
  return { state, mergedInto: null, row: null };
}
