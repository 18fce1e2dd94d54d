import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { staleGold } from '../../functions/gold/stale.ts';
import { statusOf } from '../../functions/ledger/status.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { RUNS } from '../../lake/ops-tables.ts';
import { tableRoot } from '../../lake/sql/schema.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import { installDeltaRs } from '../../scripts/emulators/install.ts';
import { throughHandlers } from '../support/handlers.ts';
import { temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import {
  FIRST,
  modelOf,
  type Sale,
  SECOND,
  sale,
  sales,
  salesLake,
  salesTable,
  THIRD,
  takings,
} from '../support/sales.ts';

const cursors: unknown[] = [];
const dataset = sales({
  source: {
    url: 'http://127.0.0.1:9',
    async fetch({ cursor }) {
      cursors.push(cursor);
      return cursor ? {} : { step: { page: 7 } };
    },
  },
});
const EVERY_TABLE = [...tablesOf(dataset), RUNS].map(tableRoot);

const original = mkdtempSync(join(tmpdir(), 'test-'));
let python: ChildProcessWithoutNullStreams;
let replies: AsyncIterator<string>;
let complaints = '';
let afterFirst: Date;
let prepared: Promise<void> | undefined;

beforeAll(async () => {
  python = spawn(join(await installDeltaRs(), 'python'), [join(import.meta.dirname, 'change_tables.py')]);
  python.stderr.on('data', (text) => {
    complaints += text;
  });
  replies = createInterface(python.stdout)[Symbol.asyncIterator]();
});

async function prepare() {
  const lake = salesLake(new FolderStore(original), dataset);
  await lake.run();
  afterFirst = await lake.load(FIRST);
  await lake.load(SECOND);
}

afterAll(() => {
  python.stdin.end();
  rmSync(original, { recursive: true });
});

async function deltaRs(folder: string, roots: string[], steps: string[]) {
  for (const root of roots) {
    python.stdin.write(`${JSON.stringify({ path: join(folder, root), steps })}\n`);
    expect((await replies.next()).value, complaints).toBe('done');
  }
}

/** A copy of a lake with a cursor and two loads, and a way to set delta-rs on its tables. */
async function loadedLake() {
  prepared ??= prepare();
  await prepared;
  const lake = salesLake(new FolderStore(temporaryFolder()), dataset);
  cpSync(original, lake.folder, { recursive: true });
  return {
    ...lake,
    stale: () => lake.use((open) => staleGold(open, dataset)),
    problem: async () => (await lake.use((open) => statusOf(open, [dataset])))[0]!.problem,
    deltaRs: (roots: string[], steps: string[]) => deltaRs(lake.folder, roots, steps),
  };
}

const execute = ({ folder }: { folder: string }) => throughHandlers({ datasets: [dataset] }, folder, dataset.name);

describe('maintenance by delta-rs that changes no row', () => {
  it.each([
    [['vacuum'], false],
    [['checkpoint', 'rename', 'change feed'], false],
    [['compact', 'z-order', 'vacuum', 'checkpoint'], false],
    [['vacuum', 'clean log'], false],
    [['z-order', 'vacuum', 'clean log'], true],
  ])('does no harm: %j', async (steps, isReplayed) => {
    const lake = await loadedLake();
    const status = async () => {
      const [{ tables, ...rest }] = (await lake.use((open) => statusOf(open, [dataset]))) as [any];
      return { ...rest, rows: tables.map(({ rows }: any) => rows) };
    };
    const before = await status();
    await lake.deltaRs(EVERY_TABLE, steps);
    await lake.holds(FIRST, SECOND);
    expect(await status()).toEqual(before);
    if (!isReplayed) expect(await lake.stale()).toEqual([]);
    await lake.vacuum();

    const maintained = new Date();
    const { warnings } = await lake.run();
    expect(cursors.at(-1)).toEqual({ page: 7 });
    expect(warnings).toEqual(isReplayed ? [expect.stringContaining('made again from bronze')] : []);
    await lake.holds(FIRST, SECOND);
    // It moves a sale to another year, which is what the key indexes are there to find.
    await lake.load(THIRD);
    await lake.holds(FIRST, SECOND, THIRD);
    expect(await lake.content(maintained)).toEqual(modelOf(FIRST, SECOND));
    await lake.restore(maintained, isReplayed);
    await lake.holds(FIRST, SECOND);

    await lake.deltaRs(EVERY_TABLE, steps);
    await lake.restore('lift');
    await lake.rebuild();
    await lake.vacuum();
    await lake.holds(FIRST, SECOND, THIRD);
    expect(await lake.stale()).toEqual([]);
  });

  it('has the hidden columns that it dropped worked out again, once', async () => {
    const { key: _, ...keyless } = salesTable;
    const log = sales({ silver: [{ ...keyless, merge: { mode: 'append' } }], gold: [takings] });
    const lake = testLake(log);
    const load = (...records: Sale[]) => lake.import(temporaryFile('synthetic.json', records));
    await load(sale('a', 1), sale('a', 1));
    await deltaRs(lake.folder, ['silver/sales/'], ['z-order']);
    expect((await load(sale('b', 10))).warnings).toEqual([expect.stringContaining('made again from bronze')]);
    expect((await load(sale('c', 100))).warnings).toEqual([]);
    expect(await lake.rows('select total from takings')).toEqual([{ total: 112 }]);
  });

  it('leaves the history that it has not cleaned up, and says where that starts', async () => {
    const lake = await loadedLake();
    await lake.deltaRs(EVERY_TABLE, ['clean log']);
    const history = await lake.use((open) => open.log({ zone: 'silver', name: 'sales' }).history());
    expect(history.map(({ info }) => info?.operation)).toEqual(['SET TBLPROPERTIES']);
    await expect(lake.content(afterFirst)).rejects.toThrow(/cleaned up its log, which now starts at/);
    expect(await lake.content(new Date())).toEqual(modelOf(FIRST, SECOND));
    await lake.store.delete('silver/sales/_delta_log/_last_checkpoint');
    await lake.holds(FIRST, SECOND);
  });

  const RUNNERS = { 'on a laptop': (lake: { run(): Promise<unknown> }) => lake.run(), 'on the stack': execute };

  it.each(Object.entries(RUNNERS))('costs a lake of an earlier release no more than a replay, %s', async (_, run) => {
    const lake = await loadedLake();
    // Its state is in its commits alone.
    for (const key of (await lake.keys('')).filter((each) => /_delta_log.*json$/.test(each))) {
      const path = join(lake.folder, key);
      writeFileSync(path, readFileSync(path, 'utf8').replace('lakesmith.seal', 'unread'));
    }
    await lake.deltaRs(EVERY_TABLE, ['clean log']);
    await lake.vacuum();
    await lake.holds(FIRST, SECOND);
    cursors.length = 0;
    await run(lake);
    expect(cursors).toEqual([{ page: 7 }]);
    await lake.holds(FIRST, SECOND);
  });
});

const CHANGES = [
  ['delete'],
  ['update', 'checkpoint'],
  ['merge', 'z-order'],
  ['append', 'clean log'],
  ['overwrite'],
  ['restore'],
].map((steps) => [steps]);

describe('a change of rows by delta-rs', () => {
  it.each([...CHANGES, [['update', 'clean log']], [['add column', 'checkpoint']]])(
    'is healed in gold by a run with nothing new: %j',
    async (steps) => {
      const lake = await loadedLake();
      await lake.deltaRs(['gold/takings/', 'gold/open_shops/'], steps);
      expect(await lake.stale()).toEqual(['gold.takings', 'gold.open_shops']);
      await lake.run();
      await lake.holds(FIRST, SECOND);
      const versions = await lake.versions();
      await lake.run();
      expect(await lake.versions()).toEqual(versions);
    },
  );

  it.each(CHANGES)('stops loads into silver until the rebuild that they name: %j', async (steps) => {
    const table = ['delete', 'merge', 'restore'].includes(steps[0]!) ? 'shops' : 'sales';
    const lake = await loadedLake();
    await lake.deltaRs([`silver/${table}/`], steps);
    const changed = new Date();
    const message = new RegExp(`Another tool has changed silver.${table}.*"lakesmith rebuild sales"`);
    expect(await lake.problem()).toMatch(message);
    for (const command of [lake.run, () => lake.load(THIRD), () => lake.restore(afterFirst)])
      await expect(command()).rejects.toThrow(message);

    await lake.rebuild();
    await lake.load(THIRD);
    await lake.holds(FIRST, SECOND, THIRD);
    expect(await lake.problem()).toBeNull();
    await lake.restore(changed, true);
    await lake.holds(FIRST, SECOND);
  });

  it('is undone in silver when a clean-up has left no trace of it', async () => {
    const lake = await loadedLake();
    await lake.deltaRs(['silver/sales/'], ['update', 'clean log']);
    expect((await lake.run()).warnings.join()).toMatch(/silver.sales, so silver was made again/);
    await lake.holds(FIRST, SECOND);
  });
});
