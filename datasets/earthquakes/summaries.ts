import type { GoldModel } from 'lakesmith';
import { KEPT_A_MONTH, MONTH, MONTH_RANK } from './dashboard/month-rank.ts';
import { daily, events } from './gold.ts';

/** Two small summaries, kept year by year, that spare the dashboard from reading every event after each run. */

const pick = ({ columns }: GoldModel, ...names: string[]): GoldModel['columns'] =>
  Object.fromEntries(Object.entries(columns).filter(([name]) => names.includes(name)));

export const highlights: GoldModel = {
  name: 'earthquake_highlights',
  description: `One row per event that is among the ${KEPT_A_MONTH} most significant of its UTC month and class.`,
  key: ['id'],
  partitionBy: 'year',
  incremental: true,
  columns: {
    ...pick(events, 'id', 'time', 'longitude', 'latitude', 'depth_km', 'place_description', 'sig', 'mag'),
    ...pick(events, 'country_code', 'sig_class', 'year'),
    month_rank: ['integer', 'Its place by significance in that month and class, from 1'],
  },
  // Finding each month's threshold first leaves few events to rank, which takes a third of the time.
  sql: `
    with thresholds as (
      select ${MONTH} as month, sig_class as class, list_min(max(sig, ${KEPT_A_MONTH})) as least_sig
      from gold.earthquake_events
      group by all
    )
    select
      id, time, longitude, latitude, depth_km, place_description, sig, mag, country_code, sig_class, year,
      ${MONTH_RANK} as month_rank
    from gold.earthquake_events
    join thresholds on month = ${MONTH} and class is not distinct from sig_class
    where sig >= least_sig or sig is null
    qualify month_rank <= ${KEPT_A_MONTH}
    order by month_rank, id`,
};

export const yearly: GoldModel = {
  name: 'earthquake_yearly',
  description: 'One row per UTC year, country and significance class.',
  key: ['year', 'country_code', 'sig_class'],
  partitionBy: 'year',
  incremental: true,
  columns: {
    year: ['integer', 'The UTC year, which partitions the table'],
    ...pick(daily, 'country_code', 'country_name', 'sig_class', 'events', 'max_sig', 'max_mag'),
    packed_days: ['string', 'Its rows of earthquake_daily, packed for the dashboard'],
  },
  // A day is (days since the one before, events, max_sig). Most fit in 18 bits, written as three characters from ? to ~.
  // dashboard/days.ts unpacks them. A page may be drawn before gold is recomputed, so a new format needs a new column.
  sql: `
    with days as (
      select
        *,
        dayofyear(date) - lag(dayofyear(date), 1, 0) over (partition by year, country_code, sig_class order by date) as gap,
        case
          when gap <= 32 and events <= 8 and max_sig between 0 and 1023
          then (max_sig * 256 + (gap - 1) * 8 + events - 1)::integer
        end as bits
      from gold.earthquake_daily
    )
    select
      year,
      country_code,
      min(country_name) as country_name,
      sig_class,
      sum(events) as events,
      max(max_sig) as max_sig,
      max(max_mag) as max_mag,
      string_agg(
        coalesce(
          chr(63 + bits // 4096) || chr(63 + bits // 64 % 64) || chr(63 + bits % 64),
          concat('(', gap, ',', events, ',', max_sig, ')')
        ),
        '' order by date
      ) as packed_days
    from days
    group by year, country_code, sig_class
    order by year, country_code, sig_class`,
};
