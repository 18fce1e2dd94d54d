import { describe, expect, it } from 'vitest';
import { committing, creating, failingAt, overtakenAt } from '../../support/faulty-store.ts';
import { FIRST, modelOf, SECOND, sales, salesLake, salesTable, shopsTable, THIRD } from '../../support/sales.ts';

describe('restore', () => {
  it('undoes later loads with new commits, and neither a run nor a rebuild brings them back', async () => {
    const lake = salesLake();
    const [good, bad] = [await lake.load(FIRST), await lake.load(SECOND)];
    const [bronze, versions] = [await lake.keys('bronze/'), await lake.versions()];
    await lake.restore(good);
    await lake.holds(FIRST);
    for (const [table, version] of Object.entries(await lake.versions())) expect(version).toBe(versions[table]! + 1);
    expect(await lake.content(bad)).toEqual(modelOf(FIRST, SECOND));
    expect(await lake.keys('bronze/')).toEqual(expect.arrayContaining(bronze));

    await lake.run();
    await lake.load(THIRD);
    await lake.holds(FIRST, THIRD);
    await lake.rebuild();
    await lake.holds(FIRST, THIRD);
  });

  it('lets a good file that it undid be imported again, without the bad one', async () => {
    const lake = salesLake();
    const before = await lake.load(FIRST);
    await lake.load(SECOND, THIRD);
    await lake.restore(before);
    await lake.load(THIRD);
    await lake.holds(FIRST, THIRD);
    const versions = await lake.versions();
    await lake.load(THIRD);
    expect(await lake.versions()).toEqual(versions);
    expect((await lake.restore('lift')).warnings).toContain('Brought back 1 batch.');
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it('lifts the mark once, keeping what was loaded since', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    await lake.restore(good);
    await lake.load(THIRD);
    expect((await lake.restore('lift')).warnings).toContain('Brought back 1 batch.');
    await lake.holds(FIRST, SECOND, THIRD);
    expect((await lake.restore('lift')).warnings).toContain('Brought back 0 batches.');
    await lake.rebuild();
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it('can itself be undone by a restore', async () => {
    const lake = salesLake();
    const [first, second] = [await lake.load(FIRST), await lake.load(SECOND)];
    await lake.restore(first);
    const third = await lake.load(THIRD);
    await lake.restore(second);
    await lake.holds(FIRST, SECOND);
    await lake.rebuild();
    await lake.holds(FIRST, SECOND);
    await lake.restore(third);
    await lake.holds(FIRST, THIRD);
  });

  it('changes nothing when there is nothing to undo, or no such version', async () => {
    const lake = salesLake();
    const now = await lake.load(FIRST);
    const versions = await lake.versions();
    expect((await lake.restore(now)).warnings.join()).toContain('nothing to undo');
    await expect(lake.restore(new Date('2001-01-01'))).rejects.toThrow('lakesmith history silver.sales');
    expect(await lake.versions()).toEqual(versions);
  });

  it('refuses a vacuumed version, and works it out from bronze with --replay', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    await lake.vacuum();
    await expect(lake.restore(good)).rejects.toThrow(/has been vacuumed.*--replay/);
    await lake.holds(FIRST, SECOND);
    await lake.restore(good, true);
    await lake.holds(FIRST);
  });

  it('points to --replay for a version from before the schema changed', async () => {
    const old = salesLake();
    const good = await old.load(FIRST);
    const columns = { ...salesTable.columns, amount: ['long', 'What was paid'] } as const;
    const lake = salesLake(old.store, sales({ silver: [{ ...salesTable, columns }, shopsTable] }));
    await lake.rebuild();
    await lake.load(SECOND);
    await expect(lake.restore(good)).rejects.toThrow(/another schema.*--replay/);
    await lake.restore(good, true);
    await lake.holds(FIRST);
  });

  it('is finished by the next run if it dies, even after a vacuum', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    const dying = salesLake(failingAt(lake.store, committing('silver/sales')));
    await expect(dying.restore(good)).rejects.toThrow('Injected');
    await lake.vacuum();
    await lake.run();
    await lake.holds(FIRST);
  });

  it('leaves out a batch that no run can get past', async () => {
    const lake = salesLake();
    const good = await lake.load({ sales: FIRST.sales });
    const broken = salesLake(
      lake.store,
      sales({ silver: [salesTable, { ...shopsTable, sql: 'select nope from records' }] }),
    );
    await expect(broken.load({ shops: ['north'] })).rejects.toThrow('its SQL does not run');
    await expect(broken.run()).rejects.toThrow('its SQL does not run');
    await broken.restore(good);
    await broken.load({ sales: THIRD.sales });
    await lake.holds({ sales: FIRST.sales }, { sales: THIRD.sales });
  });
});

describe('restore racing a run', () => {
  it.each([
    ['before its batch is in the journal', creating('bronze/sales/journal/'), [FIRST, THIRD]],
    ['before its first silver commit', committing('silver/shops'), [FIRST]],
    ['between its silver commits', committing('silver/sales'), [FIRST]],
    ['before its gold commit', committing('gold/takings'), [FIRST]],
  ])('is ordered against it when it comes %s', async (_, moment, expected) => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    await salesLake(overtakenAt(lake.store, moment, () => lake.restore(good))).load(THIRD);
    await lake.holds(...expected);
  });

  it('keeps a load that lands just after its decision', async () => {
    const lake = salesLake();
    const good = await lake.load(FIRST);
    await lake.load(SECOND);
    await salesLake(overtakenAt(lake.store, committing('silver/shops'), () => lake.load(THIRD))).restore(good);
    await lake.holds(FIRST, THIRD);
  });

  it('shuts out a slow writer from a table that the restore found unchanged', async () => {
    const lake = salesLake();
    const good = await lake.load({ sales: FIRST.sales });
    const undo = async () => {
      await expect(salesLake(failingAt(lake.store, creating('silver/'))).restore(good)).rejects.toThrow('Injected');
      await lake.rebuild();
    };
    await salesLake(overtakenAt(lake.store, committing('silver/shops'), undo)).load(SECOND);
    await lake.holds({ sales: FIRST.sales });
  });
});
