import { breweries, earthquakes, weather } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { temporaryFile, testLake } from '../support/lake.ts';
import { measured, observationPage, syntheticObservation } from '../support/nws-server.ts';
import { featureCollection, syntheticFeature } from '../support/usgs-server.ts';

// Synthetic files, in the forms that people's tools give the sources' data.

const csv = (...rows: string[]) => temporaryFile('synthetic.csv', `${rows.join('\n')}\n`);
const json = (value: unknown) => temporaryFile('synthetic.json', value);
const event = (code: string, more = {}) =>
  syntheticFeature({ id: `xx${code}`, code, time: '2024-01-01T00:00:00.123Z', mag: 2.5, depth: 7, ...more });

describe('earthquakes', () => {
  it("are read from USGS's CSV, and from tables that tools made of its GeoJSON", async () => {
    const lake = testLake(earthquakes());
    const [iso, ms] = ['2024-01-01T00:00:00.123Z', 1704067200123];
    const { warnings } = await lake.import([
      csv(
        'time,latitude,longitude,depth,mag,magType,nst,net,id,updated,place,type,magError,status',
        `${iso},33,-116,7,2.5,ml,9,xx,xx1,${iso},Here,earthquake,0.1,reviewed`,
      ),
      csv('id,magnitude,time,updated,felt,longitude,latitude,depth', `xx2,2.5,${ms},${ms},,-116,33,7`),
      csv('mag,time,updated,type,geometry_coordinates,id', `2.5,${ms},${ms},Feature,"[-116, 33, 7]",xx3`),
      json([{ id: 'xx4', mag: 2.5, time: ms, updated: ms, longitude: -116, latitude: 33, depth_km: 7 }]),
    ]);
    expect(warnings).toEqual([]);
    expect(
      await lake.rows(
        'select id, time, mag, depth_km, longitude, event_type from silver.earthquake_events order by id',
      ),
    ).toEqual(
      [1, 2, 3, 4].map((n) => ({
        id: `xx${n}`,
        time: iso,
        mag: 2.5,
        depth_km: 7,
        longitude: -116,
        event_type: n === 1 ? 'earthquake' : null,
      })),
    );
  });

  it('keep their own ids where a GIS tool has numbered the rows', async () => {
    const lake = testLake(earthquakes());
    const moved = (code: string, id: unknown, more: object) => {
      const feature = event(code);
      return { ...feature, id, properties: { ...feature.properties, ...more } };
    };
    const { rows, warnings } = await lake.import([
      json(
        featureCollection([
          moved('1', '0', { id: 'xx1' }),
          moved('2', 1, { id: 'xx2', ids: null, net: null, code: null }),
        ]),
      ),
      json(
        featureCollection([
          moved('3', '0', {}),
          moved('4', undefined, { id: 17 }),
          moved('5', undefined, { id: 'quake', ids: null }),
        ]),
      ),
      json(featureCollection([moved('6', 0, { ids: null, code: null })])),
    ]);
    expect(rows).toMatchObject({ kept: 6, quarantined: 0 });
    expect(warnings).toEqual([expect.stringMatching(/^1 row .*usgs_id/)]);
    expect(await lake.rows('select id, aliases from silver.earthquake_events order by id offset 1')).toEqual(
      [1, 2, 3, 4, 5].map((n) => ({ id: `xx${n}`, aliases: null })),
    );
  });

  it('load from January 1970 and from times in seconds, but not from times that lost digits, or an error', async () => {
    const lake = testLake(earthquakes());
    const times = (time: string) => csv('id,time,updated,longitude,latitude', `xx1,${time},${time},-116,33`);
    expect((await lake.import(times('1704067200'))).warnings).toEqual([expect.stringMatching(/epoch seconds/)]);
    await expect(lake.import(times('1.70407E+12'))).rejects.toThrow(/spreadsheet shortened/);
    await expect(lake.import(json({ metadata: { status: 400, error: 'Too many' }, features: [] }))).rejects.toThrow(
      /Too many/,
    );
    const early = ['1969-12-31T23:59:59.000Z', '1970-01-01T00:00:00.000Z', '1970-01-20T17:21:07.200Z'];
    await lake.import(json(early.map((time, n) => event(`old${n}`, { time, updated: '2020-01-01' }))));
    expect((await lake.rows('select time from earthquake_events order by 1')).map(({ time }) => time)).toEqual([
      ...early,
      '2024-01-01T00:00:00.000Z',
    ]);
  });

  it('stay in January 1970 when their file runs on through that year', async () => {
    const lake = testLake(earthquakes());
    const times = ['1970-01-20T17:21:07.200Z', '1970-06-01T00:00:00.000Z'];
    await lake.import(json(times.map((time, n) => event(`old${n}`, { time, updated: time }))));
    expect((await lake.rows('select time from earthquake_events order by 1')).map(({ time }) => time)).toEqual(times);
  });
});

