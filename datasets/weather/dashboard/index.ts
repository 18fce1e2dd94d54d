import { type DashboardPage, pageScript } from 'lakesmith';

/** The page is written every hour, so it holds only the latest observations: two months of an hourly station. */
const A_STATION = 1500;
const IN_ALL = 24_000;

const OBSERVATIONS = `
  select
    station_id,
    epoch_ms(observed_at) as time,
    conditions,
    round(temperature_c, 2) as temperature,
    round(dewpoint_c, 2) as dewpoint,
    round(relative_humidity_pct, 1) as humidity,
    round(wind_direction_deg) as direction,
    round(wind_speed_kmh, 2) as wind,
    round(wind_gust_kmh, 2) as gust,
    round(pressure_hpa, 1) as pressure
  from (
    select *, row_number() over (partition by station_id order by observed_at desc) as recency
    from gold.weather_observations
    qualify recency <= ${A_STATION}
    order by recency, station_id
    limit ${IN_ALL}
  )`;

export const dashboard: DashboardPage = {
  enoughRows: { 'gold.weather_observations': IN_ALL },
  data: (rowsIn) => ({
    observations: OBSERVATIONS,
    stations: `
      select
        station_id,
        arg_max(station_name, observed_at) as name,
        ${rowsIn('gold.weather_observations')} as observations_in_lake
      from gold.weather_observations
      group by station_id`,
  }),
  script: pageScript('lakesmith/datasets/weather/dashboard/page.ts'),
};
