import { describe, expect, it } from 'vitest';
import { earthquakes } from '../../../datasets/earthquakes/index.ts';
import { weather } from '../../../datasets/weather/index.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { measured, observationPage, syntheticObservation, syntheticObservations } from '../../support/nws-server.ts';
import { featureCollection, syntheticFeatures } from '../../support/usgs-server.ts';
import { goldFiles } from './support.ts';

const page = (features: unknown[]) => temporaryFile('synthetic.json', observationPage(features));
const at = (clock: string, properties = {}, station = 'KAAA') =>
  syntheticObservation(station, `2025-03-01T${clock}Z`, properties);

async function lakeOf(features: unknown[]) {
  const lake = testLake(weather());
  await lake.import(page(features), '2025-03-02');
  return lake;
}

/** Each measurement's key and column, with the same quantity in an old and in a new dialect. */
const MEASUREMENTS = [
  ['temperature', 'temperature_c', -3.5, [-3.5, 'unit:degC'], [-3.5, 'degC']],
  ['dewpoint', 'dewpoint_c', 0, [0, 'unit:degC'], [0, 'degC']],
  ['relativeHumidity', 'relative_humidity_pct', 61, [61, 'unit:percent'], [61, 'percent']],
  ['windDirection', 'wind_direction_deg', 90, [90, 'unit:degree_(angle)'], [90, 'degree_(angle)']],
  ['windSpeed', 'wind_speed_kmh', 42.48, [11.8, 'unit:m_s-1'], [42.48, 'km_h-1']],
  ['windGust', 'wind_gust_kmh', 54, [15, 'm_s-1'], [54, 'km_h-1']],
  ['barometricPressure', 'pressure_hpa', 1009.8, [100_980, 'unit:Pa'], [100_980, 'Pa']],
  ['seaLevelPressure', 'sea_level_pressure_hpa', 1008.1, [100_810, 'unit:Pa'], [100_810, 'Pa']],
  ['precipitationLastHour', 'precipitation_last_hour_mm', 1.3, [0.0013, 'unit:m'], [1.3, 'mm']],
  ['precipitationLast3Hours', 'precipitation_last_3h_mm', 3, [0.003, 'm'], [3, 'mm']],
  ['precipitationLast6Hours', 'precipitation_last_6h_mm', 6, [0.006, 'm'], [6, 'mm']],
] as const;
const EXPECTED = Object.fromEntries(MEASUREMENTS.map(([, column, value]) => [column, value]));
const everything = (dialect: 3 | 4) =>
  Object.fromEntries(MEASUREMENTS.map((one) => [one[0], measured(one[dialect][0], one[dialect][1])]));
const minute = (n: number) => `10:${String(n).padStart(2, '0')}`;

describe('cleaning observations', () => {
  it('converts each value by its own unit code, with any prefix or none', async () => {
    const lake = await lakeOf([
      at('10:00', { ...everything(3), stationId: undefined }),
      at('11:00', everything(4)),
      at('12:00', { ...everything(4), windSpeed: { value: 11.8, unitCode: 'm_s-1' } }),
    ]);
    expect(await lake.rows('from weather_observations')).toMatchObject(
      Array(3).fill({ station_id: 'KAAA', ...EXPECTED }),
    );
  });

  it('reads observations that were flattened into a spreadsheet, by the units in it', async () => {
    const lake = testLake(weather());
    const header = ['station', 'timestamp', 'windSpeed.value', 'windSpeed.unitCode'].map((key) => `properties.${key}`);
    const lines = [header.join(';'), 'KAAA;13/03/2025 10:00;11,8;unit:m_s-1', 'KAAA;13/03/2025 11:00;7,5;km_h-1'];
    await lake.import(temporaryFile('synthetic.csv', lines.join('\r\n')));
    expect(await lake.rows('select observed_at, wind_speed_kmh from weather_observations order by 1')).toEqual([
      { observed_at: '2025-03-13T10:00:00.000Z', wind_speed_kmh: 42.48 },
      { observed_at: '2025-03-13T11:00:00.000Z', wind_speed_kmh: 7.5 },
    ]);
  });

  it('quarantines a value whose unit is unknown, absent or of another quantity', async () => {
    const bad = [
      ...MEASUREMENTS.map(([key], n) => at(minute(n), { [key]: measured(1, 'furlong') })),
      at('11:00', { temperature: { value: 1 } }),
      at('11:01', { windSpeed: measured(1, 'degC') }),
    ];
    const noValue = at('12:00', { windGust: measured(null, 'furlong'), dewpoint: undefined });
    const lake = await lakeOf([...bad, noValue, ...syntheticObservations('KBBB', '2025-03-01', '2025-03-02')]);
    expect(await lake.rows('select rule, count(*) as n from ops.quarantine group by all')).toEqual([
      { rule: 'known_units', n: bad.length },
    ]);
    expect(await lake.rows(`from weather_observations where station_id = 'KAAA'`)).toMatchObject([
      { dewpoint_c: null, wind_gust_kmh: null, temperature_c: 20 },
    ]);
  });

  it('quarantines a row with no time, no station or no measurement, and survives absurd numbers', async () => {
    const absurd = Object.fromEntries(MEASUREMENTS.map((one) => [one[0], measured(1.7e308, one[3][1])]));
    const lake = await lakeOf([
      at('10:00'),
      at('10:01', { timestamp: 'yesterday' }),
      at('10:02', { timestamp: null }),
      at('10:03', { station: null, stationId: null }),
      { properties: { station: 'KAAA', timestamp: '2025-03-01T10:04:00Z' } },
      at('10:05', absurd),
      at('10:06', absurd),
    ]);
    expect((await lake.rows('select rule from ops.quarantine order by 1')).map(({ rule }) => rule)).toEqual([
      'has_measurements',
      'key_present',
      'key_present',
      'readable_values',
    ]);
  });

  it('keeps a value flagged X, Q or B in silver and out of gold', async () => {
    const flags = ['X', 'qc:Q', 'B'];
    const flagged = MEASUREMENTS.map(([key], n) => {
      const all = everything(4);
      return at(minute(n), { ...all, [key]: { ...all[key], qualityControl: flags[n % 3] } });
    });
    const lake = await lakeOf([
      ...flagged,
      ...['Z', 'C', 'S', 'V', 'G'].map((flag, n) => at(`11:0${n}`, { temperature: measured(n, 'degC', flag) })),
      at('11:30', { temperature: measured(99, 'degC', 'X') }),
    ]);
    const rows = (zone: string) => lake.rows(`from ${zone}.weather_observations order by observed_at limit 11`);
    expect(await rows('silver')).toMatchObject(MEASUREMENTS.map(() => EXPECTED));
    expect(await rows('gold')).toMatchObject(MEASUREMENTS.map(([, column]) => ({ ...EXPECTED, [column]: null })));
    expect(await lake.row('from weather_hourly order by hour desc')).toMatchObject({
      observations: 6,
      temperature_min_c: 0,
      temperature_max_c: 4,
      temperature_avg_c: 2,
    });
  });

  it('lets the later capture win, whichever arrives first', async () => {
    const lake = await lakeOf([at('10:00', { temperature: measured(2, 'degC') })]);
    const temperature = async () => (await lake.row('from weather_daily')).temperature_max_c;
    await lake.import(page([at('10:00', { temperature: measured(9, 'degC') })]), '2025-03-01T11:00Z');
    expect(await temperature()).toBe(2);
    await lake.import(page([at('10:00', { temperature: measured(1, 'degC') })]), '2025-03-03');
    expect(await temperature()).toBe(1);
  });

  it("refuses a USGS file as another dataset's, and the reverse", async () => {
    for (const count of [1, 5]) {
      const usgs = temporaryFile('usgs.json', featureCollection(syntheticFeatures(count, '2025-01-01', '2025-01-02')));
      const nws = page(syntheticObservations('KAAA', '2025-01-01', '2025-01-02').slice(0, count));
      await expect(testLake(weather()).import(usgs)).rejects.toThrow(/usgs.json is not NWS observation GeoJSON/);
      await expect(testLake(earthquakes()).import(nws)).rejects.toThrow(/is not USGS earthquake GeoJSON/);
    }
  });
});

