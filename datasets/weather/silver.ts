import type { Columns, Field, SilverTable } from 'lakesmith';

/** What silver and gold both say of an observation. */
export const OBSERVATION_COLUMNS = {
  station_id: ['string', 'The id of the station, such as KMSP'],
  observed_at: ['timestamp', 'When the observation was made'],
  station_name: ['string', 'The name of the station, which only recent observations give'],
  longitude: ['double', 'Degrees east'],
  latitude: ['double', 'Degrees north'],
  conditions: ['string', 'The weather in words, such as Light Rain'],
  temperature_c: ['double', 'Air temperature, in °C'],
  dewpoint_c: ['double', 'Dew point, in °C'],
  relative_humidity_pct: ['double', 'Relative humidity, in percent'],
  wind_direction_deg: ['double', 'Where the wind blows from, in degrees clockwise from north'],
  wind_speed_kmh: ['double', 'Sustained wind speed, in km/h'],
  wind_gust_kmh: ['double', 'Gust speed, in km/h'],
  pressure_hpa: ['double', 'Barometric pressure, in hPa'],
  sea_level_pressure_hpa: ['double', 'Pressure reduced to sea level, in hPa'],
  precipitation_last_hour_mm: ['double', 'Precipitation in the hour before, in mm. Reports overlap, so do not sum it'],
  precipitation_last_3h_mm: ['double', 'Precipitation in the 3 hours before, in mm'],
  precipitation_last_6h_mm: ['double', 'Precipitation in the 6 hours before, in mm'],
  year: ['integer', 'The UTC year of observed_at, which partitions the table'],
} as const satisfies Columns;

/** Each measurement, and the key that NWS gives it. Under that key are a value, a unit code and a quality flag. */
const MEASUREMENTS = {
  temperature: 'temperature',
  dewpoint: 'dewpoint',
  relative_humidity: 'relativeHumidity',
  wind_direction: 'windDirection',
  wind_speed: 'windSpeed',
  wind_gust: 'windGust',
  pressure: 'barometricPressure',
  sea_level_pressure: 'seaLevelPressure',
  precipitation_last_hour: 'precipitationLastHour',
  precipitation_last_3h: 'precipitationLast3Hours',
  precipitation_last_6h: 'precipitationLast6Hours',
};

const MEASUREMENT_FIELDS = Object.entries(MEASUREMENTS).flatMap(([name, key]): [string, Field][] => [
  [`${name}_value`, { type: 'double', from: `properties.${key}.value`, optional: true }],
  [`${name}_unit`, { type: 'string', from: `properties.${key}.unitCode`, optional: true }],
  [`${name}_flag`, { type: 'string', from: `properties.${key}.qualityControl`, optional: true }],
]);

const FLAG_COLUMNS: Columns = Object.fromEntries(
  Object.keys(MEASUREMENTS).map((name) => [
    `${name}_flag`,
    ['string', 'Its quality flag: Z unchecked; C, S, V or G passed; X, Q or B failed, and kept out of gold'],
  ]),
);

/**
 * Codes have had the prefixes `unit:`, `wmoUnit:` and `qc:`. A unit that is not listed gives null, never a guess.
 * Rounding drops the noise of values that NWS held in single precision, such as 11.80000019.
 */
export const MACROS = `
  create or replace temp macro nws_code(code) as regexp_replace(code, '^.*:', '');
  create or replace temp macro nws_convert(value, unit, factors) as round(value * factors[nws_code(unit)], 4)`;

export const silverObservations: SilverTable = {
  name: 'weather_observations',
  description: 'One row per station and instant, as last captured, including values that failed a quality check.',
  key: ['station_id', 'observed_at'],
  partitionBy: 'year',
  columns: { ...OBSERVATION_COLUMNS, ...FLAG_COLUMNS },
  merge: { mode: 'upsert' },

  records: {
    description: 'NWS observation GeoJSON',
    recordsAt: 'features',
    fields: {
      station: { type: 'string', from: ['properties.station', 'properties.stationId'] },
      timestamp: { type: 'timestamp', from: 'properties.timestamp' },
      station_name: { type: 'string', from: 'properties.stationName', optional: true },
      longitude: { type: 'double', from: 'geometry.coordinates[0]', optional: true },
      latitude: { type: 'double', from: 'geometry.coordinates[1]', optional: true },
      conditions: { type: 'string', from: 'properties.textDescription', optional: true },
      ...Object.fromEntries(MEASUREMENT_FIELDS),
    },
    // NWS leaves out some measurements at some stations, and these are never those under another name.
    ignore: `
      id type context stationId elevation rawMessage icon presentWeather visibility cloudLayers windChill heatIndex
      maxTemperatureLast24Hours minTemperatureLast24Hours maxValue minValue`
      .trim()
      .split(/\s+/),
  },

  // The values and units as given are returned too, for the rules and the quarantine.
  sql: `
    select
      provenance,
      nullif(upper(regexp_extract(station, '([^/]+)/*$', 1)), '') as station_id,
      timestamp as observed_at,
      year(make_timestamp(epoch_us(timestamp))) as year,
      station_name, longitude, latitude, conditions,
      nws_convert(temperature_value, temperature_unit, map {'degC': 1}) as temperature_c,
      nws_convert(dewpoint_value, dewpoint_unit, map {'degC': 1}) as dewpoint_c,
      nws_convert(relative_humidity_value, relative_humidity_unit, map {'percent': 1}) as relative_humidity_pct,
      nws_convert(wind_direction_value, wind_direction_unit, map {'degree_(angle)': 1}) as wind_direction_deg,
      nws_convert(wind_speed_value, wind_speed_unit, map {'km_h-1': 1, 'm_s-1': 3.6}) as wind_speed_kmh,
      nws_convert(wind_gust_value, wind_gust_unit, map {'km_h-1': 1, 'm_s-1': 3.6}) as wind_gust_kmh,
      nws_convert(pressure_value, pressure_unit, map {'Pa': 0.01}) as pressure_hpa,
      nws_convert(sea_level_pressure_value, sea_level_pressure_unit, map {'Pa': 0.01}) as sea_level_pressure_hpa,
      nws_convert(precipitation_last_hour_value, precipitation_last_hour_unit, map {'mm': 1, 'm': 1000})
        as precipitation_last_hour_mm,
      nws_convert(precipitation_last_3h_value, precipitation_last_3h_unit, map {'mm': 1, 'm': 1000})
        as precipitation_last_3h_mm,
      nws_convert(precipitation_last_6h_value, precipitation_last_6h_unit, map {'mm': 1, 'm': 1000})
        as precipitation_last_6h_mm,
      upper(nws_code(columns('_flag$'))),
      columns('_(value|unit)$'),
      list_count(list_value(*columns('_value$'))) as values_given,
      list_count(list_value(*columns('_unit$'))) as units_given,
      list_count([
        temperature_c, dewpoint_c, relative_humidity_pct, wind_direction_deg, wind_speed_kmh, wind_gust_kmh, pressure_hpa,
        sea_level_pressure_hpa, precipitation_last_hour_mm, precipitation_last_3h_mm, precipitation_last_6h_mm
      ]) as values_converted
    from records`,

  rules: {
    known_units: {
      description: 'Each value has a unit code that is known for it',
      check: 'values_converted = values_given',
      severity: 'quarantine',
    },
    has_measurements: {
      description: 'An observation names at least one measurement, even if its value is null',
      check: 'values_given > 0 or units_given > 0',
      severity: 'quarantine',
    },
  },
};
