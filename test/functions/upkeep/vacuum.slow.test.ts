import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import type { ObjectStore } from '../../../lake/store/store.ts';
import { committing, failingAt, intercepted, isWrite, overtakenAt } from '../../support/faulty-store.ts';
import { FIRST, modelOf, SECOND, salesLake, THIRD } from '../../support/sales.ts';

const DAY = 86_400_000;

const letDaysPass = (days: number) =>
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * DAY, shouldAdvanceTime: true });

afterEach(() => vi.useRealTimers());

describe('vacuum', () => {
  it('removes what its dry run lists, and never bronze or a log', async () => {
    const lake = salesLake();
    const first = await lake.load(FIRST);
    await lake.load(SECOND);
    const before = await lake.keys('');
    const listed = (await lake.vacuum({ retainHours: 0, dryRun: true })).files.map(({ key }) => key);
    expect(await lake.keys('')).toEqual(before);
    expect(listed.filter((key) => /^bronze|_delta_log/.test(key))).toEqual([]);

    await lake.vacuum();
    expect(await lake.keys('')).toEqual(before.filter((key) => !listed.includes(key)));
    expect(await lake.keys('silver/sales/year=2024/')).toEqual(
      [/\.keys$/, /\.parquet$/].map((end) => expect.stringMatching(end)),
    );
    await lake.holds(FIRST, SECOND);
    await expect(lake.content(first)).rejects.toThrow(/is missing.*vacuumed. Ask for a later time/);
  });

  it('keeps every version that was current in the last seven days, however old its files', async () => {
    const lake = salesLake();
    const first = await lake.load(FIRST);
    letDaysPass(30);
    const second = await lake.load(SECOND);
    letDaysPass(6.9);
    await lake.load(THIRD);
    await lake.vacuum({});
    expect(await lake.content(first)).toEqual(modelOf(FIRST));
    letDaysPass(0.2);
    await lake.vacuum({});
    await expect(lake.content(first)).rejects.toThrow('vacuumed');
    expect(await lake.content(second)).toEqual(modelOf(FIRST, SECOND));
  });

  it("removes a dead writer's files once they can no longer be committed", async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    await expect(salesLake(failingAt(lake.store, committing('silver/shops'))).load(SECOND)).rejects.toThrow('Injected');
    const files = async () => (await lake.keys('silver/shops/')).filter((key) => key.endsWith('.parquet'));
    await lake.vacuum();
    expect(await files()).toHaveLength(2);
    await lake.run();
    await lake.vacuum();
    expect(await files()).toHaveLength(1);
  });

  it("gives another engine's files and unfinished writes a day, and leaves a user's notes alone", async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    const plant = (key: string, days: number) => {
      const [path, time] = [join(lake.folder, key), new Date(Date.now() - days * DAY)];
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, 'synthetic');
      utimesSync(path, time, time);
      return key;
    };
    const gone = [plant('gold/takings/part-old.parquet', 2), plant('.unfinished/old', 2)];
    const kept = [
      plant('gold/takings/part-new.parquet', 0.5),
      plant('.unfinished/new', 0.5),
      plant('gold/takings/notes', 9),
    ];
    await lake.vacuum();
    expect((await lake.keys('')).filter((key) => [...gone, ...kept].includes(key))).toEqual(kept.sort());
  });
});

describe('vacuum with no retention, racing a writer', () => {
  it('never takes a file that a load, a restore or a rebuild needs, before any of their writes', async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    let removed = 0;
    const racing = salesLake(
      intercepted(lake.store, async (operation, proceed) => {
        if (isWrite(operation) && /^(silver|gold)/.test(operation.key)) removed += (await lake.vacuum()).files.length;
        return proceed();
      }),
    );
    const good = await racing.load(SECOND);
    await racing.load(THIRD);
    await racing.restore(good, true);
    await racing.rebuild();
    await lake.holds(FIRST, SECOND);
    expect(removed).toBeGreaterThan(20);
  });

  it('does not spoil a restore by taking the old files just after it has found them', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    await salesLake(overtakenAt(lake.store, committing('silver/sales'), () => lake.vacuum())).restore(good);
    await lake.holds(FIRST);
  });

  it.each(['silver/sales/', 'ops/runs/'])('makes a run read again when a file in %s goes from under it', async (at) => {
    const lake = salesLake();
    await lake.load(FIRST);
    let raced = false;
    const store: ObjectStore = intercepted(lake.store, async ({ method, key }, proceed) => {
      const result = await proceed();
      if (raced || method !== 'localFile' || !key.startsWith(at) || !key.endsWith('.parquet')) return result;
      raced = true;
      await lake.load(THIRD);
      await lake.vacuum();
      return result;
    });
    await salesLake(store).load(SECOND);
    expect(raced).toBe(true);
    await lake.holds(FIRST, SECOND, THIRD);
  });
});
