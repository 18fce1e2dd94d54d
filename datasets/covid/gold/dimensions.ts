import type { GoldModel } from 'lakesmith';
import { CASE_COLUMNS } from '../silver/cases.ts';
import { COUNTRY, ISO_YEAR_WEEK } from '../silver/common.ts';

export const dimCountry: GoldModel = {
  name: 'dim_country',
  description: 'One row per real country in any file. One that no cases file describes has only its name.',
  key: ['country'],
  columns: {
    country: COUNTRY,
    country_code: CASE_COLUMNS.country_code,
    continent: CASE_COLUMNS.continent,
    population: CASE_COLUMNS.population,
  },
  sql: `
    with reports as (
      select *, true as is_full_file from silver.covid_cases where not is_aggregate
      union all
      select *, false from silver.covid_cases_extract where not is_aggregate
    ),
    -- Each value is the latest that is not null, and the full file's before the extract's.
    described as (
      select
        country_key(country) as identity,
        arg_max(country_code, (is_full_file, date, indicator, country)) as country_code,
        arg_max(continent, (is_full_file, date, indicator, country)) as continent,
        arg_max(population, (is_full_file, date, indicator, country)) as population
      from reports
      group by identity
    ),
    mentions as (
      select country from reports
      union all select country from silver.covid_hospital
      union all select country from silver.covid_responses
      union all select country from silver.covid_testing
    ),
    spellings as (
      select country, count(*) as uses, country ~ '\\p{Lu}.*\\p{Ll}.*' as is_capitalised from mentions group by country
    ),
    -- Austria beats AUSTRIA and austria, and then the more common spelling wins.
    named as (
      select country_key(country) as identity, arg_max(country, (is_capitalised, uses, country)) as country
      from spellings
      group by identity
    )
    select * exclude (identity) from named left join described using (identity)
    order by country`,
  checks: {
    one_spelling: {
      description: 'No country is spelt two ways, which would split or double it',
      violations: `
        select list(country order by country) as spellings
        from gold.dim_country
        group by country_key(country)
        having count(*) > 1`,
    },
  },
};

export const dimDate: GoldModel = {
  name: 'dim_date',
  description: 'One row per day from 2020-01-01 to 2022-12-30, and beyond where the facts go further.',
  key: ['date_key'],
  columns: {
    date_key: ['integer', 'The day as a number, such as 20200414'],
    date: ['date', 'The day'],
    year: ['integer', 'The calendar year'],
    month: ['integer', 'The month, from 1 to 12'],
    day: ['integer', 'The day of the month'],
    day_name: ['string', 'Monday to Sunday'],
    day_of_year: ['integer', 'From 1 to 366'],
    week_of_month: ['integer', 'Week 1 holds the first of the month, and each Sunday starts another'],
    week_of_year: ['integer', 'Week 1 holds 1 January, and each Sunday starts another'],
    month_name: ['string', 'January to December'],
    year_month: ['integer', 'The year and month, such as 202004'],
    year_week: ['integer', "The year and week_of_year, such as 202016. It is not ECDC's week: see iso_year_week"],
    iso_year_week: ISO_YEAR_WEEK,
  },
  sql: `
    with weeks as (
      select iso_year_week from silver.covid_hospital where date is null
      union select iso_year_week from silver.covid_testing
    ),
    needed (date) as (
      values (date '2020-01-01'), (date '2022-12-30')
      union select date from silver.covid_cases where not is_aggregate
      union select date from silver.covid_cases_extract where not is_aggregate
      union select date from silver.covid_hospital
      union select unnest([date_start, date_end]) from silver.covid_responses
      union select strptime(iso_year_week || '-7', '%G-W%V-%u')::date from weeks
    ),
    days as (
      select unnest(generate_series(min(date), max(date), interval 1 day))::date as date from needed
    )
    select
      strftime(date, '%Y%m%d')::integer as date_key,
      date,
      year(date) as year,
      month(date) as month,
      day(date) as day,
      dayname(date) as day_name,
      dayofyear(date) as day_of_year,
      (day(date) - 1 + dayofweek(date_trunc('month', date))) // 7 + 1 as week_of_month,
      (dayofyear(date) - 1 + dayofweek(date_trunc('year', date))) // 7 + 1 as week_of_year,
      monthname(date) as month_name,
      year(date) * 100 + month(date) as year_month,
      year(date) * 100 + week_of_year as year_week,
      strftime(date, '%G-W%V') as iso_year_week
    from days
    order by date`,
};
