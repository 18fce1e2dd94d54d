import { fromColumns, fromRows, type RecordFormat } from 'lakesmith';
import { expect, it } from 'vitest';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { engine, readRecords, scratch } from './support.ts';

type Case = [file: string, records: Omit<RecordFormat, 'description'>, figures: string, expected: unknown[]];

const YEAR = /^\d{4}$/;

// The figures were computed in Python, without Lakesmith.
const CASES: Case[] = [
  [
    'open-meteo.json',
    {
      read: (file) => fromColumns(file.json().hourly),
      fields: { time: { type: 'timestamp', zone: 'Europe/Berlin' }, temperature_2m: 'decimal(9,1)' },
    },
    'sum(temperature_2m), min(time)',
    [48, '233.1', '2023-12-31 23:00:00+00'],
  ],
  [
    'world-bank.json',
    { read: (file) => file.json()[1], fields: { value: 'long', country: { type: 'string', from: 'country.id' } } },
    'sum(value), min(country)',
    [63, '57199804574', 'IN'],
  ],
  [
    'census-acs.json',
    { read: (file) => fromRows(file.rows()), fields: { B17001_002E: 'long' } },
    'sum(B17001_002E)',
    [935, '39295614'],
  ],
  [
    'sec-tickers.json',
    { read: (file) => Object.values(file.json()), fields: { cik_str: 'long' } },
    'sum(cik_str)',
    [10_061, '13964560128'],
  ],
  [
    'gbfs/2025-04-01T0012.json',
    {
      read: (file) => file.json().data.stations,
      capturedAt: { from: 'last_updated', unit: 's' },
      fields: { num_bikes_available: 'integer' },
    },
    'sum(num_bikes_available), max(_captured_at)',
    [256, '1335', '2025-04-01 00:12:00+00'],
  ],
  [
    'nobel-prizes.json',
    {
      read: (file) =>
        file
          .json()
          .prizes.flatMap(
            (prize: { laureates?: object[] }) => prize.laureates?.map((one) => ({ ...prize, ...one })) ?? [],
          ),
      fields: { year: 'integer', id: 'integer' },
    },
    'count(distinct id)',
    [935, '928'],
  ],
  [
    'world-bank-wide.csv',
    {
      read: (file) => fromRows(file.rows(), { header: 5, unpivot: YEAR, into: ['year', 'value'] }),
      fields: { country_code: 'string', year: 'integer', value: 'double' },
    },
    'sum(value::BIGINT) filter (year = 2016)',
    [14_885, '78835762094'],
  ],
  [
    'bls-unemployment.parquet',
    { fields: { unemployment: 'double' } },
    'round(sum(unemployment), 1)',
    [7470, '46910.8'],
  ],
  [
    'gtfs.zip',
    { read: (file) => fromRows(file.entry('stops.txt').rows()), fields: { stop_id: 'string' } },
    "bool_or(stop_id = '0003')",
    [1073, 'true'],
  ],
  [
    'gtfs.zip',
    { fields: { trip_id: 'string', stop_sequence: 'integer' } },
    'count(distinct trip_id)',
    [86_468, '1629'],
  ],
  [
    'census-states.xlsx',
    {
      read: (file) => fromRows(file.rows({ sheet: 'NST01' }), { header: [3, 4], unpivot: YEAR }),
      fields: { geographic_area: 'string', name: 'integer', value: 'long' },
    },
    "sum(value) filter (name = 2019 and geographic_area = 'United States')",
    [570, '328239523'],
  ],
  [
    'census-states.xlsx',
    {
      read: (file) => fromRows(file.rows(), { header: [3, 4] }),
      fields: { geographic_area: 'string', census: 'long' },
    },
    'max(census)',
    [57, '308745538'],
  ],
  [
    'ecb-rates.xml',
    {
      read: (file) => file.xml('Cube', 'Cube', 'Cube'),
      fields: { day: { type: 'date', from: '_parent.time' }, currency: 'string', rate: 'decimal(18,6)' },
    },
    "count(distinct day), sum(rate) filter (currency = 'USD')",
    [2013, '61', '79.523100'],
  ],
  [
    'treasury-outlays.json',
    { read: (file) => file.records('data'), fields: { current_month_gross_outly_amt: 'decimal(18,2)' } },
    'sum(current_month_gross_outly_amt)',
    [48, '263076106741.03'],
  ],
];

describeWithRealData('the shapes that public sources have', () => {
  it.each(CASES)('reads %s', async (name, records, figures, [rows, ...expected]) => {
    await readRecords(
      engine,
      { it: { description: 'it', ...records } },
      [{ name, path: realFile(`shapes/${name}`) }],
      scratch,
    );
    const found = await engine.row(
      `select columns(*)::VARCHAR from (select count(*), count(_problem), ${figures} from raw.it)`,
    );
    expect(Object.values(found)).toEqual([String(rows), '0', ...expected]);
  });
});
