export interface StoredObject {
  readonly key: string;
  readonly size: number;
  readonly modified: Date;
}

/** An object's content: bytes, or a local file that holds them. */
export type Body = Uint8Array | { readonly file: string };

/** Where a lake keeps its objects. An object appears whole or not at all. */
export interface ObjectStore {
  /** A folder, or `s3://bucket`. */
  readonly location: string;
  /** The object's bytes, or `undefined` if there is none. */
  read(key: string): Promise<Uint8Array | undefined>;
  /** The path of a local file with the object's bytes, downloaded to `spare` if need be. Callers only read it. */
  localFile(key: string, spare: string): Promise<string | undefined>;
  /** Creates the object unless the key is taken, and says whether it did. */
  create(key: string, body: Body): Promise<boolean>;
  /** Creates or overwrites the object. Only for what can be made again: checkpoint hints, dashboards and the cache. */
  replace(key: string, body: Body): Promise<void>;
  /** Every object under a prefix that ends in `/`, in key order, starting past the key `after`. */
  list(prefix: string, after?: string): Promise<StoredObject[]>;
  /** Deletes the object, if there is one. */
  delete(key: string): Promise<void>;
}
