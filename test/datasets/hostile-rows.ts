/** Synthetic records for each built-in dataset. Values come from short lists, so that keys often meet and nearly meet. */
import fc from 'fast-check';

const one = (...values: unknown[]) => fc.constantFrom(...values);
const either = (usual: unknown[], odd: unknown[]) =>
  fc.oneof({ arbitrary: one(...usual), weight: 2 }, { arbitrary: one(...odd, null), weight: 1 });
const file = (record: fc.Arbitrary<unknown>, length = 400) =>
  fc.array(record, { minLength: length, maxLength: length });
const fields = (shape: Record<string, fc.Arbitrary<unknown>>) => fc.record(shape);

const ODD_TEXTS = [
  '?',
  '-',
  '',
  ' ',
  '\u00a0',
  '\u0301',
  '\u200b',
  'a\0b',
  'NA',
  "'",
  'İ',
  'i',
  'ß',
  'SS',
  '😀',
  ',',
  'a,b',
];
const text = (...usual: string[]) =>
  either(usual, [
    ...ODD_TEXTS,
    ...usual.flatMap((each) => [each.toUpperCase(), each.toLowerCase(), each.replaceAll(' ', '\u00a0'), `${each}.`]),
  ]);
const real = either([0, 0.1, 3, 45.5], [1.7e308, -1.7e308, 1e17, -1e17, 9e9, -9e9, 5e-324, '-0.0', 'NaN', 'Infinity']);
const whole = either([0, 1, 150, 600], [-1, 2147483647, -2147483648, '9223372036854775807', '-9223372036854775808']);
const ODD_TIMES = ['infinity', '-infinity', 'epoch', '0000-01-01', '0001-01-01', '9999-12-31', '290000-01-01'];

const country = text('Austria', 'Côte d’Ivoire', 'Cote dIvoire', 'United Kingdom', 'Namibia', 'Europe (total)');
const date = either(
  ['2020-04-01', '2020-04-02', '2021-01-03'],
  ['2019-01-01', '2018-12-31', '2030-12-31', ...ODD_TIMES],
);
const week = either(
  ['2020-W14', '2020-53'],
  ['2019-W01', '2021-W53', '2020w14', '0000-W01', '9999-W52', '2020-W1', 'NA'],
);
const cases = (country: fc.Arbitrary<unknown>) =>
  fields({
    country,
    country_code: text('AUT', 'GBR'),
    population: whole,
    indicator: text('deaths', 'confirmed cases'),
    date,
    daily_count: whole,
    rate_14_day: real,
  });
const indicator = text('Daily hospital occupancy', 'Daily ICU occupancy', 'Weekly new hospital admissions per 100k');

const LAST_MS = 253402300799999;
const milliseconds = either(
  [1704067199999, 1704067200000, 1717243200000],
  [0, -1, -62135596800000, -62135596800001, -12219292800001, LAST_MS, LAST_MS + 1, 9e18],
);
const id = fc.oneof(text('a', 'b', 'c'), fc.nat(600).map(String));
const position = fields({
  coordinates: fc.tuple(either([10, -150], [180, -180, 181, 1e308]), either([0, 61], [90, -90, -91]), real),
});
const quake = fields({
  id,
  geometry: position,
  properties: fields({
    ids: fc.array(id, { maxLength: 2 }).map((ids) => `,${ids},`),
    time: milliseconds,
    updated: milliseconds,
    sig: whole,
    mag: real,
    status: text('reviewed', 'automatic', 'deleted'),
  }),
});

const brewery = fields({
  id,
  name: text('Synthetic Brewing'),
  brewery_type: text('micro', 'closed'),
  city: text('Saint Paul', 'İzmir'),
  state: text('New York', 'NSW'),
  country: text('Austria', 'United States'),
  postal_code: text('55101'),
  phone: text('5550100'),
  website_url: text('http://example.com'),
  longitude: real,
  latitude: real,
});

const measured = (...units: string[]) =>
  fields({ value: real, unitCode: one(...units.map((unit) => `wmoUnit:${unit}`)), qualityControl: one('V', 'V', 'x') });
const minute = fc.nat(150).map((minutes) => new Date(Date.UTC(2023, 11, 31, 23, minutes)).toISOString());
const observation = fields({
  geometry: position,
  properties: fields({
    station: text('KMSP', 'https://example.com/stations/KMSP/'),
    timestamp: fc.oneof(minute, either(['9999-12-31T23:59:59-12:00', '0001-01-01T00:00:00+14:00'], ODD_TIMES)),
    temperature: measured('degC'),
    windDirection: measured('degree_(angle)'),
    windSpeed: measured('km_h-1', 'm_s-1'),
    precipitationLastHour: measured('mm', 'm'),
  }),
});

/** The files of one import, by dataset. */
export const HOSTILE_FILES: Record<string, fc.Arbitrary<unknown[][]>> = {
  covid: fc.tuple(
    file(cases(country)),
    file(cases(one('India', 'INDIA', 'United_Kingdom', '?')), 60),
    file(fields({ country, indicator, date, year_week: week, value: real })),
    file(fields({ country, response_measure: text('ClosPrim'), change: whole, date_start: date, date_end: date })),
    file(fields({ country, year_week: week, new_cases: whole, tests_done: whole, testing_rate: real })),
  ),
  earthquakes: fc.tuple(file(quake)),
  breweries: fc.tuple(file(brewery)),
  weather: fc.tuple(file(observation)),
};
