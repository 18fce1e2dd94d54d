import type { Dataset } from '../../lake/dataset/dataset.ts';
import { checkOptions, KEEP, RESULT } from '../../lake/dataset/shape-source.ts';
import type { FetchContext, FetchResult, PagedFetch, SourceResponse } from '../../lake/dataset/source.ts';
import { type Client, createClient } from '../../lake/http/client.ts';
import { TOLERANCE_MS } from '../../lake/http/clock.ts';
import { jsonIn } from '../../lake/http/response.ts';
import { sleep } from '../../lake/http/sleep.ts';
import type { Lake } from '../../lake/lake.ts';
import { DatasetError, SourceUnavailableError } from '../../lake/support/errors.ts';
import { sha256 } from '../../lake/support/hash.ts';
import { errorInPlaceOfRecords } from '../../lake/support/stated-error.ts';
import type { LandedFile, Manifest } from '../ledger/manifest.ts';
import type { Run } from '../ledger/run.ts';
import { land } from './land.ts';

/** A slice starts no new work after this, which leaves a 900 s Lambda time for the last request's retries. */
const SLICE_MS = 240_000;

/** A larger body is not an error message, and is not parsed to find out. */
const LARGEST_ERROR_BYTES = 65_536;

export type Fetched = Pick<Manifest, 'files' | 'cursor' | 'more' | 'failure' | 'warnings'>;

type Timed = Pick<FetchContext, 'now' | 'get'>;

/** Calls the dataset's source for one slice, and lands what it keeps. */
export async function fetchSlice(lake: Lake, dataset: Dataset, run: Run, cursor: unknown): Promise<Fetched> {
  refusePartialSnapshots(dataset);
  const url = process.env[`LAKESMITH_${dataset.name.toUpperCase()}_URL`] || dataset.source.url;
  const client = createClient({ ...dataset.source, url }, { signal: lake.signal });
  const began = Date.now();
  const label = `${dataset.name}: fetching`;
  lake.reporter.progress(label);

  return onSourceTime(client, began, async (timed) => {
    const files: LandedFile[] = [];
    const warnings: string[] = [];
    const rest: Omit<FetchContext, keyof Timed> = {
      cursor,
      range: run.from ? { from: new Date(run.from), to: run.to ? new Date(run.to) : undefined } : undefined,
      async keep(response, options = {}): Promise<void> {
        // `responses.map(keep)` passes an index.
        if (typeof options !== 'number') checkOptions('keep()', KEEP, options);
        refuseErrorPage(response);
        const { url: origin, body, requestedAt } = response;
        const file = { origin, capturedAt: requestedAt.toISOString(), bytes: body.length, sha256: sha256(body) };
        files.push(await land(lake, dataset.name, body, { ...file, tags: options.tags }));
      },
      outOfTime: () => Date.now() - began > SLICE_MS,
      sleep: (milliseconds) => sleep(milliseconds, lake.signal),
      warn: (message) => void warnings.push(message),
      progress: (done, total) => lake.reporter.progress(label, done, total),
    };
    const { step, more, failure } = checked(dataset, await dataset.source.fetch(Object.assign(timed, rest)));
    if (client.clock.warning) warnings.unshift(client.clock.warning);
    return { files, cursor: step, more, failure, warnings };
  });
}

/**
 * Only an answer shows the source's time, and by then a fetch may have planned its requests and its cursor on a wrong
 * `now`. Such a fetch is broken off, and made once more.
 */
async function onSourceTime(client: Client, began: number, work: (timed: Timed) => Promise<Fetched>): Promise<Fetched> {
  const { clock } = client;
  let told: Date | undefined;
  const wasMisled = (): boolean => told !== undefined && Math.abs(+told - +clock.at(began)) > TOLERANCE_MS;
  const breakOffIfMisled = (): void => {
    if (wasMisled()) throw new Error("The fetch starts again, on the source's clock.");
  };
  try {
    const fetched = await work({
      get now(): Date {
        told ??= clock.at(began);
        return told;
      },
      async get(path, options): Promise<SourceResponse> {
        breakOffIfMisled();
        return client.get(path, options).finally(breakOffIfMisled);
      },
    });
    if (!wasMisled()) return fetched;
  } catch (error) {
    if (!wasMisled()) throw error;
  }
  return work({ now: clock.at(began), get: client.get });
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
