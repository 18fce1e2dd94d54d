import { expect, it } from 'vitest';
import { earthquakes } from '../../../datasets/earthquakes/index.ts';
import { weather } from '../../../datasets/weather/index.ts';
import { testLake } from '../../support/lake.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';

const WEEK = realFile('nws/2019-08_KCNK_week.json');

describeWithRealData('real NWS responses', () => {
  it('gives 153 observations on 16 days for KCNK, with a top wind of 42.48 km/h', async () => {
    const lake = testLake(weather());
    expect((await lake.import(WEEK)).rows).toMatchObject({ read: 153, kept: 153 });
    const totals = await lake.rows(`
      select station_id, sum(observations) as observations, count(*) as days, max(wind_speed_max_kmh) as wind
      from weather_daily group by all`);
    expect(totals).toEqual([{ station_id: 'KCNK', observations: 153, days: 16, wind: 42.48 }]);
  });

  it('reads the newer dialects and a single feature, and quarantines a placeholder for a time', async () => {
    const lake = testLake(weather());
    const files = ['2021-11_KALS_latest_single_feature', '2024-01_KMSP_limit1', '2024-02_KLIT_limit1'];
    const run = await lake.import([...files, '2026-03_D3169_shape-only'].map((name) => realFile(`nws/${name}.json`)));
    expect(run.rows).toMatchObject({ read: 4, kept: 3, quarantined: 1 });
    const rows = await lake.rows(
      'select station_id from weather_observations where temperature_c is not null order by 1',
    );
    expect(rows.map((row) => row.station_id)).toEqual(['KALS', 'KLIT', 'KMSP']);
  });

  it("refuses an error body and another dataset's file", async () => {
    const lake = testLake(weather());
    await expect(lake.import(realFile('nws/errors/404_invalid_point.json'))).rejects.toThrow("an API's error");
    await expect(lake.import(realFile('usgs/2026-01-16_earthquake_data.json'))).rejects.toThrow('is not NWS');
    await expect(testLake(earthquakes()).import(WEEK)).rejects.toThrow('is not USGS');
  });
});
