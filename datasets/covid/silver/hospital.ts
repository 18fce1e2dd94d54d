import type { Columns, SilverTable } from 'lakesmith';
import {
  COUNTRY,
  COUNTRY_RULES,
  ISO_YEAR_WEEK,
  NOT_A_TOTAL,
  plausibleDates,
  plausibleFigures,
  REPLACED,
  TEXT,
} from './common.ts';

export const HOSPITAL_COLUMNS = {
  country: COUNTRY,
  indicator: ['string', 'Daily hospital or ICU occupancy, or weekly new hospital or ICU admissions per 100k'],
  iso_year_week: ISO_YEAR_WEEK,
  // Rows that repeat a key are ranked by their columns in this order, so one with a value beats one without.
  value: ['double', 'Beds in use on a daily row, and admissions per 100,000 people on a weekly one. Do not add it up'],
  source: ['string', 'Where ECDC got the figure'],
  url: ['string', "That source's address"],
} as const satisfies Columns;

const KNOWN_INDICATORS = `[
  'Daily hospital occupancy',
  'Daily ICU occupancy',
  'Weekly new hospital admissions per 100k',
  'Weekly new ICU admissions per 100k'
]`;

export const hospital: SilverTable = {
  name: 'covid_hospital',
  description: 'One row per country, indicator and day or week, from the latest hospital file.',
  key: ['country', 'indicator', 'period'],
  columns: {
    ...HOSPITAL_COLUMNS,
    date: ['date', 'The day; null on weekly rows'],
    period: ['string', 'The day or the week that the row is for: 2020-04-14 or 2020-W16'],
  },
  merge: REPLACED,

  records: {
    description: 'ECDC hospital occupancy and admissions',
    fields: {
      country: 'string',
      indicator: 'string',
      date: { type: 'date', isoWeek: 'year_week' },
      year_week: TEXT,
      value: 'double',
      source: { ...TEXT, optional: true },
      url: { ...TEXT, optional: true },
    },
  },

  // The indicator gives the grain, since the 2023 layout dates its weekly rows too.
  sql: `
    with spaced as (
      select * replace (tidy_spaces(indicator) as indicator) from records
    ),
    grained as (
      select
        *,
        indicator ilike 'weekly%' as is_weekly,
        if(is_weekly and year_week is not null, sunday_of(year_week), date) as last_day
      from spaced
    )
    select
      provenance,
      country,
      coalesce(list_filter(${KNOWN_INDICATORS}, lambda known: lower(known) = lower(indicator))[1], indicator) as indicator,
      if(is_weekly, iso_week_of(last_day), last_day::varchar) as period,
      if(is_weekly, null, date) as date,
      iso_week_of(last_day) as iso_year_week,
      value,
      source,
      url,
      year_week,
      last_day,
      iso_week_of(date) = iso_week_of(sunday_of(year_week)) as date_is_in_week
    from grained`,

  rules: {
    not_a_total: NOT_A_TOTAL,
    plausible_date: plausibleDates('last_day'),
    plausible_figure: plausibleFigures('value'),
    ...COUNTRY_RULES,
    date_in_week: {
      description: 'The date is in the week that year_week names',
      check: 'date_is_in_week',
      severity: 'warn',
    },
    known_hospital_indicator: {
      description: 'The indicator is one of the four that hospital_daily and hospital_weekly show',
      check: `indicator in ${KNOWN_INDICATORS}`,
      severity: 'warn',
    },
  },
};
