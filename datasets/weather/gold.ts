import type { Columns, GoldCheck, GoldModel } from 'lakesmith';
import { OBSERVATION_COLUMNS } from './silver.ts';

const SUMMARY_COLUMNS: Columns = {
  observations: ['long', 'The number of observations'],
  temperature_min_c: ['double', 'The lowest temperature, in °C'],
  temperature_max_c: ['double', 'The highest temperature, in °C'],
  temperature_avg_c: ['double', 'The mean of the observed temperatures, in °C'],
  dewpoint_avg_c: ['double', 'The mean dew point, in °C'],
  relative_humidity_avg_pct: ['double', 'The mean relative humidity, in percent'],
  wind_speed_avg_kmh: ['double', 'The mean sustained wind speed, in km/h'],
  wind_speed_max_kmh: ['double', 'The highest sustained wind speed, in km/h'],
  wind_gust_max_kmh: ['double', 'The highest gust, in km/h'],
  wind_direction_avg_deg: ['double', 'The mean of the directions as unit vectors, without calms; null if they cancel'],
  pressure_avg_hpa: ['double', 'The mean barometric pressure, in hPa'],
  year: ['integer', 'The UTC year, which partitions the table'],
};

/** The aggregates behind those columns. Sums go in order of time, so that their last digit is the same every time. */
const SUMMARY = `
  count(*) as observations,
  min(temperature_c) as temperature_min_c,
  max(temperature_c) as temperature_max_c,
  round(avg(temperature_c order by observed_at), 4) as temperature_avg_c,
  round(avg(dewpoint_c order by observed_at), 4) as dewpoint_avg_c,
  round(avg(relative_humidity_pct order by observed_at), 4) as relative_humidity_avg_pct,
  round(avg(wind_speed_kmh order by observed_at), 4) as wind_speed_avg_kmh,
  max(wind_speed_kmh) as wind_speed_max_kmh,
  max(wind_gust_kmh) as wind_gust_max_kmh,
  round(avg(pressure_hpa order by observed_at), 4) as pressure_avg_hpa,
  round(sum(sin(radians(wind_direction_deg))) filter (wind_speed_kmh is distinct from 0), 9) as east,
  round(sum(cos(radians(wind_direction_deg))) filter (wind_speed_kmh is distinct from 0), 9) as north,
  if(east = 0 and north = 0, null, round(degrees(atan2(east, north)) * 10 + 3600) % 3600 / 10) as wind_direction_avg_deg`;

function addsUpToSilver(table: string): Record<string, GoldCheck> {
  const violations = `
    select
      (select coalesce(sum(observations), 0) from ${table}) as in_gold,
      (select count(*) from silver.weather_observations) as in_silver
    where in_gold <> in_silver`;
  return { total_matches_silver: { description: 'It adds up to the observations in silver', violations } };
}

export const observations: GoldModel = {
  name: 'weather_observations',
  description: 'One row per station and instant. A value flagged X, Q or B is null.',
  key: ['station_id', 'observed_at'],
  partitionBy: 'year',
  incremental: true,
  columns: OBSERVATION_COLUMNS,
  sql: `
    select
      station_id, observed_at, station_name, longitude, latitude, conditions, year,
      if(temperature_flag in ('X', 'Q', 'B'), null, temperature_c) as temperature_c,
      if(dewpoint_flag in ('X', 'Q', 'B'), null, dewpoint_c) as dewpoint_c,
      if(relative_humidity_flag in ('X', 'Q', 'B'), null, relative_humidity_pct) as relative_humidity_pct,
      if(wind_direction_flag in ('X', 'Q', 'B'), null, wind_direction_deg) as wind_direction_deg,
      if(wind_speed_flag in ('X', 'Q', 'B'), null, wind_speed_kmh) as wind_speed_kmh,
      if(wind_gust_flag in ('X', 'Q', 'B'), null, wind_gust_kmh) as wind_gust_kmh,
      if(pressure_flag in ('X', 'Q', 'B'), null, pressure_hpa) as pressure_hpa,
      if(sea_level_pressure_flag in ('X', 'Q', 'B'), null, sea_level_pressure_hpa) as sea_level_pressure_hpa,
      if(precipitation_last_hour_flag in ('X', 'Q', 'B'), null, precipitation_last_hour_mm) as precipitation_last_hour_mm,
      if(precipitation_last_3h_flag in ('X', 'Q', 'B'), null, precipitation_last_3h_mm) as precipitation_last_3h_mm,
      if(precipitation_last_6h_flag in ('X', 'Q', 'B'), null, precipitation_last_6h_mm) as precipitation_last_6h_mm
    from silver.weather_observations
    order by station_id, observed_at`,
};

