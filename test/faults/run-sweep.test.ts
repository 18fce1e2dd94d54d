import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { localExecution, newRun } from '../../functions/ledger/run.ts';
import { runDataset } from '../../functions/pipeline.ts';
import { silverTablesOf } from '../../lake/dataset/tables.ts';
import { CHECKPOINT_INTERVAL } from '../../lake/delta/checkpoint.ts';
import { testLake } from '../support/lake.ts';
import { SCENARIOS, urlVariable } from './scenarios.ts';
import { sweep } from './sweep.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

it.for(Object.entries(SCENARIOS))(
  'a run of %s survives a fault at every store operation',
  { timeout: 3_600_000 },
  async ([name, start]) => {
    // The clock stands still within each run and its retries, so that they give equal rows, times included.
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-06-15T09:00Z') });
    const scenario = await start();
    onTestFinished(scenario.close);
    vi.stubEnv(urlVariable(scenario), scenario.url);
    vi.stubEnv('LAKESMITH_HTTP_PACE', '0.001');
    const { dataset } = scenario;
    const linesIn = async (folder: string) =>
      (await testLake(dataset, folder).rows(scenario.sql)).map(({ line }) => line).sort();

    const prepared = testLake(dataset);
    await prepared.run();
    expect(await linesIn(prepared.folder)).toEqual(scenario.before);
    // The run under test is to write a checkpoint too.
    await prepared.use(async (lake) => {
      const log = lake.log(silverTablesOf(dataset)[0]!);
      let snapshot = (await log.latest())!;
      while (snapshot.version < CHECKPOINT_INTERVAL - 1)
        snapshot = await log.commit(snapshot, [], { operation: 'WRITE' });
    });

    vi.setSystemTime(new Date('2025-06-15T12:00Z'));
    scenario.change();
    vi.setSystemTime(new Date('2025-06-15T12:05Z'));
    await sweep({
      name,
      dataset,
      prepared: prepared.folder,
      work: (lake) => runDataset(lake, dataset, newRun(name, 'fetch', localExecution())),
      expectModel: async (folder) => expect(await linesIn(folder)).toEqual(scenario.after),
    });
  },
);