describe('breweries', () => {
  const brewery = {
    id: 'a',
    name: 'Alder',
    brewery_type: 'micro',
    address_1: '1 Mill Road',
    address_2: null,
    city: 'Lewes',
    state_province: 'Kent',
    country: 'England',
    postal_code: '45402',
    phone: '9375550100',
    website_url: null,
    longitude: null,
    latitude: null,
  };
  const header = Object.keys(brewery).join();
  const text = JSON.stringify(brewery);

  it('are the same from the API, pandas, R and the old dump', async () => {
    const lake = testLake(breweries());
    const files = [
      json([brewery]),
      csv(`,${header}`, '0,a,Alder,micro,1 Mill Road,,Lewes,Kent,England,45402.0,9375550100.0,,,'),
      json(`[[[${text.replaceAll('null', 'NaN').replace('"9375550100"', '9375550100.0')}]]]`),
      csv(
        header.replace(/\w+/g, '"$&"'),
        Object.values(brewery)
          .map((value) => (value ? `"${value}"` : 'NA'))
          .join(),
      ),
      csv(
        `obdb_${header.replace('state_province', 'state')},county_province`,
        'a,Alder,micro,1 Mill Road,,Lewes,,England,45402,9375550100,,,,Kent',
      ),
    ];
    for (const [day, file] of files.entries()) {
      expect(await lake.import(file, `2025-01-0${day + 1}`)).toMatchObject({ rows: { quarantined: 0 }, warnings: [] });
    }
    expect(await lake.rows('from silver.breweries_history')).toMatchObject([
      { address: '1 Mill Road', state: 'Kent', valid_to: null },
    ]);
  });
});

describe('weather', () => {
  const rain = (time: string, mm: number) =>
    syntheticObservation('KAAA', time, { precipitationLastHour: measured(mm, 'mm') });

  it('is read from JSON-LD, and from a table with the position in one cell', async () => {
    const lake = testLake(weather());
    const { properties } = rain('2025-06-01T10:30Z', 0);
    const { warnings } = await lake.import([
      json({ '@context': {}, '@graph': [{ ...properties, geometry: 'POINT(-84.2 39.9)' }] }),
      csv(
        'type,geometry.type,geometry.coordinates,properties.station,properties.timestamp,properties.temperature.value,properties.temperature.unitCode',
        'Feature,Point,"[-84.2, 39.9]",KAAA,2025-06-01T11:30:00Z,20,degC',
      ),
    ]);
    expect(warnings).toEqual([]);
    expect(await lake.rows('select longitude, latitude, temperature_c from weather_observations')).toEqual(
      Array(2).fill({ longitude: -84.2, latitude: 39.9, temperature_c: 20 }),
    );
  });

  it('counts a total stamped on the hour in the hour before, and loses none', async () => {
    const lake = testLake(weather());
    const totals = { '01-01T00': 1, '01-01T01': 2, '06-01T23': 0, '06-02T00': 12, '06-02T01': 0, '06-04T00': 3 };
    await lake.import(json(observationPage(Object.entries(totals).map(([hour, mm]) => rain(`2025-${hour}:00Z`, mm)))));
    const days = await lake.rows('select date, hours, precipitation_mm from weather_daily order by 1');
    expect(days.map((day) => Object.values(day))).toEqual([
      ['2025-01-01', 2, 3],
      ['2025-06-01', 1, 12],
      ['2025-06-02', 2, 0],
      ['2025-06-03', 0, 3],
      ['2025-06-04', 1, null],
    ]);
  });
});
