import { basename } from 'node:path';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { InputError } from '../../lake/support/errors.ts';
import { fingerprint, sha256, sha256OfFile } from '../../lake/support/hash.ts';
import { Journal } from '../ledger/journal.ts';
import type { Entry, LandedFile, Manifest } from '../ledger/manifest.ts';
import { isGoldHeldBack } from '../ledger/ops-runs.ts';
import { isLeftOut, type SilverProgress, silverProgress } from '../ledger/progress.ts';
import { checkSchemas } from '../ledger/provision.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { land } from './land.ts';
import { filesAt, type SavedFile } from './saved-files.ts';

export interface Import {
  /** Files, folders to take every file from, and web addresses. */
  readonly files: readonly string[];
  /** @default what each file says, else now */
  readonly asOf?: Date;
  readonly synthetic?: boolean;
}

const ADDRESS = /^https?:\/\//i;

/** Lands saved files as one batch. The same bytes with the same `asOf` are the same batch, under any names. */
export async function landImport(lake: Lake, dataset: Dataset, run: Run, request: Import): Promise<Run> {
  const addresses = request.files.filter((path) => ADDRESS.test(path));
  const saved = (await Promise.all(request.files.filter((path) => !ADDRESS.test(path)).map(filesAt))).flat();
  if (saved.length + addresses.length === 0) {
    throw new InputError(`There are no files in ${request.files.join(', ')}. Name a folder that has some.`);
  }
  await checkSchemas(lake, dataset);
  await lake.start();

  const progress = await silverProgress(lake, dataset);
  const now = new Date();
  const captured = request.asOf ?? afterEarlierCaptures(now, progress);
  const files = await landFiles(lake, dataset, saved, captured.toISOString());
  for (const address of addresses) files.push(await landAddress(lake, dataset, address, captured.toISOString()));

  const manifest: Manifest = {
    kind: 'batch',
    id: fingerprint([[...new Set(files.map((file) => file.sha256))].sort(), request.asOf]),
    runId: run.runId,
    startedAt: run.startedAt,
    slice: 0,
    landedAt: now.toISOString(),
    filesTellTime: !request.asOf,
    synthetic: request.synthetic,
    files,
  };
  const journal = new Journal(lake.store, dataset.name);
  const first = await journal.append(manifest, progress.applied);
  const isDue = first.runId !== run.runId && (await isDueAgain(lake, dataset, first, progress));
  const batch = isDue ? await journal.append(manifest, progress.applied, first.number) : first;

  const isAhead = !request.asOf && captured.getTime() > now.getTime() + 60_000;
  return withWarnings({ ...run, kind: 'import', entry: batch.number }, [
    ...(isDue && isLeftOut(progress.state, first.number)
      ? ['A restore had left these files out, and they are loaded again.']
      : []),
    ...(isAhead
      ? [
          `An earlier load is dated ${progress.state.clockedAt}, which is ahead of this clock, so these files are dated just after it. Check the clock.`,
        ]
      : []),
  ]);
}

/** Files that are imported now are newer than those loaded before, whatever the clocks say. */
function afterEarlierCaptures(now: Date, { state }: SilverProgress): Date {
  return state.clockedAt && state.clockedAt >= now.toISOString() ? new Date(Date.parse(state.clockedAt) + 1) : now;
}

/** The same files again are a repeat, unless they are not loaded, or are meant to displace a load that gold refused. */
async function isDueAgain(
  lake: Lake,
  dataset: Dataset,
  { number }: Entry,
  { applied, state }: SilverProgress,
): Promise<boolean> {
  const journal = new Journal(lake.store, dataset.name);
  if (isLeftOut(state, number) || (await journal.verdict(number))?.error) return true;
  if ((await journal.rulings()).skipped.has(number)) return true;
  return number < applied && isGoldHeldBack(lake, dataset.name);
}

function landFiles(
  lake: Lake,
  { name }: Dataset,
  saved: readonly SavedFile[],
  capturedAt: string,
): Promise<LandedFile[]> {
  let landed = 0;
  const landOne = async ({ path, bytes }: SavedFile): Promise<LandedFile> => {
    const file = { origin: basename(path), capturedAt, bytes, sha256: await sha256OfFile(path) };
    lake.reporter.progress(`${name}: landing files`, landed++, saved.length);
    return land(lake, name, { file: path }, file);
  };
  return mapConcurrently(saved, landOne, 4);
}

/** The query is left out of the manifest, since it may hold a secret. */
async function landAddress(lake: Lake, { name }: Dataset, url: string, capturedAt: string): Promise<LandedFile> {
  const { createClient } = await import('../../lake/http/client.ts');
  const { body } = await createClient({ url }, { signal: lake.signal }).get('');
  return land(lake, name, body, {
    origin: url.replace(/[?#].*/s, ''),
    capturedAt,
    bytes: body.length,
    sha256: sha256(body),
  });
}
