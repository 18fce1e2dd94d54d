import type { Dataset } from '../../lake/dataset/dataset.ts';
import { createClient } from '../../lake/http/client.ts';
import { sleep } from '../../lake/http/sleep.ts';
import type { Lake } from '../../lake/lake.ts';
import { sha256 } from '../../lake/support/hash.ts';
import type { LandedFile, Manifest } from '../ledger/manifest.ts';
import type { Run } from '../ledger/run.ts';
import { land } from './land.ts';

/** A slice starts no new work after this, which leaves a 900 s Lambda time for the last request's retries. */
const SLICE_MS = 240_000;

export type Fetched = Pick<Manifest, 'files' | 'cursor' | 'more' | 'failure' | 'warnings'>;

/** Calls the dataset's source for one slice, and lands what it keeps. */
export async function fetchSlice(lake: Lake, dataset: Dataset, run: Run, cursor: unknown): Promise<Fetched> {
  const url = process.env[`LAKESMITH_${dataset.name.toUpperCase()}_URL`] || dataset.source.url;
  const client = createClient({ ...dataset.source, url }, { signal: lake.signal });
  const now = new Date();
  const files: LandedFile[] = [];
  const warnings: string[] = [];
  const label = `${dataset.name}: fetching`;
  lake.reporter.progress(label);

  const result = await dataset.source.fetch({
    cursor,
    range: run.from ? { from: new Date(run.from), to: run.to ? new Date(run.to) : undefined } : undefined,
    now,
    get: (path, options) => client.get(path, options),
    async keep({ url: origin, body, requestedAt }): Promise<void> {
      const file = { origin, capturedAt: requestedAt.toISOString(), bytes: body.length, sha256: sha256(body) };
      files.push(await land(lake, dataset.name, body, file));
    },
    outOfTime: () => Date.now() - now.getTime() > SLICE_MS,
    sleep: (milliseconds) => sleep(milliseconds, lake.signal),
    warn: (message) => void warnings.push(message),
    progress: (done, total) => lake.reporter.progress(label, done, total),
  });
  return { files, cursor: result?.step, more: result?.more, failure: result?.failure, warnings };
}
