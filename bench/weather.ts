import { join } from 'node:path';
import { mock } from 'node:test';
import { loadConfig } from '../cli/session/load-config.ts';
import { weather } from '../datasets/index.ts';
import { localExecution, planRun } from '../functions/ledger/run.ts';
import { publishDashboards } from '../functions/pages/publish.ts';
import { runDataset } from '../functions/pipeline.ts';
import { tablesOf } from '../lake/dataset/tables.ts';
import { dataFilesOf } from '../lake/delta/data-files.ts';
import { withLake } from '../lake/lake.ts';
import { OPS_TABLES } from '../lake/ops-tables.ts';
import { FolderStore } from '../lake/store/folder.ts';
import type { ObjectStore } from '../lake/store/store.ts';
import { measured, startNwsServer, syntheticObservation } from '../test/support/nws-server.ts';
import { lakesmith, type Measurement, medians, resetLake } from './measure.ts';
import { report, reportRatio } from './report.ts';

const HOUR_MS = 3600_000;
const RUNS = 2000;

const dataset = weather();
const config = await loadConfig();

export async function benchWeather(folder: string): Promise<void> {
  const [young, old, copy] = ['young', 'old', 'copy'].map((name) => join(folder, name)) as [string, string, string];
  const server = await startNwsServer({ stations: ['0425W'] });
  process.env.LAKESMITH_WEATHER_URL = server.url;
  process.env.LAKESMITH_HTTP_PACE = '0';
  const observe = (time: number): void =>
    server.put([
      syntheticObservation('0425W', time - 60_000, { temperature: measured(((time / HOUR_MS) % 37) - 5, 'degC') }),
    ]);

  try {
    // The earlier runs are real ones, an hour apart on a clock that is set back, and leave out only the dashboards.
    const start = Date.now() - (Date.now() % 60_000);
    for (let hoursAgo = RUNS - 1; hoursAgo > 0; hoursAgo--) {
      mock.timers.enable({ apis: ['Date'], now: start - hoursAgo * HOUR_MS });
      observe(Date.now());
      for (const lake of hoursAgo < 10 ? [old, young] : [old]) await runOnce(new FolderStore(lake), hoursAgo === 1);
      mock.timers.reset();
    }
    observe(Date.now());

    const timed = (lake: string) => (): Promise<Measurement> => {
      resetLake(copy, lake);
      return lakesmith('run', 'weather', '--lake', copy);
    };
    const time = await medians(9, { tenth: timed(young), last: timed(old) });
    reportRatio('The 2,000th weather run, against the 10th', time.last, time.tenth, 1.5);
    const [tenth, last] = [await requestsOf(young), await requestsOf(old)];
    report('  in S3 requests', last / tenth, 1.5, '×', `${last} / ${tenth}`);
    report('  most live files in any partition of any table', await mostFiles(old), 1);
  } finally {
    await server.close();
  }
}

function runOnce(store: ObjectStore, withDashboards: boolean): Promise<void> {
  return withLake(store, {}, async (lake) => {
    await runDataset(lake, dataset, planRun(config, { dataset: dataset.name }, localExecution()));
    if (withDashboards) await publishDashboards(lake, config, [dataset]);
  });
}

/** On S3, each call to the store is one request, and a listing is one more for each 1,000 keys. */
async function requestsOf(lake: string): Promise<number> {
  const folder = new FolderStore(lake);
  let requests = 0;
  const counting = new Proxy(folder, {
    get: (_, name: keyof ObjectStore) =>
      name === 'location'
        ? folder.location
        : async (...args: unknown[]): Promise<unknown> => {
            const result = await Reflect.apply(folder[name], folder, args);
            requests += Array.isArray(result) ? Math.max(1, Math.ceil(result.length / 1000)) : 1;
            return result;
          },
  });
  await runOnce(counting, true);
  return requests;
}

function mostFiles(location: string): Promise<number> {
  return withLake(location, {}, async (lake) => {
    let most = 0;
    for (const table of [...tablesOf(dataset), ...OPS_TABLES]) {
      const files = dataFilesOf('', await lake.log(table).latest());
      for (const { partition } of files)
        most = Math.max(most, files.filter((file) => file.partition === partition).length);
    }
    return most;
  });
}
