import type { Columns, SilverTable } from 'lakesmith';
import {
  CODE,
  COUNTRY,
  COUNTRY_RULES,
  ISO_YEAR_WEEK,
  NOT_A_TOTAL,
  plausibleDates,
  plausibleFigures,
  REPLACED,
  TEXT,
} from './common.ts';

export const TESTING_COLUMNS = {
  country: COUNTRY,
  iso_year_week: ISO_YEAR_WEEK,
  new_cases: ['long', 'Cases confirmed in the week'],
  tests_done: ['long', 'Tests done in the week'],
  testing_rate: ['double', 'Tests per 100,000 people'],
  positivity_rate: ['double', 'New cases as a percentage of tests'],
  source: ['string', 'Where ECDC got the figure'],
} as const satisfies Columns;

export const testing: SilverTable = {
  name: 'covid_testing',
  description: 'One row per country and week, from the latest testing file.',
  key: ['country', 'iso_year_week'],
  columns: {
    ...TESTING_COLUMNS,
    country_code: ['string', "The EU's two-letter code, such as EL or UK. The other files use three letters"],
    population: ['long', 'The population behind testing_rate'],
  },
  merge: REPLACED,

  records: {
    description: 'ECDC weekly testing',
    fields: {
      country: 'string',
      country_code: { ...CODE, optional: true },
      year_week: 'string',
      level: { type: 'string', optional: true },
      new_cases: 'long',
      tests_done: 'long',
      population: { type: 'long', optional: true },
      testing_rate: { type: 'double', optional: true },
      positivity_rate: { type: 'double', optional: true },
      source: { ...TEXT, from: 'testing_data_source', optional: true },
    },
    ignore: ['region', 'region_name'],
  },

  sql: `
    select
      * replace (code_of(country, country_code) as country_code),
      sunday_of(year_week) as last_day,
      iso_week_of(last_day) as iso_year_week
    from records`,

  rules: {
    not_a_total: NOT_A_TOTAL,
    national_level: {
      description: "A row is for a whole country. A region's row would take its country's key",
      check: `lower(level) = 'national'`,
      severity: 'quarantine',
      expected: true,
    },
    plausible_date: plausibleDates('last_day'),
    plausible_figure: plausibleFigures('new_cases', 'tests_done', 'population'),
    ...COUNTRY_RULES,
  },
};
