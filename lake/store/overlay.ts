import type { Body, ObjectStore, StoredObject } from './store.ts';

/** Reads through to one store and writes to another, so that work can be tried on a lake without changing it. */
export class OverlayStore implements ObjectStore {
  readonly location: string;

  constructor(
    private readonly below: ObjectStore,
    private readonly above: ObjectStore,
  ) {
    this.location = below.location;
  }

  async read(key: string): Promise<Uint8Array | undefined> {
    return (await this.above.read(key)) ?? this.below.read(key);
  }

  async localFile(key: string, spare: string): Promise<string | undefined> {
    return (await this.above.localFile(key, spare)) ?? this.below.localFile(key, spare);
  }

  /** A key that another writer has taken below meanwhile is only hidden, which keeps the trial consistent. */
  create(key: string, body: Body): Promise<boolean> {
    return this.above.create(key, body);
  }

  replace(key: string, body: Body): Promise<void> {
    return this.above.replace(key, body);
  }

  async list(prefix: string, after?: string): Promise<StoredObject[]> {
    const both = await Promise.all([this.below, this.above].map((store) => store.list(prefix, after)));
    const byKey = new Map(both.flat().map((object) => [object.key, object]));
    return [...byKey.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  delete(key: string): Promise<void> {
    return this.above.delete(key);
  }
}
