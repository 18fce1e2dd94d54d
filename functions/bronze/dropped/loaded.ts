import type { DroppedCursor } from '../../../lake/dataset/dropped.ts';
import type { ObjectStore } from '../../../lake/store/store.ts';
import { sha256 } from '../../../lake/support/hash.ts';
import type { Arrival } from './inbox.ts';

/** The cursor is in every commit of silver, so more stamps than this go to a list in bronze. */
const MOST_RECENT = 100;

/** The stamps of the files that have been loaded. No time could stand for them, since a file can arrive with an old one. */
export async function loadedStamps(store: ObjectStore, cursor: DroppedCursor): Promise<Set<string>> {
  // If the list is lost, its files load again at the same times of capture.
  const listed = cursor.list ? await store.read(cursor.list) : undefined;
  return new Set([...new TextDecoder().decode(listed).split('\n'), ...cursor.recent]);
}

/**
 * The cursor once some more files are loaded.
 * @param loaded all the files that are loaded by then and still there. A new list forgets the others.
 */
export async function withStamps(
  store: ObjectStore,
  dataset: string,
  cursor: DroppedCursor,
  stamps: readonly string[],
  loaded: readonly Arrival[],
): Promise<DroppedCursor> {
  const recent = [...cursor.recent, ...stamps];
  if (recent.length <= MOST_RECENT) return { ...cursor, recent };
  const body = Buffer.from(loaded.map(({ stamp }) => stamp).join('\n'));
  const list = `bronze/${dataset}/files/${sha256(body)}.loaded`;
  await store.create(list, body);
  return { ...cursor, list, recent: [] };
}
