import { rm } from 'node:fs/promises';
import type { Upsert } from '../../../lake/dataset/silver-table.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifier, literal, literals } from '../../../lake/sql/quoting.ts';
import type { Batch } from '../../ledger/manifest.ts';
import type { Share } from '../../silver/cleaned.ts';
import { mark } from '../../silver/judge.ts';
import { keyText } from '../../silver/merge/identity.ts';
import { readBatches, textBytes } from '../../silver/read.ts';
import { isRefusal } from '../../silver/refusal.ts';
import { USUAL_REACH } from './look-back.ts';
import { type Sighting, sightingsIn } from './sightings.ts';
import { hasKey, type Subject } from './subject.ts';

export interface Given extends Sighting {
  readonly share: Share;
  /** The rule that would quarantine it today. */
  readonly rule: string | null;
}

/** What some files say of a row, as today's SQL reads them. */
export interface InBronze {
  readonly given: Given[];
  /** The last file of each snapshot that lacks the row. */
  readonly lacking: Share[];
  readonly unread: { readonly batch: Batch; readonly reason: string }[];
}

/** @param names the keys, as text, of the other rows that belong in the story */
export async function inBronze(
  lake: Lake,
  subject: Subject,
  batches: readonly Batch[],
  names: readonly string[],
): Promise<InBronze> {
  const found: InBronze = { given: [], lacking: [], unread: [] };
  const read = async (some: readonly Batch[]): Promise<void> => {
    const [first, ...others] = some;
    if (!first) return;
    const bytes = some.flatMap(({ files }) => files).reduce((sum, file) => sum + textBytes(file), 0);
    try {
      if (others.length === 0 || bytes <= USUAL_REACH.bytes) return await readInto(found, lake, subject, some, names);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (others.length === 0) return void found.unread.push({ batch: first, reason: error.message });
    }
    await read(some.slice(0, some.length >> 1));
    await read(some.slice(some.length >> 1));
  };
  await read(batches.filter(({ files }) => files.length > 0));
  return found;
}

async function readInto(
  found: InBronze,
  lake: Lake,
  subject: Subject,
  batches: readonly Batch[],
  names: readonly string[],
): Promise<void> {
  const folder = lake.scratchFolder('trace');
  try {
    const cleaned = (await readBatches(lake, subject.dataset, batches, folder)).find(
      ({ table }) => table === subject.table,
    );
    if (!cleaned) return;
    const { files, rows, snapshots } = await mark(lake, subject.dataset, cleaned);
    const shares = new Map(files.map((share) => [share.index, share]));
    const sightings = await sightingsIn<{ index: number; rule: string | null }>(
      await lake.engine(),
      subject,
      `${rows} where ${belongs(subject, names)} order by _row`,
      { index: '_file', rule: '_rule' },
    );
    found.given.push(...sightings.map((sighting) => ({ ...sighting, share: shares.get(sighting.index) as Share })));
    for (const snapshot of snapshots) {
      if (sightings.some(({ index }) => snapshot.files.some((file) => file.index === index))) continue;
      found.lacking.push(snapshot.files.findLast(({ capturedAt }) => capturedAt === snapshot.capturedAt) as Share);
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function belongs(subject: Subject, names: readonly string[]): string {
  const { aliases } = subject.table.merge as Upsert;
  if (!aliases) return hasKey(subject);
  const listsIt = `list_contains(string_split(${identifier(aliases)}, ','), ${literal(subject.key[0]?.given ?? '')})`;
  return `${hasKey(subject)} or ${listsIt} or ${keyText(subject.table)} in (${literals([...names, null])})`;
}
