import type { Stats } from 'node:fs';
import { copyFile, readdir, realpath, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { bucketAndPrefix } from '../../../lake/dataset/dropped.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { codeOf, messageOf, SourceError, SourceUnavailableError } from '../../../lake/support/errors.ts';
import { fingerprint } from '../../../lake/support/hash.ts';

export interface Arrival {
  /** Its path under the folder or prefix. */
  readonly name: string;
  readonly bytes: number;
  readonly modified: Date;
  /** Changes when the file does. */
  readonly stamp: string;
}

/** A place where files arrive. */
export interface Inbox {
  list(): Promise<Arrival[]>;
  /** Copies a file to a local path, and says whether it was still as listed. */
  copy(file: Arrival, path: string): Promise<boolean>;
}

/** What systems and editors leave about, and the names under which programs write a file until it is whole. */
const LITTER =
  /^(\.|~\$|(__MACOSX|Thumbs\.db|desktop\.ini|_SUCCESS|_temporary)$)|(~|_\$folder\$|\.(tmp|temp|part|partial|filepart|crdownload|download|swp|lock|crc))$/i;

const LAKE_OBJECT = /^(lakesmith\.json$|(bronze|silver|gold|ops|dashboard)\/)/;

/** @param lake the lake's own location, whose objects are no arrivals if it lies inside */
export async function openInbox(location: string, lake: string): Promise<Inbox> {
  const inS3 = bucketAndPrefix(location);
  const inbox = inS3 ? await bucketInbox(inS3.bucket, inS3.prefix) : folderInbox(resolve(location));
  const root = inS3 ? `s3://${inS3.bucket}/${inS3.prefix}` : `${resolve(location)}/`;
  const lakeRoot = `${lake.startsWith('s3://') ? lake.replace(/\/$/, '') : resolve(lake)}/`;
  const isOfLake = (path: string): boolean =>
    path.startsWith(lakeRoot) && LAKE_OBJECT.test(path.slice(lakeRoot.length));
  const isData = ({ name, bytes }: Arrival): boolean =>
    bytes > 0 && !isOfLake(root + name) && !name.split('/').some((part) => LITTER.test(part));
  return { ...inbox, list: async () => (await inbox.list()).filter(isData) };
}

function folderInbox(root: string): Inbox {
  // A copy can keep the size and the modification time of the file that it replaces, but not the time of the change.
  const stampOf = (name: string, { size, mtimeMs, ctimeMs }: Stats): string => stamp(name, size, mtimeMs, ctimeMs);

  async function filesIn(prefix: string, above: readonly string[]): Promise<Arrival[]> {
    const folder = await realpath(join(root, prefix));
    if (above.includes(folder)) return [];
    const names = (await readdir(folder)).filter((name) => !LITTER.test(name));
    const found = await mapConcurrently(names, async (own) => {
      const name = prefix + own;
      const stats = await stat(join(root, name)).catch(unlessGone);
      if (stats?.isDirectory()) return (await filesIn(`${name}/`, [...above, folder]).catch(unlessGone)) ?? [];
      return stats?.isFile() ? [{ name, bytes: stats.size, modified: stats.mtime, stamp: stampOf(name, stats) }] : [];
    });
    return found.flat();
  }

  return {
    list: () =>
      filesIn('', []).catch((error: unknown) => {
        const remedy = codeOf(error) === 'ENOENT' ? 'Create it, or correct' : 'Check its permissions, and';
        throw new SourceError(`Cannot list the folder ${root}: ${messageOf(error)}. ${remedy} the path in dropped().`);
      }),
    async copy({ name, stamp: listed }, path): Promise<boolean> {
      const after = await copyFile(join(root, name), path)
        .then(() => stat(join(root, name)))
        .catch(unlessGone);
      return after !== undefined && stampOf(name, after) === listed;
    },
  };
}

async function bucketInbox(bucket: string, prefix: string): Promise<Inbox> {
  const { S3Store } = await import('../../../lake/store/s3.ts');
  const store = new S3Store(`s3://${bucket}`);
  return {
    async list(): Promise<Arrival[]> {
      const objects = await store.list(prefix).catch((error) => {
        const cause = `Cannot list s3://${bucket}/${prefix}: ${error.name}: ${messageOf(error)}`;
        if (error.$fault !== 'client') throw new SourceUnavailableError(`${cause}. Run again later.`);
        throw new SourceError(`${cause}. Check the bucket's name in dropped(), and that its policy allows reading.`);
      });
      return objects.map(({ key, size, modified }) => {
        const name = key.slice(prefix.length);
        return { name, bytes: size, modified, stamp: stamp(name, size, modified.getTime()) };
      });
    },
    async copy({ name, bytes }, path): Promise<boolean> {
      return (await store.localFile(prefix + name, path)) !== undefined && (await stat(path)).size === bytes;
    },
  };
}

function stamp(...facts: unknown[]): string {
  return fingerprint(facts).slice(0, 16);
}

/** A file can be moved away between two looks, and a link can lead nowhere. */
function unlessGone(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ELOOP') throw error;
}
