import { join } from 'node:path';
import { weather } from '../datasets/index.ts';
import { hour, writeHourlyBronze } from '../test/support/hourly.ts';
import { measured, observationPage, syntheticObservation } from '../test/support/nws-server.ts';
import { lakesmith, type Measurement, medians, resetLake } from './measure.ts';
import { reportRatio } from './report.ts';

const HOURS = 365 * 24;

/** A year of hourly weather batches, each of which repeats the two hours before it, rebuilt from bronze alone. */
export async function benchReplay(folder: string): Promise<void> {
  const [bronze, lake] = [join(folder, 'bronze-alone'), join(folder, 'lake')];
  const observation = (n: number): ReturnType<typeof syntheticObservation> =>
    syntheticObservation('0425W', hour(n).getTime(), { temperature: measured((n % 37) - 5, 'degC') });
  const pages = Array.from({ length: HOURS }, (_, n) =>
    JSON.stringify(observationPage([n, n - 1, n - 2].map(observation))),
  );
  writeHourlyBronze(bronze, weather(), pages);

  const counted = async (from: string | undefined, ...args: string[]): Promise<Measurement> => {
    resetLake(lake, from);
    const measurement = await lakesmith(...args, '--lake', lake);
    const { stdout } = await lakesmith('query', 'select count(*)::varchar from weather_observations', '--lake', lake);
    if (!measurement.stdout.includes('26,280 rows read') || !stdout.includes('\n8762\n'))
      throw new Error(`Wrong rows: ${measurement.stdout}${stdout}`);
    return measurement;
  };
  const time = await medians(3, {
    rebuild: () => counted(bronze, 'rebuild', 'weather'),
    import: () => counted(undefined, 'import', 'weather', join(bronze, 'bronze/weather/files')),
  });
  reportRatio('A year of hourly batches rebuilt, against one import of their files', time.rebuild, time.import, 10);
}
