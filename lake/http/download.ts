import * as z from 'zod/mini';
import { code, object, text, texts } from '../dataset/shape-parts.ts';
import { checkOptions } from '../dataset/shape-source.ts';
import type { FetchContext, FetchResult, RequestOptions } from '../dataset/source.ts';
import { DatasetError } from '../support/errors.ts';
import { type Each, each, filled, hasPlaceholder, parentsOf, type Tags } from './each.ts';

/** The ETag of each file as it was last accepted, by its path. */
export type DownloadCursor = Readonly<Record<string, string>>;

export interface DownloadOptions extends Pick<RequestOptions, 'check'> {
  /** Fetches the files once for each of these. Their values fill each `{name}` in a path, and are the rows' tags. */
  readonly each?: Each;
}

interface File {
  readonly path: string;
  readonly tags: Tags | undefined;
}

const PATHS = z.object({ paths: z.array(z.union([text, texts], 'a path or a list of paths'), 'a list of paths') });
const OPTIONS = object<DownloadOptions>({ check: code, each });

/**
 * Keeps whole files, and skips those whose ETag has not changed since they were last accepted.
 * Put files that make up one snapshot table in an inner array: when any of them changes, all are kept.
 * A file that fails `check` is asked for again.
 */
export function download(
  paths: readonly (string | readonly string[])[],
  options: DownloadOptions = {},
): (context: FetchContext<DownloadCursor>) => Promise<FetchResult<DownloadCursor>> {
  checkOptions('download()', PATHS, { paths });
  checkOptions('download()', OPTIONS, options);
  if (options.each && !paths.flat().some(hasPlaceholder)) {
    throw new DatasetError(
      `download() has "each", but no path has a {name} for its values. Write 'data/{year}.csv', say.`,
    );
  }
  const { check } = options;

  return async (context) => {
    const { cursor, get, keep, progress } = context;
    const parents = await parentsOf(options.each, paths.flat(), context);
    const filesAt = (path: string): File[] =>
      hasPlaceholder(path) ? parents.map((tags) => ({ path: filled(path, tags), tags })) : [{ path, tags: undefined }];
    const groups = paths.flatMap((entry) =>
      typeof entry === 'string' ? filesAt(entry).map((file) => [file]) : [entry.flatMap(filesAt)],
    );

    const step: Record<string, string> = {};
    const fetchFile = async ({ path, tags }: File, etag?: string): Promise<void> => {
      const response = await get(path, { check, ...(etag && { headers: { 'If-None-Match': etag }, accept: [304] }) });
      const latest = response.headers.get('etag') ?? '';
      if (response.status === 304 || (etag && latest === etag)) return;
      await keep(response, { tags });
      step[path] = latest;
    };
    for (const [index, group] of groups.entries()) {
      const changed = (): boolean => group.some(({ path }) => path in step);
      for (const file of group) if (!changed()) await fetchFile(file, cursor?.[file.path]);
      for (const file of group) if (changed() && !(file.path in step)) await fetchFile(file);
      progress(index + 1, groups.length);
    }
    return Object.keys(step).length > 0 ? { step } : {};
  };
}
