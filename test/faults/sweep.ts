import { linkSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { vacuum } from '../../functions/upkeep/vacuum.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { type Lake, withLake } from '../../lake/lake.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import type { ObjectStore } from '../../lake/store/store.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { failingAt, intercepted, isWrite, type Operation } from '../support/faulty-store.ts';
import { temporaryFolder } from '../support/lake.ts';
import { observer } from './observe.ts';

export interface Sweep {
  name: string;
  dataset: Dataset;
  /** The lake to start from. It is copied for each point. */
  prepared: string;
  work(lake: Lake): Promise<unknown>;
  /** What comes after the fault. @default the same work again */
  recover?(lake: Lake): Promise<unknown>;
  /** Holds the lake that undisturbed work leaves against the model. */
  expectModel(folder: string): Promise<unknown>;
}

const AT_ONCE = 3;

/**
 * Fails each store operation of some work in turn. At every point each table must read as it did before the work or as
 * it does after, and recovery must reach the rows of the undisturbed work.
 */
export async function sweep({ name, dataset, prepared, work, recover = work, expectModel }: Sweep) {
  const root = temporaryFolder();
  let copies = 0;
  const copyOf = (folder: string) => linkTree(folder, join(root, String(copies++)));
  const on = (store: ObjectStore | string, task: Sweep['work']) => withLake(store, { engine: { threads: 1 } }, task);
  const observe = await observer(dataset);

  // A dead process changes nothing more, so a death at any operation leaves one of these copies, taken after each write.
  const undisturbed = copyOf(prepared);
  const deaths = [{ point: 'death before the first write', folder: copyOf(prepared) }];
  const operations: (Operation & { label: string })[] = [];
  const labelOf = labeller();
  let writing: Promise<unknown> = Promise.resolve();
  const recording = intercepted(new FolderStore(undisturbed), (operation, proceed) => {
    const label = labelOf(operation);
    operations.push({ ...operation, label });
    if (!isWrite(operation)) return proceed();
    writing = writing.then(proceed).finally(() => {
      deaths.push({ point: `death after ${label}`, folder: copyOf(undisturbed) });
    });
    return writing;
  });
  await on(recording, work);
  await expectModel(undisturbed);
  const [before, after] = [await observe.tables(prepared), await observe.tables(undisturbed)];
  expect(after).not.toEqual(before);

  // Most failed reads leave a lake that another point has left already, and it need not be recovered again.
  const recovered = new Set<string>();
  async function check(folder: string) {
    for (const [table, rows] of Object.entries(await observe.tables(folder)))
      expect([before[table], after[table]], `${table} is a whole version`).toContainEqual(rows);
    const keys = (await new FolderStore(folder).list('')).map(({ key }) => withoutIds(key));
    const state = keys
      .filter((key) => !key.startsWith('ops/runs/'))
      .sort()
      .join();
    if (recovered.has(state)) return;
    recovered.add(state);
    await on(folder, async (lake) => {
      await vacuum(lake, [dataset], { retainHours: 0 });
      await recover(lake);
    });
    expect(await observe.tables(folder)).toEqual(after);
    await observe.expectAccounts(folder);
  }
  async function attempt(point: string, folder: string, fail?: () => Promise<void>) {
    try {
      await fail?.();
      await check(folder);
      rmSync(folder, { recursive: true });
    } catch (error) {
      throw Object.assign(error as Error, { message: `${name}, ${point}: ${messageOf(error)}` });
    }
  }
  await mapConcurrently(deaths, ({ point, folder }) => attempt(point, folder), AT_ONCE);

  // A read has no effect to lose, so it has one moment to fail at.
  const failures = operations.flatMap((operation) =>
    (isWrite(operation) ? (['before', 'after'] as const) : (['before'] as const)).map((moment) => ({
      ...operation,
      moment,
    })),
  );
  await mapConcurrently(
    failures,
    ({ label, moment }) => {
      const folder = copyOf(prepared);
      return attempt(`failure ${moment} ${label}`, folder, async () => {
        const labelOf = labeller();
        let reached = false;
        const isPoint = (operation: Operation) => (reached = labelOf(operation) === label);
        const store = failingAt(new FolderStore(folder), isPoint, { moment, fatal: false });
        const error = await on(store, work).then(() => undefined, messageOf);
        expect(reached, 'the fault was reached').toBe(true);
        // Work may shrug a fault off, but only by finishing. Otherwise it must tell of that very fault.
        if (error === undefined) expect(await observe.tables(folder)).toEqual(after);
        else expect(error).toBe('Injected fault');
      });
    },
    AT_ONCE,
  );
  console.log(
    `${name}: ${failures.length + deaths.length} points tried in ${operations.length} store operations ` +
      `(${failures.length} passing failures, ${deaths.length} deaths), leaving ${recovered.size} different lakes.`,
  );
}

const withoutIds = (key: string) => key.replace(/[\da-f]{8}-[\da-f-]{27}|(?<=batches\/)[^/]+/, '*');

/** Names operations alike in every run, although concurrent ones come in any order and new files have random names. */
function labeller() {
  const counts = new Map<string, number>();
  return ({ method, key }: Operation) => {
    const label = `${method} ${withoutIds(key)}`;
    counts.set(label, (counts.get(label) ?? 0) + 1);
    return `${label} #${counts.get(label)}`;
  };
}

/** A lake's files are never changed in place, so links are as good as copies. */
function linkTree(from: string, to: string) {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true }))
    (entry.isDirectory() ? linkTree : linkSync)(join(from, entry.name), join(to, entry.name));
  return to;
}
