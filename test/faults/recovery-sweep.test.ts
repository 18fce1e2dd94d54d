import { it } from 'vitest';
import { Journal } from '../../functions/ledger/journal.ts';
import { localExecution, newRun } from '../../functions/ledger/run.ts';
import { rebuildDataset, restoreDataset, runDataset } from '../../functions/pipeline.ts';
import type { Lake } from '../../lake/lake.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import { FIRST, type Load, sale, sales, salesLake } from '../support/sales.ts';
import { SPOILT } from './scenarios.ts';
import { sweep } from './sweep.ts';

const SECOND: Load = { sales: [sale('a', 11, 2), sale(SPOILT, -1)], shops: ['north', 'south'] };
const LONG = { timeout: 3_600_000 };
const dataset = sales();

const run = (lake: Lake) => runDataset(lake, dataset, newRun('sales', 'fetch', localExecution()));

it('a restore survives a fault at every store operation', LONG, async () => {
  const prepared = salesLake();
  const to = await prepared.load(FIRST);
  await prepared.load(SECOND);
  const work = (lake: Lake) => restoreDataset(lake, dataset, { to });
  await sweep({
    name: 'restore',
    dataset,
    prepared: prepared.folder,
    work,
    // Once the decision is in the journal, any run finishes it. Before that, the old version has been vacuumed.
    recover: async (lake) =>
      (await new Journal(lake.store, 'sales').last(0)) === 3
        ? run(lake)
        : restoreDataset(lake, dataset, { to, replay: true }),
    expectModel: (folder) => salesLake(new FolderStore(folder)).holds(FIRST),
  });
});

it('a rebuild of lost tables survives a fault at every store operation', LONG, async () => {
  const prepared = salesLake();
  await prepared.load(FIRST, SECOND);
  await prepared.remove('silver/');
  await prepared.remove('gold/');
  await sweep({
    name: 'rebuild',
    dataset,
    prepared: prepared.folder,
    work: (lake) => rebuildDataset(lake, dataset),
    recover: run,
    expectModel: (folder) => salesLake(new FolderStore(folder)).holds(FIRST, SECOND),
  });
});
