import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { fingerprint } from '../../lake/support/hash.ts';
import { Journal } from '../ledger/journal.ts';
import type { Batch, Manifest } from '../ledger/manifest.ts';
import { startRun } from '../ledger/ops-runs.ts';
import { silverProgress } from '../ledger/progress.ts';
import { checkSchemas } from '../ledger/provision.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import type { Fetched } from './fetch.ts';

/** Fetches one slice and records it as a batch. A slice that already has its batch is not fetched again. */
export async function bronze(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  if (run.slice === 0) {
    await checkSchemas(lake, dataset);
    await startRun(lake, run);
  }
  if (run.kind === 'import') return { ...run, slice: 1 };

  const journal = new Journal(lake.store, dataset.name);
  const { applied, state } = await silverProgress(lake, dataset);
  const id = fingerprint([run.runId, run.slice]);
  const earlier = (await journal.find(id, applied)) as Batch | undefined;
  if (earlier && !(await journal.verdict(earlier.number))?.error) return following(run, earlier, earlier.number);

  const { fetchSlice } = await import('./fetch.ts');
  const fetched = await fetchSlice(lake, dataset, run, state.cursor);
  if (fetched.files.length === 0 && fetched.cursor === undefined) return following(run, fetched, undefined);

  const { runId, startedAt, slice } = run;
  const manifest: Manifest = {
    kind: 'batch',
    id,
    runId,
    startedAt,
    slice,
    landedAt: new Date().toISOString(),
    basis: applied,
    ...fetched,
  };
  const batch = (await journal.append(manifest, applied, earlier?.number)) as Batch;
  return following(run, batch, batch.number);
}

function following(run: Run, { more = false, failure, warnings = [] }: Fetched, entry: number | undefined): Run {
  // With no batch the cursor cannot move, so another slice would be this one again.
  const next = { slice: run.slice + 1, entry, more: more && entry !== undefined, failure: failure ?? run.failure };
  return withWarnings({ ...run, ...next }, warnings);
}
