import { breweries, earthquakes, weather } from 'lakesmith/datasets';
import { expect, it } from 'vitest';
import { testLake } from '../support/lake.ts';
import { describeWithRealData, realFile } from '../support/real-data.ts';

const DATASETS = { usgs: earthquakes, breweries, nws: weather };
const TOTALS = {
  usgs: `
    select count(*) as n, round(sum(mag), 4) as mags, round(sum(depth_km), 4) as depths, count(longitude) as placed,
      count(*) filter (id ~ '[a-z]{2}.+') as named, count(*) filter (event_type = 'Feature') as features,
      count(*) - count(sig) as unrated, min(time) as earliest
    from silver.earthquake_events`,
  breweries: `
    select count(*) as n, count(phone_hash) as phones, count(website_url) as websites, min(address) as address,
      count(*) - count(longitude) as unplaced, count(*) filter (state = 'East Sussex') as sussex,
      (select count(*) from silver.breweries_history) as versions
    from silver.breweries`,
  nws: `
    select list(temperature_c order by observed_at)::varchar as degrees, min(longitude) as x, min(latitude) as y,
      (select precipitation_mm from weather_daily where date = '2025-06-01') as rain
    from weather_observations`,
};
const kindOf = (name: string) => name.split('-')[0] as keyof typeof DATASETS;
const cleaned = { n: 9, phones: 8, websites: 8, address: '00 Mill Road' };

describeWithRealData('files as people have them', () => {
  it.each<[string, object, RegExp?]>([
    ['usgs-catalogue.csv', { n: 11, mags: 52.1, depths: 562.004 }],
    ['usgs-flat.csv', { mags: 21.03, depths: 63.9555 }],
    ['usgs-flat.twin.geojson usgs-flat.csv', { mags: 21.03, unrated: 0 }],
    ['usgs-flat.csv usgs-flat.twin.geojson', { mags: 21.03, unrated: 0 }],
    ['usgs-epoch-seconds.csv', { earliest: '2025-07-27T20:07:11.000Z' }, /epoch seconds/],
    ['usgs-geopandas-1.geojson usgs-geopandas-2.geojson', { n: 10, named: 10 }],
    ['usgs-qgis.geojson', { n: 12, named: 12, mags: 11.57 }],
    ['usgs-json-normalize.csv', { n: 12, placed: 12, mags: 22.1, features: 0 }],
    ['breweries-clean.json breweries-pandas.csv', { ...cleaned, versions: 9 }],
    ['breweries-r.csv', cleaned],
    ['breweries-nan.json', cleaned],
    ['breweries-nested.json', cleaned],
    ['breweries-nan-position.json', { n: 9, unplaced: 3 }],
    ['breweries-excel-phones.csv', { n: 9, phones: 5 }, /3 values under phone that a spreadsheet shortened/],
    ['breweries-obdb-id.csv', { n: 8 }],
    ['breweries-county-province.csv', { sussex: 3 }],
    ['nws-json-ld.json', { degrees: '[18.5, 17.0, 16.5]', x: -84.2, y: 39.9 }],
    ['nws-json-normalize.csv', { x: -84.2, y: 39.9 }],
    ['nws-on-the-hour.json', { rain: 12 }],
  ])('%s gives %j', async (names, totals, warning = /^$/) => {
    const lake = testLake(DATASETS[kindOf(names)]());
    for (const [day, name] of names.split(' ').entries()) {
      const { warnings } = await lake.import(realFile(`cases/${name}`), `2025-08-0${day + 1}`);
      expect(warnings.filter((text) => !/has_contact|position_in_country/.test(text)).join('\n')).toMatch(warning);
    }
    expect(await lake.row(TOTALS[kindOf(names)])).toMatchObject(totals);
  });

  it.each([
    ['usgs-excel-times.csv', /spreadsheet shortened/],
    ['usgs-error-in-200.json', /exceeds search limit/],
  ])('%s is refused', async (name, cause) => {
    await expect(testLake(earthquakes()).import(realFile(`cases/${name}`))).rejects.toThrow(cause);
  });
});
