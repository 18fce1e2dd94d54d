import { readdirSync, watch } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { importFiles } from '../../functions/pipeline.ts';
import { withLake } from '../../lake/lake.ts';
import { UNFINISHED } from '../../lake/store/folder.ts';
import { committing, overtakenAt } from '../support/faulty-store.ts';
import { temporaryFile } from '../support/lake.ts';
import { FIRST, sales, salesLake } from '../support/sales.ts';
import { modelOf, quakeLake, rivalBatches, SEED } from './quakes.ts';

/** An import makes more changes than this to the folder of unfinished writes. */
const CHANGES = 100;

/** Sends a signal to each of some imports at a seeded moment, checks the lake, and lets a second import finish. */
async function interruptImports(signal: NodeJS.Signals, rounds: number) {
  const lake = quakeLake();
  const batches = rivalBatches(rounds + 1);
  await lake.import(batches[0]!.file);
  // Moments are counted in writes rather than seconds, so that they fall within the work on any machine.
  const moment = fc.noBias(fc.record({ changes: fc.integer({ min: 1, max: CHANGES }), delayMs: fc.nat(20) }));
  const endings = [];
  for (const [round, { changes, delayMs }] of fc.sample(moment, { seed: SEED, numRuns: rounds }).entries()) {
    const loaded = batches.slice(0, round + 2);
    const { file } = loaded.at(-1)!;
    const { child, ended } = lake.start(['import', 'earthquakes', file]);
    let seen = 0;
    const watcher = watch(join(lake.folder, UNFINISHED), () => {
      if (++seen === changes) setTimeout(() => child.kill(signal), delayMs);
    });
    endings.push(await ended.finally(() => watcher.close()));
    await lake.expectWhole(modelOf(loaded.slice(0, -1)), modelOf(loaded));
    await lake.import(file);
    await lake.expectLoaded(loaded);
  }
  return { lake, endings };
}

it('kill -9 at random moments leaves whole tables, the next import finishes the work, and the next command tidies up', async () => {
  const { lake, endings } = await interruptImports('SIGKILL', 8);
  const killed = endings.filter(({ signal }) => signal === 'SIGKILL').length;
  console.log(`kill -9: ${killed} of ${endings.length} imports were killed before they ended.`);
  expect(killed).toBeGreaterThan(endings.length / 2);
  // Only real commands share the killed ones' temporary folder.
  await lake.command('status');
  expect(readdirSync(lake.scratch).filter((name) => name.startsWith('lakesmith-'))).toEqual([]);
});

it('Ctrl-C says so, records the run as failed, and leaves no scratch files', async () => {
  const { lake, endings } = await interruptImports('SIGINT', 4);
  const interrupted = endings.filter(({ status }) => status !== 0);
  expect(interrupted.length).toBeGreaterThanOrEqual(endings.length / 2);
  for (const ending of interrupted)
    expect(ending).toMatchObject({ status: 130, stderr: expect.stringContaining('Interrupted.') });
  expect(await lake.rows(`select distinct status, error from ops.runs where status <> 'succeeded'`)).toEqual([
    { status: 'failed', error: 'It was interrupted.' },
  ]);
  expect(readdirSync(lake.scratch).filter((name) => name.startsWith('lakesmith-'))).toEqual([]);
  expect(readdirSync(join(lake.folder, UNFINISHED))).toEqual([]);
});

it('Ctrl-C during the last commit still records that the run succeeded', async () => {
  const [lake, stop] = [salesLake(), new AbortController()];
  await lake.load({ shops: FIRST.shops });
  const store = overtakenAt(lake.store, committing('gold/takings'), () => stop.abort());
  const files = [temporaryFile('sales.json', FIRST.sales)];
  await withLake(store, { signal: stop.signal }, (open) => importFiles(open, sales(), { files }));
  expect(stop.signal.aborted).toBe(true);
  expect(await lake.rows('select distinct status from ops.runs')).toEqual([{ status: 'succeeded' }]);
});
