import { gunzipSync, gzipSync } from 'node:zlib';
import { messageOf } from '../support/errors.ts';
import type { Workspace } from './workspace.ts';

/** Holds only what saves requests. Whoever reads it checks it against the lake, and it may be deleted at any time. */
export const CACHE = 'cache/';

/** One object of the cache: JSON values by name. */
export class Cache<Value> {
  private readonly key: string;

  /** @param edition raised whenever `Value` changes, since two releases may share a lake */
  constructor(
    name: string,
    private readonly edition: number,
  ) {
    this.key = `${CACHE}${name}.json.gz`;
  }

  /** One that is missing, damaged, out of reach or of another edition is empty. The gzip's checksum shows damage. */
  async read({ store }: Workspace): Promise<Map<string, Value>> {
    try {
      const bytes = await store.read(this.key);
      const { edition, entries } = bytes ? JSON.parse(gunzipSync(bytes).toString()) : {};
      return new Map(edition === this.edition ? entries : []);
    } catch {
      return new Map();
    }
  }

  /** The last writer wins, which at worst leaves some values out of date. */
  async write({ store, reporter }: Workspace, values: ReadonlyMap<string, Value>): Promise<void> {
    try {
      await store.replace(this.key, gzipSync(JSON.stringify({ edition: this.edition, entries: [...values] })));
    } catch (error) {
      reporter.warn(`${this.key} was not written, so the next run makes more requests: ${messageOf(error)}`);
    }
  }
}
