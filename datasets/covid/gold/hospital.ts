import type { GoldModel } from 'lakesmith';
import { COUNTRY, ISO_YEAR_WEEK } from '../silver/common.ts';
import { HOSPITAL_COLUMNS } from '../silver/hospital.ts';
import { HOSPITAL } from './respelt.ts';

const { country, indicator, ...measurement } = HOSPITAL_COLUMNS;

export const factAdmissionsHospital: GoldModel = {
  name: 'fact_admissions_hospital',
  description:
    'One row per country, indicator and day or week. Despite the name, its daily rows are occupied beds: ' +
    'hospital_daily and hospital_weekly keep beds and admissions apart.',
  key: ['country', 'indicator', 'date_key', 'iso_year_week'],
  columns: { country, indicator, date_key: ['integer', 'The day, in dim_date; null on weekly rows'], ...measurement },
  sql: `
    select country, indicator, strftime(date, '%Y%m%d')::integer as date_key, iso_year_week, value, source, url
    from ${HOSPITAL}
    order by country, indicator, period`,
  references: {
    country: 'dim_country.country',
    date_key: 'dim_date.date_key',
    iso_year_week: 'dim_date.iso_year_week',
  },
  checks: {
    totals_match_silver: {
      description: 'There are as many rows as in silver, as many of them daily, and as many with a value',
      violations: `
        select
          (select [count(*), count(date_key), count(value)] from gold.fact_admissions_hospital) as in_gold,
          (select [count(*), count(date), count(value)] from ${HOSPITAL}) as in_silver
        where in_gold is distinct from in_silver`,
    },
  },
};

export const hospitalDaily: GoldModel = {
  name: 'hospital_daily',
  description: 'One row per country and day with a report of beds in use. Beds do not add up over days.',
  key: ['country', 'date'],
  columns: {
    country: COUNTRY,
    date: ['date', 'The day'],
    hospital_occupancy: ['double', 'COVID-19 patients in hospital on the day'],
    icu_occupancy: ['double', 'COVID-19 patients in intensive care on the day'],
    hospital_occupancy_7d_avg: ['double', 'The mean of hospital_occupancy over the 7 calendar days to this one'],
    days_in_7d_avg: ['integer', 'How many of those 7 days have a figure. The others are left out of the mean'],
  },
  sql: `
    with days as (
      select
        country,
        date,
        max(value) filter (indicator = 'Daily hospital occupancy') as hospital_occupancy,
        max(value) filter (indicator = 'Daily ICU occupancy') as icu_occupancy
      from ${HOSPITAL}
      where indicator in ('Daily hospital occupancy', 'Daily ICU occupancy')
      group by country, date
    )
    select
      *,
      avg(hospital_occupancy) over last_7_days as hospital_occupancy_7d_avg,
      count(hospital_occupancy) over last_7_days as days_in_7d_avg
    from days
    -- A range of days, since some countries report once a week, and 7 rows would then span 7 weeks.
    window last_7_days as (partition by country order by date range interval 6 days preceding)
    order by country, date`,
  references: { country: 'dim_country.country', date: 'dim_date.date' },
  checks: {
    totals_match_silver: {
      description: 'The figures for occupied beds are those in silver',
      // Hashes add up exactly, where a sum of the figures depends on their order.
      violations: `
        with beds as (select unnest([hospital_occupancy, icu_occupancy]) as value from gold.hospital_daily)
        select
          (select [count(*), sum(hash(value))] from beds where value is not null) as in_gold,
          [count(*), sum(hash(value))] as in_silver
        from ${HOSPITAL}
        where indicator in ('Daily hospital occupancy', 'Daily ICU occupancy') and value is not null
        having in_gold is distinct from in_silver`,
    },
  },
};

export const hospitalWeekly: GoldModel = {
  name: 'hospital_weekly',
  description: 'One row per country and ISO week with a report of new admissions.',
  key: ['country', 'iso_year_week'],
  columns: {
    country: COUNTRY,
    iso_year_week: ISO_YEAR_WEEK,
    week_start: ['date', 'The Monday of that week'],
    admissions_per_100k: ['double', 'New hospital admissions per 100,000 people'],
    admissions: ['long', 'That rate as a number of people, by the population in dim_country; null without one'],
    icu_admissions_per_100k: ['double', 'New intensive care admissions per 100,000 people'],
    icu_admissions: ['long', 'That rate as a number of people, in the same way'],
  },
  sql: `
    with weeks as (
      select
        country,
        iso_year_week,
        max(value) filter (indicator = 'Weekly new hospital admissions per 100k') as admissions_per_100k,
        max(value) filter (indicator = 'Weekly new ICU admissions per 100k') as icu_admissions_per_100k
      from ${HOSPITAL}
      where indicator in ('Weekly new hospital admissions per 100k', 'Weekly new ICU admissions per 100k')
      group by country, iso_year_week
    )
    select
      weeks.*,
      strptime(iso_year_week || '-1', '%G-W%V-%u')::date as week_start,
      try_cast(round(admissions_per_100k * population / 100000) as bigint) as admissions,
      try_cast(round(icu_admissions_per_100k * population / 100000) as bigint) as icu_admissions
    from weeks
    join gold.dim_country using (country)
    order by country, iso_year_week`,
  references: { country: 'dim_country.country', iso_year_week: 'dim_date.iso_year_week' },
  checks: {
    totals_match_silver: {
      description: 'Every weekly rate in silver is here',
      violations: `
        select
          (select count(admissions_per_100k) + count(icu_admissions_per_100k) from gold.hospital_weekly) as in_gold,
          count(value) as in_silver
        from ${HOSPITAL}
        where indicator in ('Weekly new hospital admissions per 100k', 'Weekly new ICU admissions per 100k')
        having in_gold <> in_silver`,
    },
  },
};
