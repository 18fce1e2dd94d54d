import { DamagedFileError } from '../support/errors.ts';
import type { ObjectStore } from './store.ts';

export function jsonBytes(value: unknown): Uint8Array {
  return Buffer.from(`${JSON.stringify(value, null, 2)}\n`);
}

/** A JSON object that Lakesmith wrote, or `undefined` if there is none. */
export async function readJson<Value>(store: ObjectStore, key: string): Promise<Value | undefined> {
  const bytes = await store.read(key);
  try {
    return bytes && JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new DamagedFileError(`${key} is damaged: it is not JSON. ${PUT_BACK}`);
  }
}

export const PUT_BACK = 'Put it back from a backup, or from an earlier version in the bucket.';

/** The remedy for a table's damaged object, given its key. Bronze holds all of silver and gold, but not `ops`. */
export function putBackOrStartAgain(key: string): string {
  const root = `${key.split('/', 2).join('/')}/`;
  const then = root.startsWith('ops/') ? 'and the next run starts it empty' : 'and run "lakesmith rebuild <dataset>"';
  return `${PUT_BACK} Failing that, move ${root} away, ${then}.`;
}
