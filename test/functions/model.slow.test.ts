import fc from 'fast-check';
import type { Source } from 'lakesmith';
import { expect, it, vi } from 'vitest';
import { FolderStore } from '../../lake/store/folder.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { serve } from '../support/docks.ts';
import { temporaryFile, temporaryFolder } from '../support/lake.ts';
import { openShops, type Sale, sale, sales, salesLake, salesTable, shopsTable, takings } from '../support/sales.ts';
import { Model } from './model.ts';

const SEED = Number(process.env.LAKESMITH_SEED ?? 7);
const STEPS = 30;
const HOUR_MS = 3600_000;

const COMMANDS = {
  importSales: 3,
  importShops: 3,
  importAgain: 2,
  importBad: 1,
  run: 3,
  runUnderRestore: 2,
  restore: 3,
  lift: 2,
  rebuild: 1,
  vacuum: 1,
  redeclare: 4,
};

/** Chance seldom has a restore undo one fetch during the next, and then lets a third run. */
const OPENING = ['importSales', 'run', 'runUnderRestore', 'run'] as const;

const step = fc.record({
  command: fc.constantFrom(
    ...Object.entries(COMMANDS).flatMap(([name, weight]) => Array<keyof typeof COMMANDS>(weight).fill(name as never)),
  ),
  pick: fc.noBias(fc.nat(9999)),
  clockHours: fc.constantFrom(0, 0, 0, 0, 0, 0, 9, -9),
});

/** Runs work on a clock that is wrong, and still ticks. */
async function onClock(hours: number, work: () => Promise<unknown>) {
  const RealDate = Date;
  const now = () => RealDate.now() + hours * HOUR_MS;
  vi.stubGlobal(
    'Date',
    new Proxy(RealDate, {
      construct: (_, args) => Reflect.construct(RealDate, args.length > 0 ? args : [now()]),
      get: (_, name) => (name === 'now' ? now : Reflect.get(RealDate, name)),
    }),
  );
  await work().finally(() => vi.stubGlobal('Date', RealDate));
}

