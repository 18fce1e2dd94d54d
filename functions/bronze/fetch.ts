import type { Dataset } from '../../lake/dataset/dataset.ts';
import { droppedOptionsOf } from '../../lake/dataset/dropped.ts';
import { checkOptions, KEEP, RESULT } from '../../lake/dataset/shape-source.ts';
import type { FetchContext, FetchResult, KeepOptions, PagedFetch, SourceResponse } from '../../lake/dataset/source.ts';
import { addressInUse } from '../../lake/http/address.ts';
import { createClient } from '../../lake/http/client.ts';
import { TOLERANCE_MS } from '../../lake/http/clock.ts';
import { jsonIn } from '../../lake/http/response.ts';
import { sleep } from '../../lake/http/sleep.ts';
import { onSourceTime, type Timed } from '../../lake/http/source-time.ts';
import type { Lake } from '../../lake/lake.ts';
import { DatasetError, SourceUnavailableError } from '../../lake/support/errors.ts';
import { sha256, sha256OfFile } from '../../lake/support/hash.ts';
import { errorInPlaceOfRecords } from '../../lake/support/stated-error.ts';
import type { LandedFile, Manifest } from '../ledger/manifest.ts';
import type { Run } from '../ledger/run.ts';
import { collect } from './dropped/collect.ts';
import type { Arrival } from './dropped/inbox.ts';
import { land } from './land.ts';

/** A slice starts no new work after this, which leaves a 900 s Lambda time for the last request's retries. */
const SLICE_MS = 240_000;

/** A larger body is not an error message, and is not parsed to find out. */
const LARGEST_ERROR_BYTES = 65_536;

export type Fetched = Pick<Manifest, 'files' | 'cursor' | 'more' | 'failure' | 'warnings'>;

/** What a fetch and a collection of dropped files both work with. */
type Basics = Omit<FetchContext, keyof Timed | 'keep'>;

/** Calls the dataset's source for one slice, and lands what it keeps. */
export async function fetchSlice(lake: Lake, dataset: Dataset, run: Run, cursor: unknown): Promise<Fetched> {
  const { name, source } = dataset;
  const url = addressInUse(dataset);
  const began = Date.now();
  const label = `${name}: fetching`;
  lake.reporter.progress(label);

  const batchOf = async (fetch: (basics: Basics, files: LandedFile[]) => Promise<unknown>): Promise<Fetched> => {
    const files: LandedFile[] = [];
    const warnings: string[] = [];
    const basics: Basics = {
      cursor,
      range: run.from ? { from: new Date(run.from), to: run.to ? new Date(run.to) : undefined } : undefined,
      outOfTime: () => Date.now() - began > SLICE_MS,
      sleep: (milliseconds) => sleep(milliseconds, lake.signal),
      warn: (message) => void warnings.push(message),
      progress: (done, total) => lake.reporter.progress(label, done, total),
    };
    const { step, more, failure } = checked(dataset, await fetch(basics, files));
    return { files, cursor: step, more, failure, warnings };
  };

  const options = droppedOptionsOf(source);
  if (options) {
    return batchOf((basics, files) => {
      const keepFile = async (file: Arrival, path: string): Promise<void> =>
        void files.push(await landArrival(lake, name, file, path, basics.warn));
      return collect(lake, dataset, { ...basics, location: url, options, keepFile });
    });
  }

  refusePartialSnapshots(dataset);
  const keylessTable = dataset.silver.find(({ merge }) => merge.mode === 'append')?.name;
  const client = createClient({ ...source, url }, { signal: lake.signal });
  const fetched = await onSourceTime(client, began, (timed) =>
    batchOf((basics, files) => {
      const keep: FetchContext['keep'] = async (...kept) => void files.push(await landResponse(lake, name, ...kept));
      return source.fetch(Object.assign(timed, basics, { keep, keylessTable }));
    }),
  );
  const { warning } = client.clock;
  return warning ? { ...fetched, warnings: [warning, ...(fetched.warnings ?? [])] } : fetched;
}

function landResponse(
  lake: Lake,
  dataset: string,
  response: SourceResponse,
  options: KeepOptions = {},
): Promise<LandedFile> {
  // `responses.map(keep)` passes an index.
  if (typeof options !== 'number') checkOptions('keep()', KEEP, options);
  refuseErrorPage(response);
  const { url: origin, body, requestedAt } = response;
  const file = { origin, capturedAt: requestedAt.toISOString(), bytes: body.length, sha256: sha256(body) };
  return land(lake, dataset, body, { ...file, tags: options.tags });
}

async function landArrival(
  lake: Lake,
  dataset: string,
  { name, bytes, modified }: Arrival,
  path: string,
  warn: Basics['warn'],
): Promise<LandedFile> {
  // A capture from the future would outrank every later one.
  const isAhead = +modified > Date.now() + TOLERANCE_MS;
  if (isAhead)
    warn(`${name} is dated in the future, so it was captured as of now. Check its writer's clock, and this one.`);
  const capturedAt = (isAhead ? new Date() : modified).toISOString();
  return land(lake, dataset, { file: path }, { origin: name, capturedAt, bytes, sha256: await sha256OfFile(path) });
}

function checked({ name }: Dataset, result: unknown): FetchResult {
  // As from `return Promise.all(responses.map(keep))`.
  if (!result || (Array.isArray(result) && result.every((one) => one === undefined))) return {};
  checkOptions(`The result of the fetch of ${name}`, RESULT, result);
  return result;
}

/** It would load as no rows, and the cursor would move past the rows that it should have held. */
function refuseErrorPage(response: SourceResponse): void {
  const error = response.body.length <= LARGEST_ERROR_BYTES && errorInPlaceOfRecords(jsonIn(response));
  if (!error) return;
  throw new SourceUnavailableError(
    `${response.url} has no records, and ${error}. Run again later, and check the request if this goes on.`,
  );
}

function refusePartialSnapshots({ name, source, silver }: Dataset): void {
  const table = (source.fetch as PagedFetch).isIncremental && silver.find(({ merge }) => merge.mode === 'snapshot');
  if (!table) return;
  throw new DatasetError(
    `Dataset ${name} fetches only what is new, which would replace all of the snapshot table silver.${table.name}. ` +
      `Leave "since" out, or give the table merge: { mode: 'upsert' }.`,
  );
}
