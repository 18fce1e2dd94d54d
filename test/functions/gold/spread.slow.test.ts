import { defineConfig, defineDataset, type GoldModel } from 'lakesmith';
import { describe, expect, it, vi } from 'vitest';
import { goldIfSmall } from '../../../functions/gold/spread/small.ts';
import { staleGold } from '../../../functions/gold/stale.ts';
import { localExecution, newRun } from '../../../functions/ledger/run.ts';
import { startAws } from '../../support/aws-stand-in.ts';
import { committing, creating, failingAt, overtakenAt } from '../../support/faulty-store.ts';
import { throughHandlers } from '../../support/handlers.ts';
import { sale, sales, salesLake, takings } from '../../support/sales.ts';
import { intoSilver, spreadRun, WORKFORCE } from './spread.ts';

const inYears = (count: number, amount = 10, revision = 1) =>
  Array.from({ length: count }, (_, n) => sale(`s${n}`, amount + n, revision, `${1900 + n}-06-01`));

const doubled: GoldModel = {
  ...takings,
  name: 'doubled',
  sql: 'select year, 2 * total as total from gold.takings',
  checks: {},
  references: { year: 'years.year' },
};
const years: GoldModel = {
  name: 'years',
  description: 'One row per year.',
  key: ['year'],
  columns: { year: ['integer', 'The year'], place: ['long', 'Its rank'] },
  sql: 'select year, rank() over (order by total desc) as place from gold.doubled',
};
const CHAIN = sales({ gold: [takings, doubled, years] });
const SINGLE = sales({ gold: [takings] });

async function staleLake(dataset = SINGLE, records = inYears(5)) {
  const lake = salesLake(undefined, dataset);
  await intoSilver(lake.store, dataset, records);
  return {
    ...lake,
    spread: (kind?: 'rebuild') => spreadRun(lake.store, dataset, kind),
    more: (more: object[]) => intoSilver(lake.store, dataset, more),
    totals: async () => (await lake.rows('from takings order by year')).map(({ total }) => total),
    version: async () => (await lake.versions())['gold.takings'],
    files: async () => (await lake.keys('gold/takings/')).filter((key) => key.endsWith('.parquet')),
  };
}