export const hourly: GoldModel = {
  name: 'weather_hourly',
  description: 'One row per station and UTC hour that has an observation or precipitation.',
  key: ['station_id', 'hour'],
  partitionBy: 'year',
  incremental: true,
  columns: {
    station_id: OBSERVATION_COLUMNS.station_id,
    hour: ['timestamp', 'The start of the UTC hour'],
    ...SUMMARY_COLUMNS,
    precipitation_mm: ['double', 'The "last hour" total that closes the hour, in mm; null if none was reported'],
  },
  // "Last hour" totals overlap, so one stands for the hour: the last. An airport starts counting again after its routine
  // report at about :53, so of those less than ten minutes before the last, the largest is taken.
  // A total stamped on the hour closes the hour before. Years are computed apart, so New Year's stays in the new year.
  sql: `
    with reports as (
      select
        station_id,
        year,
        precipitation_last_hour_mm as total,
        date_trunc('hour', make_timestamp(epoch_us(observed_at) - 1)) as covered,
        max(epoch_us(observed_at)) over (partition by station_id, year, covered) - epoch_us(observed_at) < 600e6 as closes_hour
      from gold.weather_observations
      where total is not null
    ),
    closing as (
      select station_id, year, covered, max(total) as total from reports where closes_hour group by all
    ),
    totals as (
      select
        station_id,
        make_timestamptz(epoch_us(greatest(covered, make_timestamp(year, 1, 1, 0, 0, 0)))) as hour,
        year,
        sum(total) as precipitation_mm
      from closing
      group by all
    ),
    hours as (
      select
        station_id,
        make_timestamptz(epoch_us(date_trunc('hour', make_timestamp(epoch_us(observed_at))))) as hour,
        year,
        ${SUMMARY}
      from gold.weather_observations
      group by station_id, hour, year
    )
    select * exclude (east, north) replace (coalesce(observations, 0) as observations)
    from hours full join totals using (station_id, hour, year)
    where observations > 0 or precipitation_mm > 0
    order by station_id, hour`,
  checks: addsUpToSilver('gold.weather_hourly'),
};

export const daily: GoldModel = {
  name: 'weather_daily',
  description: 'One row per station and UTC day that has an observation or precipitation.',
  key: ['station_id', 'date'],
  partitionBy: 'year',
  incremental: true,
  columns: {
    station_id: OBSERVATION_COLUMNS.station_id,
    date: ['date', 'The UTC day'],
    hours: ['long', 'The hours that have an observation, of 24'],
    ...SUMMARY_COLUMNS,
    precipitation_mm: ['double', 'The sum of the hourly precipitation, in mm; null if none was reported'],
  },
  sql: `
    with days as (
      select station_id, make_timestamp(epoch_us(observed_at))::date as date, year, ${SUMMARY}
      from gold.weather_observations
      group by station_id, date, year
    ),
    hours as (
      select
        station_id,
        make_timestamp(epoch_us(hour))::date as date,
        count(*) filter (observations > 0) as hours,
        year,
        round(sum(precipitation_mm), 4) as precipitation_mm
      from gold.weather_hourly
      group by all
    )
    select * exclude (east, north) replace (coalesce(observations, 0) as observations)
    from days right join hours using (station_id, date, year)
    order by station_id, date`,
  checks: addsUpToSilver('gold.weather_daily'),
};
