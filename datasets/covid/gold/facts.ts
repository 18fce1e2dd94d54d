import type { GoldModel } from 'lakesmith';
import { CASE_COLUMNS } from '../silver/cases.ts';
import { COUNTRY } from '../silver/common.ts';
import { RESPONSE_COLUMNS } from '../silver/responses.ts';
import { TESTING_COLUMNS } from '../silver/testing.ts';
import { CASES, EXTRACT, RESPONSES, TESTING } from './respelt.ts';

export const factCasesDeath: GoldModel = {
  name: 'fact_cases_death',
  description: 'One row per country, day and indicator. It holds no aggregates, so daily_count adds up.',
  key: ['country', 'date_key', 'indicator'],
  columns: {
    country: COUNTRY,
    date_key: ['integer', 'The day of the report, in dim_date'],
    indicator: CASE_COLUMNS.indicator,
    daily_count: CASE_COLUMNS.daily_count,
    rate_14_day: CASE_COLUMNS.rate_14_day,
    source: CASE_COLUMNS.source,
  },
  sql: `
    with whole as ${CASES},
    reports as (
      select * from whole
      union all
      select * from ${EXTRACT} anti join whole using (country, date, indicator)
    )
    select country, strftime(date, '%Y%m%d')::integer as date_key, indicator, daily_count, rate_14_day, source
    from reports
    order by country, indicator, date_key`,
  references: { country: 'dim_country.country', date_key: 'dim_date.date_key' },
  checks: {
    totals_match_silver: {
      description: "Each indicator adds up to silver's countries, counting once what both cases files hold",
      violations: `
        with reports as (
          select
            indicator,
            if(whole.country is null, extracted.daily_count, whole.daily_count) as daily_count
          from ${CASES} as whole
          full join ${EXTRACT} as extracted using (country, date, indicator)
        ),
        in_silver as (select indicator, [count(*), sum(daily_count)] as in_silver from reports group by all),
        in_gold as (select indicator, [count(*), sum(daily_count)] as in_gold from gold.fact_cases_death group by all)
        select * from in_silver as s full join in_gold as g using (indicator)
        where s.in_silver is distinct from g.in_gold`,
    },
  },
};

export const factResponseCountry: GoldModel = {
  name: 'fact_response_country',
  description: 'One row per country, response measure and start.',
  key: ['country', 'response_measure', 'date_start_key'],
  columns: {
    ...RESPONSE_COLUMNS,
    date_start_key: ['integer', 'The day that the measure began, in dim_date'],
    date_end_key: ['integer', 'The day that it ended, in dim_date; null while it is in force'],
  },
  sql: `
    select
      country,
      response_measure,
      change,
      strftime(date_start, '%Y%m%d')::integer as date_start_key,
      strftime(date_end, '%Y%m%d')::integer as date_end_key
    from ${RESPONSES}
    order by country, response_measure, date_start_key`,
  references: {
    country: 'dim_country.country',
    date_start_key: 'dim_date.date_key',
    date_end_key: 'dim_date.date_key',
  },
  checks: {
    totals_match_silver: {
      description: 'There are as many measures as in silver, and as many that have ended',
      violations: `
        select
          (select [count(*), count(date_end_key)] from gold.fact_response_country) as in_gold,
          (select [count(*), count(date_end)] from ${RESPONSES}) as in_silver
        where in_gold is distinct from in_silver`,
    },
  },
};

export const factTesting: GoldModel = {
  name: 'fact_testing',
  description: 'One row per country and ISO week.',
  key: ['country', 'iso_year_week'],
  columns: TESTING_COLUMNS,
  sql: `
    select country, iso_year_week, new_cases, tests_done, testing_rate, positivity_rate, source
    from ${TESTING}
    order by country, iso_year_week`,
  references: { country: 'dim_country.country', iso_year_week: 'dim_date.iso_year_week' },
  checks: {
    totals_match_silver: {
      description: 'The rows, tests and new cases add up to those in silver',
      violations: `
        select
          (select [count(*), sum(tests_done), sum(new_cases)] from gold.fact_testing) as in_gold,
          (select [count(*), sum(tests_done), sum(new_cases)] from ${TESTING}) as in_silver
        where in_gold is distinct from in_silver`,
    },
  },
};