describe('gold that is spread over workers', () => {
  it('has the rows of one process, through models that read each other, with one commit each and nothing left stale', async () => {
    const [lake, alone] = [await staleLake(CHAIN), salesLake(undefined, CHAIN)];
    const moved = [sale('s0', 99, 2, '1904-01-01'), sale('undated', 5, 1, null as never)];
    await alone.load({ sales: inYears(5) }, { sales: moved });
    await lake.spread().finish();
    await lake.more(moved);
    expect(await lake.spread().finish()).toMatchObject({ warnings: [] });

    for (const { name } of CHAIN.gold) {
      expect(await lake.rows(`from ${name} order by all`)).toEqual(await alone.rows(`from ${name} order by all`));
    }
    expect(await lake.totals()).toEqual([11, 12, 13, 113, 5]);
    expect(await lake.versions()).toEqual(await alone.versions());
    expect(await lake.use((open) => staleGold(open, CHAIN))).toEqual([]);
    expect(await lake.spread().pass()).toEqual([]);
  });

  it('takes over 100 partitions, and stores no file again whose rows are the same', async () => {
    const lake = await staleLake(SINGLE, inYears(120));
    const wide = { ...WORKFORCE, shareBytes: 50.5 * 2 ** 20 };
    const first = spreadRun(lake.store, SINGLE, 'fetch', wide);
    expect(await first.pass()).toHaveLength(3);
    await first.finish();
    expect(await lake.totals()).toEqual(inYears(120).map(({ amount }) => amount));

    await lake.more([...inYears(3, 10, 2), sale('new', 1, 1, '1903-01-01')]);
    await lake.spread().finish();
    expect(await lake.files()).toHaveLength(121);
  });

  it('publishes nothing if a check fails, counts its rows over all workers, and leaves only what vacuum removes', async () => {
    const lake = await staleLake(SINGLE, inYears(5, 999_999));
    await expect(lake.spread().finish()).rejects.toThrow(/failed its check plausible .* on 4 rows, such as/);
    expect([await lake.version(), await lake.totals()]).toEqual([0, []]);
    expect(await lake.rows(`select failed_rows from ops.checks where rule = 'takings.plausible'`)).toEqual([
      { failed_rows: 4 },
    ]);

    await lake.more(inYears(5, 1, 2));
    await lake.spread().finish();
    await lake.vacuum();
    expect([await lake.totals(), (await lake.files()).length]).toEqual([[1, 2, 3, 4, 5], 5]);
  });

  it('outlives a dead worker, a vacuum and a stopped execution, and does no finished task again', async () => {
    const lake = await staleLake();
    const stopped = lake.spread();
    const [first, ...others] = await stopped.pass();
    await expect(stopped.doTasks([first!], failingAt(lake.store, creating('work/receipts/')))).rejects.toThrow('fault');
    await stopped.doTasks(others);
    expect(await stopped.pass()).toEqual([first]);
    await lake.vacuum();
    expect(await lake.version()).toBe(0);

    const next = lake.spread();
    expect(await next.pass()).toEqual([first]);
    await next.finish();
    await lake.vacuum();
    expect([await lake.totals(), (await lake.files()).length]).toEqual([[10, 11, 12, 13, 14], 5]);
  });

  it('does again only the share that silver changed meanwhile, even if its files have been vacuumed', async () => {
    const lake = await staleLake();
    const run = lake.spread();
    const tasks = await run.pass();
    await run.doTasks(tasks.slice(0, 2));
    await lake.more([sale('late', 100, 1, '1904-01-01')]);
    await lake.vacuum();
    await run.doTasks(tasks.slice(2));
    expect(await run.pass()).toHaveLength(1);
    await run.finish();
    expect([await lake.totals(), await lake.version()]).toEqual([[10, 11, 12, 13, 114], 1]);
  });

  it('fails on a file that is really missing', async () => {
    const lake = await staleLake();
    await lake.remove('silver/sales/year=1900/');
    await expect(lake.spread().finish()).rejects.toThrow(/is missing. Run "lakesmith rebuild/);
  });

  it('never puts its rows over those of a run that overtook it', async () => {
    const lake = await staleLake();
    const rival = async () => {
      await lake.more(inYears(5, 50, 2));
      await lake.spread().finish();
    };
    await spreadRun(overtakenAt(lake.store, committing('gold/takings'), rival), SINGLE).finish();
    await lake.vacuum();
    expect([await lake.totals(), await lake.version()]).toEqual([[50, 51, 52, 53, 54], 1]);
    expect(await lake.files()).toHaveLength(5);
  });

  it('finishes a round of commits that was cut short, computing nothing again', async () => {
    const lake = await staleLake(CHAIN, inYears(3));
    const dying = spreadRun(failingAt(lake.store, committing('gold/doubled'), { fatal: false }), CHAIN);
    await expect(dying.finish()).rejects.toThrow('fault');
    const files = await lake.keys('gold/doubled/year=1900/');
    await lake.spread().finish();
    expect(await lake.rows('select total from doubled order by 1')).toEqual([20, 22, 24].map((total) => ({ total })));
    expect(await lake.keys('gold/doubled/year=1900/')).toEqual(files);
  });

  it('can come out empty, and takes no receipt of other code, nor any in a rebuild', async () => {
    const above = (least: number) =>
      sales({
        gold: [{ ...takings, sql: `${takings.sql} having sum(amount) > threshold()` }],
        prepare: (engine) => engine.run(`create macro threshold() as ${least}`),
      });
    const lake = await staleLake(above(0));
    const old = lake.spread();
    await old.doTasks(await old.pass());
    const rebuild = spreadRun(lake.store, above(0), 'rebuild');
    const tasks = await rebuild.pass();
    expect(tasks).toHaveLength(3);

    const deployed = spreadRun(lake.store, above(100), 'fetch', { ...WORKFORCE, code: 'second' });
    await deployed.doTasks(tasks);
    expect(await rebuild.pass()).toEqual(tasks);
    await deployed.finish();
    expect([await lake.totals(), await lake.version()]).toEqual([[], 1]);
  });

  it('says so if a key could repeat between workers', async () => {
    const lake = await staleLake(sales({ gold: [{ ...takings, key: ['total'] }] }));
    expect((await lake.spread().finish()).warnings).toEqual([expect.stringContaining('add year to it')]);
  });
});

describe('the gold function', () => {
  it('does small work itself, and commits nothing of work that is too much', async () => {
    const lake = await staleLake(CHAIN, inYears(2));
    const attempt = () =>
      lake.use((open) => goldIfSmall(open, CHAIN, newRun('sales', 'fetch', localExecution()), WORKFORCE));
    expect((await attempt()).spread).toBeUndefined();
    await lake.more(inYears(5, 20, 2));
    expect((await attempt()).spread).toBe(true);
    expect([await lake.totals(), await lake.keys('work/')]).toEqual([[10, 11], []]);
  });

  it('hands a dataset that uses this one to an execution of its own, as one run', async () => {
    const copy = { ...takings, name: 'copied', sql: 'from gold.takings', checks: {} };
    const user = defineDataset({ name: 'user', description: 'Synthetic.', uses: ['sales'], gold: [copy] });
    const config = defineConfig({ datasets: [SINGLE, user] });
    const lake = await staleLake();
    const started: any[] = [];
    await startAws({ StartExecution: (request) => ({ executionArn: String(started.push(request)) }) });
    vi.stubEnv('LAKESMITH_SHARE_MB', '3');
    vi.stubEnv('LAKESMITH_PIPELINE', 'arn:machine');
    expect(await throughHandlers(config, lake.folder, 'sales')).toMatchObject({ warnings: [] });
    expect(started).toMatchObject([{ stateMachineArn: 'arn:machine' }]);

    await throughHandlers(config, lake.folder, 'user', JSON.parse(started[0].input));
    expect(await lake.rows('from copied order by year')).toEqual(await lake.rows('from takings order by year'));
    expect(await lake.rows(`select run_id, status from ops.runs where dataset = 'user'`)).toEqual([
      { run_id: started[0].name, status: 'succeeded' },
    ]);
  });
});
