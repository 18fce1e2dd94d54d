import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import type { Reach } from '../../../functions/upkeep/trace/look-back.ts';
import { subjectOf } from '../../../functions/upkeep/trace/subject.ts';
import { type Story, trace } from '../../../functions/upkeep/trace/trace.ts';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { contentsOf, csv, docks } from '../../support/docks.ts';
import { lakesmith, testLake } from '../../support/lake.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { sale, sales, salesLake } from '../../support/sales.ts';

const tracer =
  ({ use }: Pick<ReturnType<typeof testLake>, 'use'>, dataset: Dataset = sales()) =>
  (table: string, key: string | string[], reach?: Reach) =>
    use(async (lake) => trace(lake, await subjectOf(lake, { datasets: [dataset] }, table, [key].flat()), reach));

const fates = ({ state, versions }: Story) => [state, ...versions.map(({ fate }) => fate)];

describe('the story of a row', () => {
  it('has each version with its file, run, changes and fate, and changes nothing', async () => {
    const lake = salesLake();
    const story = tracer(lake);
    await lake.load({ sales: [sale('a', 10), sale('b', 5)], shops: ['north', 'south'] });
    await lake.load({ sales: [sale('a', 11, 2), sale('b', -1, 2), sale('x', -1), sale('c', 1)], shops: ['north'] });
    const good = await lake.load();
    await lake.load({ sales: [sale('a', 12, 3), sale('undone', 1)] });
    await lake.restore(good);
    await expect(lake.load({ sales: [sale('refused', -1)] })).rejects.toThrow('quarantined');
    const before = contentsOf(lake.folder);

    const a = await story('silver.sales', 'a');
    expect(fates(a)).toEqual(['current', 'superseded', 'current', 'left out']);
    expect(a.row).toMatchObject({ amount: 11 });
    expect(a.versions[1]!.changes).toEqual([
      { column: 'revision', from: 1, to: 2 },
      { column: 'amount', from: 10, to: 11 },
    ]);
    expect(a.versions[2]!.reason).toContain(`restored to ${good.toISOString()}`);
    expect(a.versions[1]).toMatchObject(
      await lake.row(`
        select source_file as file, origin, run_id as runId
        from ops.bronze_files where source_file = (select source_file from silver.sales where id = 'a')`),
    );
    expect(a.lookedBack).toMatchObject({ isComplete: true, batches: 4, files: 6 });

    const b = await story('sales', 'b');
    expect(fates(b)).toEqual(['current', 'current', 'quarantined']);
    expect(b.versions[1]!.reason).toBe('paid');
    expect(fates(await story('sales', 'x'))).toEqual(['quarantined', 'quarantined']);
    expect(fates(await story('sales', 'undone'))).toEqual(['left out', 'left out']);
    expect(fates(await story('sales', 'refused'))).toEqual(['batch failed', 'batch failed']);
    expect(fates(await story('sales', "' or true --"))).toEqual(['not found']);
    expect(fates(await story('gold.open_shops', 'south'))).toEqual(['deleted', 'superseded', 'absent']);
    expect(contentsOf(lake.folder)).toEqual(before);
  });

  it('reads only so far back, beside the files that the tables name, and says so', async () => {
    const lake = salesLake();
    const loads = [sale('a', 1), sale('a', 2, 2), sale('b', 1), sale('c', 1)];
    await lake.load(...loads.map((one) => ({ sales: [one] })));
    await lake.store.delete((await tracer(lake)('sales', 'a')).versions[0]!.file);

    const near = await tracer(lake)('sales', 'a', { files: 1, bytes: 1e6 });
    expect(fates(near)).toEqual(['current', 'current']);
    expect(near.lookedBack).toMatchObject({ isComplete: false, batches: 1, olderFiles: 1, unread: [] });
  });

  it('refuses what names no row of a file', async () => {
    const story = tracer(salesLake());
    await expect(story('nothing', 'a')).rejects.toThrow('Choose from: silver.sales');
    await expect(story('sales', ['a', 'b'])).rejects.toThrow('The key of silver.sales is (id)');
    await expect(story('gold.takings', '2024')).rejects.toThrow('made from: silver.sales (id)');

    const numbered = docks({ silver: { key: ['bikes'] } });
    const lake = testLake(numbered);
    await lake.import(csv('id,area,bikes', 'a,north,2'));
    expect((await tracer(lake, numbered)('docks', '2')).state).toBe('current');
    await expect(tracer(lake, numbered)('docks', '1.5')).rejects.toThrow('"1.5" is not a value of bikes');
    const log = docks({ silver: { key: undefined, merge: { mode: 'append' } } });
    await expect(tracer(lake, log)('docks', 'a')).rejects.toThrow('appends, so no key names a row');
  });
});

describeWithRealData('trace, on real captures', () => {
  it('names the first file of an event whose id changed, and the id that it has now', async () => {
    const lake = testLake(earthquakes());
    await lake.import(realFile('usgs/2020-06_pairC1_fdsn_m2.5.geojson'));
    await lake.import(realFile('usgs/2020-06_pairC2_all_week.geojson'));
    const cli = (...args: string[]) => lakesmith(['trace', 'silver.earthquake_events', ...args, '--lake', lake.folder]);

    const { status, stdout } = await cli('us6000a6su');
    expect(status).toBe(0);
    expect(stdout).toMatch(/It is now nn00743624\..*pairC1_fdsn.*as nn00743624: current.*Looked at all of bronze/s);
    expect(JSON.parse((await cli('us6000a6su', '--json')).stdout)).toMatchObject({
      state: 'merged',
      mergedInto: 'nn00743624',
    });
    expect(await cli('nothing')).toMatchObject({ status: 1, stderr: expect.stringContaining('no such row') });
  });
});
