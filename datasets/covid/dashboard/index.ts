import { type DashboardPage, pageScript } from 'lakesmith';

/** Days travel as the number since 2020-01-01, and the two large tables as lists, which keeps the page small. */
export const dashboard: DashboardPage = {
  data: () => ({
    beds: `
      select
        country,
        list(date - date '2020-01-01') as days,
        list(hospital_occupancy) as hospital,
        list(icu_occupancy) as icu,
        list(round(hospital_occupancy_7d_avg, 1)) as mean
      from gold.hospital_daily
      group by country`,
    reports: `
      select country, indicator, list(date - date '2020-01-01') as days, list(daily_count) as counts
      from gold.fact_cases_death
      join gold.dim_date using (date_key)
      group by country, indicator`,
    admissions: `
      select
        country,
        epoch_ms(week_start) as time,
        round(admissions_per_100k, 2) as hospital,
        round(icu_admissions_per_100k, 2) as icu
      from gold.hospital_weekly`,
    testing: `
      select
        country,
        epoch_ms(strptime(iso_year_week || '-1', '%G-W%V-%u')) as time,
        round(testing_rate, 1) as rate,
        round(positivity_rate, 2) as positivity
      from gold.fact_testing`,
    measures: `
      select country, response_measure as measure, epoch_ms(began.date) as began, epoch_ms(ended.date) as ended
      from gold.fact_response_country
      join gold.dim_date as began on began.date_key = date_start_key
      left join gold.dim_date as ended on ended.date_key = date_end_key`,
  }),
  script: pageScript('lakesmith/datasets/covid/dashboard/page.ts'),
};