describe('hours and days', () => {
  it('averages wind direction as a vector, and leaves calms out', async () => {
    const wind = (clock: string, degrees: number, speed = 10) =>
      at(clock, { windDirection: measured(degrees, 'degree_(angle)'), windSpeed: measured(speed, 'km_h-1') });
    const lake = await lakeOf([
      ...[wind('01:00', 350), wind('01:30', 10)],
      ...[wind('02:00', 90), wind('02:30', 270)],
      ...[wind('03:00', 0, 0), wind('03:30', 200)],
      ...[wind('04:00', 0, 0)],
      ...[wind('05:00', 270), wind('05:30', 360)],
    ]);
    const hours = await lake.rows('select wind_direction_avg_deg as degrees from weather_hourly order by hour');
    expect(hours.map(({ degrees }) => degrees)).toEqual([0, null, 200, null, 315]);
  });

  it('counts precipitation once, though several reports cover the same hour', async () => {
    const rain = (station: string, reports: Record<string, number | null>) =>
      Object.entries(reports).map(([clock, mm]) => at(clock, { precipitationLastHour: measured(mm, 'mm') }, station));
    const lake = await lakeOf([
      // Counts up to the routine report at :53, then starts again.
      ...rain('AIRPORT', { '10:15': 1, '10:35': 2, '10:53': 3, '10:58': 0.2, '11:53': 1.5, '11:55': null }),
      // One shower at 10:20, in a total that rolls.
      ...rain('ROLLING', { '10:10': 0, '10:30': 5, '10:50': 5, '11:10': 5, '11:30': 0, '11:50': 0 }),
      ...rain('SILENT', { '10:00': null }),
    ]);
    expect(await lake.rows('select station_id, precipitation_mm from weather_daily order by 1')).toEqual([
      { station_id: 'AIRPORT', precipitation_mm: 4.5 },
      { station_id: 'ROLLING', precipitation_mm: 5 },
      { station_id: 'SILENT', precipitation_mm: null },
    ]);
  });

  it('groups by UTC, and rewrites only the year that a batch touches', async () => {
    const lake = await lakeOf([
      at('00:00', { timestamp: '2024-12-31T23:59:59Z' }),
      at('00:00', { timestamp: '2024-12-31T19:00:00-05:00' }),
    ]);
    const filesOf2024 = () => goldFiles(lake.folder).filter((path) => path.includes('year=2024'));
    const before = filesOf2024();
    expect(before).toHaveLength(3);
    await lake.import(page([at('00:00', { timestamp: '2025-01-01T01:00:00Z' })]));
    expect(filesOf2024()).toEqual(before);
    expect(await lake.rows('select date, year, hours from weather_daily order by 1')).toEqual([
      { date: '2024-12-31', year: 2024, hours: 1 },
      { date: '2025-01-01', year: 2025, hours: 2 },
    ]);
  });
});
