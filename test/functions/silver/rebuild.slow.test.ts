import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modelOf, quakeLake, rivalBatches } from '../../faults/quakes.ts';
import { committing, creating, failingAt, overtakenAt } from '../../support/faulty-store.ts';
import {
  FIRST,
  openShops,
  SECOND,
  sale,
  sales,
  salesLake,
  salesTable,
  shopsTable,
  THIRD,
  takings,
} from '../../support/sales.ts';

const withRule = (check: string, severity: 'quarantine' | 'fail') =>
  sales({ silver: [{ ...salesTable, rules: { paid: { description: 'A new rule', check, severity } } }, shopsTable] });

describe('rebuild', () => {
  it('gives the same rows, provenance included, when silver and gold are gone', async () => {
    const lake = salesLake();
    await lake.load(FIRST, SECOND, THIRD);
    const before = await lake.rows('from silver.sales order by id');
    await lake.remove('silver/');
    await lake.remove('gold/');
    expect((await lake.rebuild()).rows).toMatchObject({ read: 12, quarantined: 1 });
    await lake.holds(FIRST, SECOND, THIRD);
    expect(await lake.rows('from silver.sales order by id')).toEqual(before);
    expect(await lake.rows('select rule from ops.quarantine')).toEqual([{ rule: 'paid' }]);
  });

  it('refills the files, checks and quarantine of ops when they are gone', async () => {
    const lake = salesLake();
    await lake.load(FIRST, SECOND, THIRD);
    const filed = () =>
      Promise.all(['bronze_files', 'checks', 'quarantine'].map((table) => lake.rows(`from ops.${table} order by all`)));
    const before = await filed();
    await lake.remove('ops/');
    await lake.rebuild();
    expect(before.flat().length).toBeGreaterThan(10);
    expect(await filed()).toEqual(before);
  });

  it('needs only a copy of bronze', async () => {
    const [original, copy, batches] = [quakeLake(), quakeLake(), rivalBatches(1)];
    await original.import(batches[0]!.file);
    cpSync(`${original.folder}/bronze`, `${copy.folder}/bronze`, { recursive: true });
    await copy.command('rebuild', 'earthquakes');
    expect(await copy.content()).toEqual(modelOf(batches));
  });

  it('writes statistics that lead a filtered query to every row', async () => {
    const lake = salesLake();
    await lake.load(FIRST, { sales: [sale('late', 1, 1, '2024-12-31')] });
    await lake.rebuild();
    expect(await lake.rows(`select id from silver.sales where day > date '2024-06-01'`)).toEqual([{ id: 'late' }]);
  });

  it('shows the old version until the new one is whole, and keeps a load that overtakes it', async () => {
    const lake = salesLake();
    await lake.load(FIRST, SECOND);
    const meanwhile = async () => {
      await lake.holds(FIRST, SECOND);
      await lake.load(THIRD);
    };
    await salesLake(overtakenAt(lake.store, committing('silver/sales'), meanwhile)).rebuild();
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it('applies a stricter rule to old batches, and files what it now sets aside', async () => {
    const old = salesLake();
    await old.load(FIRST);
    const lake = salesLake(old.store, withRule('amount < 20', 'quarantine'));
    const { runId } = await lake.rebuild();
    await lake.holds({ ...FIRST, sales: [sale('a', 10)] });
    expect(await lake.rows(`select run_id, record ->> 'id' as id from ops.quarantine`)).toEqual([
      { run_id: runId, id: 'b' },
    ]);
  });

  it('loads a batch that failed under a rule which has been relaxed', async () => {
    const strict = salesLake(undefined, withRule('amount < 30', 'fail'));
    await strict.load(FIRST);
    await expect(strict.load(THIRD)).rejects.toThrow('broke the rule paid');
    await strict.rebuild();
    await strict.holds(FIRST);
    const lake = salesLake(strict.store);
    await lake.rebuild();
    await lake.holds(FIRST, THIRD);
  });

  it('lets a lift bring back a batch that only relaxed rules loaded, and not one that never loaded', async () => {
    const strict = salesLake(undefined, withRule('amount < 30', 'fail'));
    const before = await strict.load(FIRST);
    for (const load of [{ sales: [sale('z', 99)] }, THIRD]) await expect(strict.load(load)).rejects.toThrow('paid');
    const lake = salesLake(strict.store, withRule('amount < 50', 'fail'));
    await lake.rebuild();
    await lake.restore(before);
    await lake.holds(FIRST);
    expect((await lake.restore('lift')).warnings).toEqual([
      expect.stringContaining('The snapshot in'),
      'Brought back 1 batch.',
    ]);
    await lake.holds(FIRST, THIRD);
  });

  it('stops at a batch that fails now, unless told to skip it', async () => {
    const old = salesLake();
    await old.load(FIRST, THIRD);
    const lake = salesLake(old.store, withRule('amount < 30', 'fail'));
    await expect(lake.rebuild()).rejects.toThrow('--skip-failing');
    await lake.holds(FIRST, THIRD);
    expect((await lake.rebuild(true)).warnings.join()).toMatch(/is not loaded.*broke the rule paid/);
    await lake.holds(FIRST);

    // The decision is in bronze, so it outlives the tables.
    await lake.remove('silver/');
    await lake.rebuild();
    await lake.holds(FIRST);
  });

  it('is not needed for a restore to replay a batch that a stricter rule would now fail', async () => {
    const old = salesLake();
    const time = await old.load(FIRST, THIRD);
    await old.load(SECOND);
    await old.vacuum();
    const lake = salesLake(old.store, withRule('amount < 30', 'fail'));
    await lake.restore(time, true);
    await lake.holds(FIRST, THIRD);
  });

  it('is the remedy for a schema that no longer fits', async () => {
    const old = salesLake();
    await old.load(FIRST);
    const columns = { ...salesTable.columns, amount: ['long', 'What was paid'] } as const;
    const silver = [{ ...salesTable, columns, partitionBy: undefined }, shopsTable];
    const gold = [{ ...takings, partitionBy: undefined, incremental: false }, openShops];
    const lake = salesLake(old.store, sales({ silver, gold }));
    await expect(lake.load(SECOND)).rejects.toThrow(/amount is integer in the lake.*lakesmith rebuild sales/);
    await lake.rebuild();
    await lake.load(SECOND);
    await lake.holds(FIRST, SECOND);
    expect(await lake.row('select typeof(amount) as type from silver.sales')).toEqual({ type: 'BIGINT' });
  });

  it('does not block the next run by dying half-way through batches that were waiting', async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    for (const load of [SECOND, THIRD])
      await expect(salesLake(failingAt(lake.store, creating('ops/runs/'))).load(load)).rejects.toThrow('Injected');
    await expect(salesLake(failingAt(lake.store, committing('silver/sales'))).rebuild()).rejects.toThrow('Injected');
    await lake.run();
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it.each(['sales', 'shops'])('is done by the next run if silver.%s alone is gone', async (table) => {
    const lake = salesLake();
    await lake.load(FIRST, SECOND);
    await lake.remove(`silver/${table}/`);
    await lake.load({ sales: THIRD.sales });
    await lake.holds(FIRST, SECOND, { sales: THIRD.sales });
  });
});

describe('gold', () => {
  const huge = { sales: [sale('typo', 5_000_000)], shops: ['north', 'east'] };

  it('recomputes a changed model in the next run, and no other', async () => {
    const old = salesLake();
    await old.load(FIRST);
    const before = await old.versions();
    const doubled = { ...takings, sql: takings.sql.replace('sum(amount)', '2 * sum(amount)') };
    const lake = salesLake(old.store, sales({ gold: [doubled, openShops] }));
    await lake.run();
    await lake.run();
    expect(await lake.rows('select total::integer as total from takings order by year')).toEqual([
      { total: 40 },
      { total: 20 },
    ]);
    expect(await lake.versions()).toEqual({ ...before, 'gold.takings': before['gold.takings']! + 1 });
  });

  it('publishes no table after a failed check, until a restore', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await expect(lake.load(huge)).rejects.toThrow(/failed its check plausible.*lakesmith restore sales.*the model/);
    await expect(lake.run()).rejects.toThrow('plausible');
    expect(await lake.versions()).toEqual({
      'silver.sales': 2,
      'silver.shops': 2,
      'gold.takings': 1,
      'gold.open_shops': 1,
    });
    await lake.restore(good);
    await lake.holds(FIRST);
  });

  it('publishes after a failed check once the model is corrected', async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    await expect(lake.load(huge)).rejects.toThrow('plausible');
    await salesLake(lake.store, sales({ gold: [{ ...takings, checks: {} }, openShops] })).run();
    await lake.holds(FIRST, huge);
  });
});
