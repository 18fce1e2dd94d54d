import { type DashboardPage, pageScript } from 'lakesmith';
import { KEPT_A_MONTH, MONTH_RANK } from './month-rank.ts';

/** Up to this many events, the page holds them all. */
const ALL_EVENTS = 20_000;

/** Past this many, ranking them after each run is too slow, and the page leaves its room to the daily counts. */
const LARGE_LAKE = 100_000;
const LARGE_LAKE_EVENTS = 3000;

const SERIES = `
  select country_code, min(country_name) as country_name, sig_class, list(year) as years, list(packed_days) as days
  from gold.earthquake_yearly
  group by country_code, sig_class`;

const eventsFrom = (table: string, choice = ''): string => `
  select
    id, epoch_ms(time) as time, round(longitude, 2) as longitude, round(latitude, 2) as latitude,
    round(depth_km, 1) as depth_km, place_description as place, sig, round(mag, 2) as mag, country_code
  from ${table}
  ${choice}`;

function eventsSql(rowsIn: (table: string) => number): string {
  const total = rowsIn('gold.earthquake_events');
  if (total <= ALL_EVENTS) return eventsFrom('gold.earthquake_events');
  if (total <= LARGE_LAKE)
    return eventsFrom('gold.earthquake_events', `order by ${MONTH_RANK}, sig desc, id limit ${ALL_EVENTS}`);
  // This many ranks are sure to hold enough, and the rest need not be sorted.
  const ranks = Math.ceil((LARGE_LAKE_EVENTS * KEPT_A_MONTH) / Math.max(1, rowsIn('gold.earthquake_highlights')));
  return eventsFrom(
    'gold.earthquake_highlights',
    `where month_rank <= ${ranks} order by month_rank, sig desc, id limit ${LARGE_LAKE_EVENTS}`,
  );
}

export const dashboard: DashboardPage = {
  data: (rowsIn) => ({ series: SERIES, events: eventsSql(rowsIn) }),
  script: pageScript('lakesmith/datasets/earthquakes/dashboard/page.ts'),
};