/** A user, a synthetic source, and a lake with its model. */
async function world() {
  const [store, model, feed] = [new FolderStore(temporaryFolder()), new Model(), [] as Sale[]];
  const files: { path: string; sales?: Sale[]; shops?: string[] }[] = [];
  const declared = { sales: 'sales', shops: 'shops', reversed: false, history: false, partitioned: true };
  let [serial, duringFetch] = [0, async () => {}];

  const server = await serve(({ url }) => ({ body: feed.slice(Number(url.searchParams.get('since'))) }));
  const source: Source<{ since: number }> = {
    url: server.url,
    async fetch({ cursor, get, keep }) {
      await keep(await get('sales', { query: { since: cursor?.since } }));
      await duringFetch();
      return { step: { since: feed.length } };
    },
  };
  const lake = () => {
    const partitionBy = declared.partitioned ? 'year' : undefined;
    const silver = [
      { ...salesTable, name: declared.sales, partitionBy },
      {
        ...shopsTable,
        name: declared.shops,
        merge: { mode: 'snapshot', onShrink: 'warn', history: declared.history } as const,
      },
    ];
    const gold = [
      {
        ...takings,
        partitionBy,
        incremental: declared.partitioned,
        sql: takings.sql.replace('silver.sales', `silver.${declared.sales}`),
      },
      { ...openShops, sql: `select shop from silver.${declared.shops}` },
    ];
    return salesLake(
      store,
      sales({ source: source as Source, silver: declared.reversed ? silver.reverse() : silver, gold }),
    );
  };

  /** Does what each message says, and nothing else. */
  async function following(work: (replay: boolean) => Promise<unknown>, replay = false, tries = 3): Promise<void> {
    const message = await work(replay).then(() => undefined, messageOf);
    if (message === undefined) return;
    if (tries > 0 && message.includes('run "lakesmith rebuild sales"')) await lake().rebuild();
    else if (tries > 0 && message.includes('add --replay')) replay = true;
    else throw new Error(`A dead end: ${message}`);
    return following(work, replay, tries - 1);
  }
  const newSale = (id: string) => sale(id, ++serial, serial, `${2023 + (serial % 3)}-06-01`);

  async function load(file: (typeof files)[number]) {
    await following(() => lake().import(file.path));
    if (model.has(file.path)) return;
    if (!file.shops) return model.accept({ id: file.path, sales: file.sales });
    const { capturedAt } = await lake().row(`select max(captured_at) as capturedAt from silver.${declared.shops}`);
    // Whatever the clocks say, the snapshot that is imported last is the current one.
    expect(capturedAt > (model.latestShops?.capturedAt ?? '')).toBe(true);
    model.accept({ id: file.path, shops: { names: file.shops, capturedAt } });
  }
  const loadNew = (content: Omit<(typeof files)[number], 'path'>) => {
    files.push({
      ...content,
      path: temporaryFile('saved.json', content.sales ?? content.shops!.map((shop) => ({ shop }))),
    });
    return load(files.at(-1)!);
  };
  async function restore(pick: number) {
    const moment = model.moments[pick % model.moments.length];
    if (!moment) return;
    await following((replay) => lake().restore(moment.time, replay));
    model.restore(moment);
  }
  async function run(meanwhile: () => Promise<void>) {
    feed.push(newSale(`fed${feed.length}`));
    const [since, basis] = [model.cursor, model.basis];
    duringFetch = meanwhile;
    await following(() => lake().run());
    const cursor = model.stillHolds(basis) ? feed.length : undefined;
    model.accept({ id: `fetch${feed.length}`, sales: feed.slice(since), cursor, step: feed.length });
  }

  const commands: Record<keyof typeof COMMANDS, (pick: number) => Promise<unknown>> = {
    importSales: (pick) => loadNew({ sales: [newSale(`s${pick % 3}`), newSale(`t${pick % 4}`), sale('refund', -1)] }),
    importShops: (pick) => loadNew({ shops: [`shop${pick % 3}`, `kiosk${++serial}`] }),
    importAgain: async (pick) => files.length > 0 && load(files[pick % files.length]!),
    importBad: () =>
      expect(
        following(() => lake().import(temporaryFile('bad.json', [sale('s0', -++serial, serial)]))),
      ).rejects.toThrow('would be quarantined'),
    run: () => run(async () => {}),
    runUnderRestore: (pick) => run(() => restore(pick)),
    restore,
    lift: () => following(() => lake().restore('lift')).then(() => model.lift()),
    rebuild: () => lake().rebuild(),
    vacuum: () => lake().vacuum(),
    redeclare(pick) {
      const change = (Object.keys(declared) as (keyof typeof declared)[])[pick % 5]!;
      if (change === 'sales' || change === 'shops') declared[change] = `${change}_${++serial}`;
      else declared[change] = !declared[change];
      // Nothing has to be loaded for the tables to follow.
      return run(async () => {});
    },
  };
  const content = `
    select concat_ws(' ', 'sale', id, amount) as line from silver.SALES
    union all select concat_ws(' ', 'takings', year, total) from gold.takings
    union all select 'silver shop ' || shop from silver.SHOPS
    union all select 'gold shop ' || shop from gold.open_shops`;
  const lines = async () =>
    (await lake().rows(content.replace('SALES', declared.sales).replace('SHOPS', declared.shops)))
      .map(({ line }) => line)
      .sort();
  return { model, commands, lines };
}

it.each([0, 1, 2, 3].map((n) => SEED + n))('equals the model after every step of sequence %i', async (seed) => {
  const { model, commands, lines } = await world();
  const steps = [
    ...OPENING.map((command) => ({ command, pick: 0, clockHours: 0 })),
    ...fc.sample(step, { seed, numRuns: STEPS, unbiased: true }),
  ];
  const story: string[] = [];
  for (const { command, pick, clockHours } of steps) {
    story.push(`${command}(${pick})${clockHours ? ` on a clock ${clockHours} h out` : ''}`);
    try {
      await onClock(clockHours, () => commands[command](pick));
      expect(await lines()).toEqual(model.lines());
    } catch (error) {
      throw Object.assign(error as Error, { message: `After ${story.join(', ')}: ${messageOf(error)}` });
    }
    model.mark(new Date());
  }
});
