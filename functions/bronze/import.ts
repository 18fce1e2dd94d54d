import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { MAX_FILE_BYTES, mebibytes } from '../../lake/read/limits.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { codeOf, InputError } from '../../lake/support/errors.ts';
import { fingerprint, sha256OfFile } from '../../lake/support/hash.ts';
import { Journal } from '../ledger/journal.ts';
import type { Manifest } from '../ledger/manifest.ts';
import { silverProgress } from '../ledger/progress.ts';
import { checkSchemas } from '../ledger/provision.ts';
import type { Run } from '../ledger/run.ts';
import { land } from './land.ts';

export interface Import {
  /** Files, and folders to take every file from. */
  readonly files: readonly string[];
  /** @default what each file says, else now */
  readonly asOf?: Date;
  readonly synthetic?: boolean;
}

interface SavedFile {
  readonly path: string;
  readonly bytes: number;
}

/** What operating systems and spreadsheets leave in a folder. */
const LITTER = /^(\.|~\$|__MACOSX$|Thumbs\.db$|desktop\.ini$)/i;

/** Lands saved files as one batch. The same bytes with the same `asOf` are the same batch, under any names. */
export async function landImport(lake: Lake, dataset: Dataset, run: Run, request: Import): Promise<Run> {
  const saved = (await Promise.all(request.files.map(filesAt))).flat();
  if (saved.length === 0)
    throw new InputError(`There are no files in ${request.files.join(', ')}. Name a folder that has some.`);
  await checkSchemas(lake, dataset);
  await lake.start();

  const landedAt = new Date().toISOString();
  const capturedAt = request.asOf?.toISOString() ?? landedAt;
  let landed = 0;
  const files = await mapConcurrently(
    saved,
    async ({ path, bytes }) => {
      const file = { origin: basename(path), capturedAt, bytes, sha256: await sha256OfFile(path) };
      lake.reporter.progress(`${dataset.name}: landing files`, landed++, saved.length);
      return land(lake, dataset.name, { file: path }, file);
    },
    4,
  );

  const { runId, startedAt } = run;
  const id = fingerprint([[...new Set(files.map((file) => file.sha256))].sort(), request.asOf]);
  const origin = { runId, startedAt, slice: 0, landedAt, filesTellTime: !request.asOf, synthetic: request.synthetic };
  const manifest: Manifest = { kind: 'batch', id, ...origin, files };

  const journal = new Journal(lake.store, dataset.name);
  const { applied } = await silverProgress(lake, dataset);
  let batch = await journal.append(manifest, applied);
  const failedBefore = batch.runId !== runId && (await journal.verdict(batch.number))?.error;
  if (failedBefore) batch = await journal.append(manifest, applied, batch.number);
  return { ...run, kind: 'import', entry: batch.number };
}

async function filesAt(path: string): Promise<SavedFile[]> {
  const found = await stat(path).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
    throw new InputError(`${path} does not exist. Check the path.`);
  });
  if (found.isDirectory()) {
    const names = (await readdir(path)).filter((name) => !LITTER.test(name)).sort();
    return (await Promise.all(names.map((name) => filesAt(join(path, name))))).flat();
  }
  if (!found.isFile()) throw new InputError(`${path} is a pipe or a device. Save it as a file, and import that.`);
  if (found.size > MAX_FILE_BYTES) {
    const [size, limit] = [found.size, MAX_FILE_BYTES].map(mebibytes);
    throw new InputError(`${path} is ${size}, over the limit of ${limit} for one file. Split it into smaller files.`);
  }
  return [{ path, bytes: found.size }];
}
