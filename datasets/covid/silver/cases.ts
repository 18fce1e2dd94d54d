import type { Columns, SilverTable } from 'lakesmith';
import { CODE, COUNTRY, COUNTRY_RULES, plausibleDates, plausibleFigures, REPLACED, TEXT } from './common.ts';

export const CASE_COLUMNS = {
  country: COUNTRY,
  country_code: ['string', 'ISO 3166 alpha-3 code, as ECDC gives it'],
  continent: ['string', 'Africa, America, Asia, Europe or Oceania'],
  population: ['long', 'The population that ECDC uses for its rates'],
  indicator: ['string', 'confirmed cases or deaths'],
  date: ['date', 'The day of the report'],
  daily_count: ['long', 'The number newly reported. A negative count corrects earlier days'],
  rate_14_day: ['double', 'The last 14 days: per 100,000 people for cases, but per million for deaths'],
  source: ['string', 'Where ECDC got the figure'],
} as const satisfies Columns;

export const cases: SilverTable = {
  name: 'covid_cases',
  description: 'One row per country or aggregate, day and indicator, from the latest full cases file.',
  key: ['country', 'date', 'indicator'],
  columns: {
    ...CASE_COLUMNS,
    is_aggregate: ['boolean', 'Whether the row is a sum of countries, such as Africa (total), or has no country code'],
  },
  merge: REPLACED,

  records: {
    description: 'ECDC daily cases and deaths',
    fields: {
      country: 'string',
      country_code: CODE,
      continent: { type: 'string', optional: true },
      population: { type: 'long', optional: true },
      indicator: 'string',
      date: 'date',
      daily_count: 'long',
      rate_14_day: { type: 'double', optional: true },
      source: { ...TEXT, optional: true },
    },
    refuse: {
      weekly_count:
        'It counts cases and deaths by week, and the tables hold them by day, so its grain differs. ' +
        'Import a file that has date and daily_count',
      dateRep:
        "It is ECDC's worldwide file, with cases and deaths side by side under dateRep, which is not read. Import its " +
        'cases_deaths.csv, which has country, indicator, date and daily_count, or its hospital, response or testing file',
    },
  },

  // Either sign of an aggregate is enough, so that one under a new name or with a code is not counted as a country.
  sql: `
    with cleaned as (
      select * replace (
        code_of(country, country_code) as country_code,
        lower(tidy_spaces(indicator)) as indicator
      )
      from records
    )
    select *, country_code is null or country ilike '%(total)' as is_aggregate
    from cleaned`,

  rules: {
    plausible_date: plausibleDates('date'),
    plausible_figure: plausibleFigures('daily_count', 'population'),
    ...COUNTRY_RULES,
    real_country: {
      description: 'A row is for one country. Aggregates such as "Africa (total)" are expected, and stay out of gold',
      check: 'not is_aggregate',
      severity: 'warn',
    },
    known_case_indicator: {
      description: 'The indicator is confirmed cases or deaths',
      check: `indicator in ('confirmed cases', 'deaths')`,
      severity: 'warn',
    },
  },
};

/** It has the full file's header, and a table of its own so that it never replaces that file. */
export const casesExtract: SilverTable = {
  ...cases,
  name: 'covid_cases_extract',
  description: 'One row per country, day and indicator, from the latest cases file that holds only the UK and India.',
  records: {
    ...cases.records,
    // Only dated, named rows count, or a footnote would make this pass for a full file of two countries.
    holds: `
      bool_and(regexp_replace(lower(country), '\\PL', '', 'g') in ('unitedkingdom', 'india'))
      filter (date is not null and regexp_matches(country, '\\pL'))`,
  },
};
