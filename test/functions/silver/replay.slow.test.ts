import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { rebuildDataset, restoreDataset } from '../../../functions/pipeline.ts';
import { PASS_FILES } from '../../../functions/silver/replay-pass.ts';
import { vacuum } from '../../../functions/upkeep/vacuum.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { docks } from '../../support/docks.ts';
import { committing, failingAt, intercepted } from '../../support/faulty-store.ts';
import { hour, writeHourlyBronze } from '../../support/hourly.ts';
import { temporaryFolder, testLake } from '../../support/lake.ts';

const source = { url: 'http://127.0.0.1:9', fetch: async () => {} };
const body = (ids: string, bikes: number) => JSON.stringify([...ids].map((id) => ({ id, area: id, bikes })));

it('carries on an interrupted restore from where it stopped, and vacuum clears what it saved', async () => {
  const dataset = docks({ source, silver: { partitionBy: 'area' } });
  const store = new FolderStore(temporaryFolder());
  const hours = PASS_FILES + 30;
  writeHourlyBronze(
    store.location,
    dataset,
    Array.from({ length: hours }, (_, n) => body(n === 0 ? 'ab' : 'a', n)),
  );
  const lake = testLake(dataset, store);
  await lake.use((open) => rebuildDataset(open, dataset));
  expect(await lake.row('select count(*) as files from ops.bronze_files')).toEqual({ files: hours });

  const dying = testLake(dataset, failingAt(store, committing('silver/docks')));
  await expect(
    dying.use((open) => restoreDataset(open, dataset, { to: hour(hours - 11), replay: true })),
  ).rejects.toThrow('Injected');
  let opened = 0;
  const counting = intercepted(store, ({ key }, proceed) => {
    if (key.startsWith('bronze/bikes/files/')) opened++;
    return proceed();
  });
  await testLake(dataset, counting).run();
  expect(opened).toBe(20);
  expect(await lake.rows('from areas order by area')).toEqual([
    { area: 'a', bikes: hours - 11 },
    { area: 'b', bikes: 0 },
  ]);

  const saved = await store.list('silver/docks/_replay/');
  expect(saved).not.toEqual([]);
  for (const { key } of saved) utimesSync(join(store.location, key), hour(0), hour(0));
  await lake.use((open) => vacuum(open, [dataset]));
  expect(await store.list('silver/docks/_replay/')).toEqual([]);
});

it('judges the snapshots of one pass as if they came one at a time', async () => {
  const dataset = docks({ source, silver: { merge: { mode: 'snapshot', history: true } }, shrinkLimit: 0.3 });
  const folder = temporaryFolder();
  // Short, unreadable, breaking a rule, and then one that is short only of the last accepted.
  const bodies = [
    body('abcd', 0),
    body('a', 1),
    '[{"id":',
    body('abcd', -3),
    body('ab', 4),
    body('abc', 5),
    body('abc', 5),
  ];
  writeHourlyBronze(folder, dataset, bodies);
  const lake = testLake(dataset, folder);
  await expect(lake.use((open) => rebuildDataset(open, dataset))).rejects.toThrow(/run-2 loaded.*lacks 3 of the 4/);
  const { warnings } = await lake.use((open) => rebuildDataset(open, dataset, true));
  expect(warnings.map((warning) => /run-(\d)/.exec(warning)![1])).toEqual(['2', '3', '4', '5']);
  expect(
    await lake.rows(
      'select bikes, count(*) as docks, min(valid_to) as until from silver.docks_history group by all order by all',
    ),
  ).toEqual([
    { bikes: 0, docks: 4, until: hour(5).toISOString() },
    { bikes: 5, docks: 3, until: null },
  ]);
});
