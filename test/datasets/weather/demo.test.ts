import { expect, it } from 'vitest';
import { weather } from '../../../datasets/weather/index.ts';
import { demoLake } from '../../support/demo.ts';

it('has a synthetic demo with a gap', async () => {
  const dataset = weather();
  const lake = await demoLake(dataset);
  expect(await lake.rows(dataset.queries!.weather_gaps!.sql)).toMatchObject([
    { station_id: 'SYN02', missing_hours: 31 },
  ]);
});
