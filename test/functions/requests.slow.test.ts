import type { Config } from 'lakesmith';
import { weather } from 'lakesmith/datasets';
import { expect, it, onTestFinished, vi } from 'vitest';
import { provision } from '../../functions/ledger/provision.ts';
import { publishDashboards } from '../../functions/pages/publish.ts';
import { importFiles } from '../../functions/pipeline.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { CHECKPOINT_INTERVAL } from '../../lake/delta/checkpoint.ts';
import { withLake } from '../../lake/lake.ts';
import { countedBucket } from '../support/counted-bucket.ts';
import { throughHandlers } from '../support/handlers.ts';
import { temporaryFile, testLake } from '../support/lake.ts';
import { observationPage, startNwsServer, syntheticObservation } from '../support/nws-server.ts';
import { readings, tides } from './pages/datasets.ts';

const MINUTE = 60_000;

function other(n: number): Dataset {
  const [name, [table]] = [`tides_${n}`, tides().silver];
  return tides({ name, silver: [{ ...table, name }], gold: [] });
}

it('keeps an hourly run and a small import within 35 PUT or LIST and 90 GET, beside 30 datasets too', async () => {
  const bucket = countedBucket();
  const times = Array.from({ length: 100 }, (_, n) => Date.now() - (100 + n) * MINUTE);
  const next = () => syntheticObservation('0425W', times.pop()!);
  const nws = await startNwsServer({ observations: [next()] });
  onTestFinished(nws.close);
  vi.stubEnv('LAKESMITH_WEATHER_URL', nws.url);
  vi.stubEnv('POWERTOOLS_METRICS_DISABLED', 'true');

  const dataset = weather();
  let config: Config = { datasets: [dataset] };
  const load = (into: Dataset, records: unknown) =>
    withLake(bucket.location, {}, async (lake) => {
      await importFiles(lake, into, { files: [temporaryFile('synthetic.json', records)] });
      expect(await publishDashboards(lake, config, [into])).toEqual([]);
    });
  const small = () => load(dataset, observationPage([next()]));
  const hourly = async () => {
    nws.put([next()]);
    expect((await throughHandlers(config, bucket.location, 'weather')).warnings).toEqual([]);
  };
  /** Over as many runs as it takes each table to write a checkpoint. */
  const mean = async (work: () => Promise<unknown>) => {
    const { puts, gets } = await bucket.count(async () => {
      for (let n = 0; n < CHECKPOINT_INTERVAL; n++) {
        await work();
      }
    });
    return { puts: puts / CHECKPOINT_INTERVAL, gets: gets / CHECKPOINT_INTERVAL };
  };

  await withLake(bucket.location, {}, (lake) => provision(lake, config.datasets));
  await throughHandlers(config, bucket.location, 'weather');
  const alone = [await mean(hourly), await mean(small)];
  for (const { puts, gets } of alone) {
    expect(puts).toBeLessThanOrEqual(35);
    expect(gets).toBeLessThanOrEqual(90);
  }

  const others = Array.from({ length: 30 }, (_, n) => other(n));
  config = { datasets: [dataset, ...others] };
  const tide = temporaryFile('synthetic.json', [...readings(20), { ...readings(1)[0], id: 99, level_m: 99 }]);
  await withLake(bucket.location, {}, async (lake) => {
    for (const each of others) await importFiles(lake, each, { files: [tide] });
    await publishDashboards(lake, config, others);
  });
  const beside = [await mean(hourly), await mean(small)];
  for (const [index, { puts, gets }] of beside.entries()) {
    expect(puts).toBeLessThanOrEqual(1.1 * alone[index]!.puts);
    expect(gets).toBeLessThanOrEqual(1.1 * alone[index]!.gets);
  }
  expect(await testLake(dataset, bucket.folder).row('select count(*) as n from gold.weather_observations')).toEqual({
    n: 41,
  });
});
