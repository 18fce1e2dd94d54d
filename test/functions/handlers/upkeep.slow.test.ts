import { describe, expect, it } from 'vitest';
import { gold } from '../../../functions/gold/gold.ts';
import { upkeep } from '../../../functions/handlers/upkeep.ts';
import { localExecution, planRun, type Run } from '../../../functions/ledger/run.ts';
import { withLake } from '../../../lake/lake.ts';
import { csv, docks } from '../../support/docks.ts';
import { DownloadingStore } from '../../support/downloading-store.ts';
import { intercepted, type Operation } from '../../support/faulty-store.ts';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';

const HEADER = 'id,area,bikes';
const strict = docks({ silver: { partitionBy: 'area' } });
const lenient = docks({ silver: { partitionBy: 'area' } }, { severities: { bikes_possible: 'warn' } });
const LOADED = 'a west 4, b south 2, c east 3, d north 5';

const saving = ({ method, key }: Operation) => method === 'create' && key.includes('/after-');

/** Three loads, in which `a` moves twice. Unreadable files between them make a replay take five passes. */
async function history() {
  const store = new DownloadingStore(temporaryFolder());
  const lake = testLake(strict, store);
  const failing = (file: string) => expect(lake.import(file)).rejects.toThrow();
  await failing(csv(HEADER, 'z,north,-1'));
  await lake.import(csv(HEADER, 'a,north,1', 'b,south,2'));
  await failing(temporaryFile('cut.json', '[{"id":'));
  await lake.import(csv(HEADER, 'a,east,1', 'c,east,3'));
  const beforeLast = new Date().toISOString();
  await failing(temporaryFile('cut.json', '[{"area":'));
  await lake.import(csv(HEADER, 'a,west,4', 'd,north,5'));

  const read: string[] = [];
  /** One call of the function, with no room to keep a draft, whose time runs out just after an operation. */
  const call = (dataset: typeof strict, run: Run, last: (operation: Operation) => boolean) => {
    const deadline = new AbortController();
    const timed = intercepted(store, async (operation, proceed) => {
      if (operation.key.startsWith('bronze/bikes/files/')) read.push(operation.key);
      const result = await proceed();
      if (last(operation)) deadline.abort(new Error('Out of time'));
      return result;
    });
    return withLake(timed, { signal: deadline.signal, room: 1 }, (open) => upkeep(open, dataset, run));
  };
  return {
    store,
    lake,
    read,
    beforeLast,
    call,
    /** Calls it as the state machine does, and then gold. */
    async execute(dataset: typeof strict, input: object, last = saving, between = async (_run: Run) => {}) {
      let run = planRun({ datasets: [dataset] }, { dataset: 'bikes', ...input }, localExecution());
      do {
        await between(run);
        run = await call(dataset, run, last);
      } while (run.more);
      return lake.use((open) => gold(open, dataset, run));
    },
    async docks() {
      const sql = `select string_agg(concat_ws(' ', id, area, bikes), ', ' order by id) as docks from silver.docks`;
      return (await lake.row(sql)).docks;
    },
  };
}

describe('a rebuild on the stack', () => {
  it('carries on each time that it runs out of time, past a load, and publishes only when it is whole', async () => {
    const { store, lake, read, execute, docks } = await history();
    const run = await execute(lenient, { rebuild: {} }, saving, async ({ slice }) => {
      if (slice !== 2) return;
      expect(await docks()).toBe(LOADED);
      expect(await store.list('bronze/bikes/admitted/')).toEqual([]);
      await lake.import(csv(HEADER, 'b,west,6'));
    });
    expect(run).toMatchObject({ kind: 'rebuild', slice: 3, rows: { read: 8 } });
    expect(read).toEqual([...new Set(read)]);
    expect(await docks()).toBe('a west 4, b west 6, c east 3, d north 5, z north -1');
    expect(await lake.row(`select bikes from areas where area = 'west'`)).toEqual({ bikes: 10 });
    // The first call decided this, and only the last may record it.
    expect(await store.list('bronze/bikes/admitted/')).toHaveLength(1);

    // The table needs nothing that was saved, and the next rebuild takes up none of it.
    const before = read.length;
    await execute(lenient, { rebuild: {} }, () => false);
    expect(read.length - before).toBe(7);
    for (const { key } of await store.list('silver/docks/_replay/')) await store.delete(key);
    await lake.import(csv(HEADER, 'c,south,7'));
    expect(await docks()).toBe('a west 4, b west 6, c south 7, d north 5, z north -1');
  });

  it('fails if a call gets nowhere, and starts again if what it saved is gone', async () => {
    const { store, call, docks } = await history();
    const run = planRun({ datasets: [strict] }, { dataset: 'bikes', rebuild: {} }, localExecution());
    await expect(call(strict, run, ({ key }) => key.includes('/files/'))).rejects.toThrow('Out of time');
    const paused = await call(strict, run, saving);
    const saved = await store.list('silver/docks/_replay/');
    for (const { key } of saved.filter((each) => !each.key.includes('/after-'))) await store.delete(key);
    expect(await call(strict, paused, () => false)).toMatchObject({ more: false, rows: { read: 6 } });
    expect(await docks()).toBe(LOADED);
  });
});

it('restores from the tables and from bronze, and lifts, however often time runs out', async () => {
  const { store, lake, beforeLast, execute, docks, read } = await history();
  const restored = 'a east 1, b south 2, c east 3';
  await execute(strict, { restore: { to: beforeLast } });
  expect([await docks(), read]).toEqual([restored, []]);

  const entering = ({ method, key }: Operation) => method === 'create' && key.includes('/journal/');
  expect(await execute(strict, { restore: 'lift' }, entering)).toMatchObject({ kind: 'restore', slice: 2 });
  expect(await docks()).toBe(LOADED);

  for (const { key } of await store.list('silver/docks/area=east/')) if (key.includes('v2-')) await store.delete(key);
  await expect(execute(strict, { restore: { to: beforeLast } })).rejects.toThrow('add --replay');
  expect((await execute(strict, { restore: { to: beforeLast, replay: true } })).slice).toBeGreaterThan(1);
  expect(await docks()).toBe(restored);
  expect(await lake.rows('select area from areas order by area')).toEqual([{ area: 'east' }, { area: 'south' }]);
});

it.each([{ rebuild: true }, { restore: {} }, { rebuild: {}, restore: 'lift' }, { rebuild: {}, from: '2024-01-01' }])(
  'explains the input %j',
  (input) => {
    expect(() => planRun({ datasets: [strict] }, { dataset: 'bikes', ...input }, localExecution())).toThrow(
      'write one of',
    );
  },
);
