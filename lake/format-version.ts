import { jsonBytes, readJson } from './store/json.ts';
import type { ObjectStore } from './store/store.ts';
import { LakeError } from './support/errors.ts';

/** Raise this, and add a migration, when a lake that this code writes would mislead the code before it. */
export const FORMAT_VERSION = 1;

const KEY = 'lakesmith.json';

/** Refuses a lake from a newer Lakesmith. Returns whether the lake has been started at all. */
export async function checkFormat(store: ObjectStore): Promise<boolean> {
  const marker = await readJson<{ formatVersion: number }>(store, KEY);
  if (marker && !(marker.formatVersion <= FORMAT_VERSION)) {
    throw new LakeError(
      `The lake at ${store.location} has format version ${marker.formatVersion}, and this Lakesmith knows versions ` +
        `up to ${FORMAT_VERSION}. Upgrade Lakesmith to open it.`,
    );
  }
  return marker !== undefined;
}

export async function recordFormat(store: ObjectStore): Promise<void> {
  await store.create(KEY, jsonBytes({ formatVersion: FORMAT_VERSION }));
}
