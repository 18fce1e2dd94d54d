import { resolve } from 'node:path';
import * as z from 'zod/mini';
import { DatasetError } from '../support/errors.ts';
import { object } from './shape-parts.ts';
import { checkOptions } from './shape-source.ts';
import type { Source } from './source.ts';

export interface DroppedOptions {
  /**
   * Takes only the files whose path under the folder matches, such as `/\.csv$/`.
   * @default every file that is not hidden or temporary
   */
  readonly match?: RegExp;
  /**
   * A file is taken once it has not changed for this long. Raise it for a writer that pauses in the middle of a file.
   * @default 2
   */
  readonly settleSeconds?: number;
}

export interface DroppedCursor {
  /** The key of a list, in bronze, of the stamps of files that have been loaded. */
  readonly list?: string;
  /** The stamps of the few files loaded since that list was written. */
  readonly recent: readonly string[];
  /** The journal entries of failed batches whose files are still waiting. */
  readonly failed: readonly number[];
}

export interface DroppedStep {
  readonly cursor: DroppedCursor;
  /** The stamp of each of the batch's files. */
  readonly stamps: readonly string[];
}

const OPTIONS = object<DroppedOptions>({
  match: z.custom((value) => value instanceof RegExp, 'a regular expression'),
  settleSeconds: z.custom((value) => typeof value === 'number' && value >= 0, 'a number, from 0'),
});

/** A source of files that arrive in a folder or under `s3://bucket/prefix/`. Each new or changed one is loaded. */
export function dropped(location: string, options: DroppedOptions = {}): Source<DroppedCursor, DroppedStep> {
  bucketAndPrefix(location);
  checkOptions('dropped()', OPTIONS, options);
  const fetch = (): never => {
    throw new DatasetError('dropped() is a whole source, and has no fetch to call. Write source: dropped(…).');
  };
  // If runs overlap, the later one forgets the other's files, which then load again at the same times of capture.
  return { url: location, fetch: Object.assign(fetch, { dropped: options }), advance: (_, step) => step.cursor };
}

/** The options of a source made by `dropped`. The bronze stage reads its files itself, as it needs the journal. */
export function droppedOptionsOf(source: { readonly fetch: object } | undefined): DroppedOptions | undefined {
  return (source?.fetch as { dropped?: DroppedOptions } | undefined)?.dropped;
}

/** The source with a relative folder made absolute. */
export function startingAt<Given extends Source<unknown, unknown>>(folder: string, source: Given): Given {
  return droppedOptionsOf(source) && !bucketAndPrefix(source.url)
    ? { ...source, url: resolve(folder, source.url) }
    : source;
}

/** The parts of a location in S3, or `undefined` for a folder. A prefix is empty or ends in `/`. */
export function bucketAndPrefix(location: string): { bucket: string; prefix: string } | undefined {
  if (typeof location === 'string' && location.trim() && !location.includes('://')) return undefined;
  // IAM would read these characters as wildcards and variables.
  const [, bucket, path = ''] = /^s3:\/\/([a-z0-9.-]+)(?:\/([^*?$]*))?$/.exec(location) ?? [];
  if (bucket) return { bucket, prefix: path.replace(/([^/])$/, '$1/') };
  throw new DatasetError(
    `Files cannot be dropped in ${JSON.stringify(location)}. Name a folder or s3://bucket/prefix/, with no *, ? or $.`,
  );
}
