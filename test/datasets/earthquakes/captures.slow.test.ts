import { readdirSync, readFileSync } from 'node:fs';
import { earthquakes } from 'lakesmith/datasets';
import { expect, it } from 'vitest';
import { testLake } from '../../support/lake.ts';
import { describeWithRealData, hasRealData, realFile } from '../../support/real-data.ts';

const usgs = (name: string) => realFile(`usgs/${name}`);
const A1 = usgs('2021-07_pairA1_all_week.geojson');
const A2 = usgs('2021-07_pairA2_all_week.geojson');
const C1 = usgs('2020-06_pairC1_fdsn_m2.5.geojson');
const C2 = usgs('2020-06_pairC2_all_week.geojson');

describeWithRealData('real USGS captures', () => {
  it.each([
    ['in order', [A1, A2]],
    ['in reverse', [A2, A1]],
    ['at once', [[A1, A2]]],
  ])('pair A %s gives one row for each real event', async (_, batches) => {
    const lake = testLake(earthquakes());
    for (const files of batches) {
      const { rows } = await lake.import(files);
      expect(rows.read).toBe(rows.kept + rows.superseded + rows.quarantined);
    }
    expect(await lake.rows('select sig_class, count(*) as n from earthquake_events group by all order by n')).toEqual([
      { sig_class: 'High', n: 7 },
      { sig_class: 'Moderate', n: 387 },
      { sig_class: 'Low', n: 4044 },
    ]);
    expect(await lake.row('select sum(sig) as sig from earthquake_events')).toEqual({ sig: 203_427 });
    expect(await lake.row('select sum(events) as events from earthquake_daily')).toEqual({ events: 4438 });
  });

  it.each([
    ['in order', [C1, C2]],
    ['in reverse', [C2, C1]],
  ])('pair C %s loses the merged event', async (_, files) => {
    const lake = testLake(earthquakes());
    for (const file of files) await lake.import(file);
    expect(
      await lake.row(`
        select count(*) as events, list(id) filter (id in ('us6000a6su', 'nn00743624')) as ids from earthquake_events`),
    ).toEqual({ events: 4127, ids: ['nn00743624'] });
  });

  it("matches the tutorial's class and country, except for the Rat Islands", async () => {
    const lake = testLake(earthquakes());
    await lake.import(usgs('2026-01-16_earthquake_data.json'));
    const ours = await lake.rows('select id, country_code, sig_class from earthquake_events order by id');
    const tutorial = await lake.use(async (open) =>
      (await open.engine()).rows<any>(`from read_csv('${usgs('2026-01-16_tutorial_gold.csv')}') order by id`),
    );
    expect(ours).toHaveLength(237);
    expect(tutorial.filter(({ place }) => place.includes('Rat Islands'))).toHaveLength(2);
    expect(ours).toEqual(
      tutorial.map(({ id, place, country_code, sig_class }) => ({
        id,
        country_code: place.includes('Rat Islands') ? 'US' : country_code,
        sig_class,
      })),
    );
  });

  const captures = hasRealData ? readdirSync(usgs('')).filter((name) => name.endsWith('.geojson')) : [];
  it.each(captures.filter((name) => !name.includes('pair')))('keeps every event of %s intact', async (name) => {
    const lake = testLake(earthquakes());
    await lake.import(usgs(name));
    const { features } = JSON.parse(readFileSync(usgs(name), 'utf8'));
    const expected = features.map(({ id, properties, geometry }: any) => ({
      id,
      time: new Date(properties.time).toISOString(),
      longitude: geometry.coordinates[0],
      depth_km: geometry.coordinates[2],
      mag: properties.mag,
      sig: properties.sig,
      place_description: properties.place?.trim() || null,
      status: properties.status.toLowerCase(),
    }));
    expect(
      await lake.rows(`
        select id, time, longitude, depth_km, mag, sig, place_description, status from earthquake_events order by id`),
    ).toEqual(expected.sort((a: any, b: any) => (a.id < b.id ? -1 : 1)));
  });
});
