import type { Columns, SilverTable } from 'lakesmith';
import { COUNTRY, COUNTRY_RULES, NOT_A_TOTAL, plausibleDates, REPLACED } from './common.ts';

export const RESPONSE_COLUMNS = {
  country: COUNTRY,
  response_measure: ['string', "ECDC's name for the measure, such as StayHomeOrder or ClosPrim"],
  change: ['integer', "ECDC's change code, as published; null where the file has no such column"],
} as const satisfies Columns;

export const responses: SilverTable = {
  name: 'covid_responses',
  description: 'One row per country, measure and start, from the latest response file.',
  key: ['country', 'response_measure', 'date_start'],
  columns: {
    ...RESPONSE_COLUMNS,
    date_start: ['date', 'The day that the measure began'],
    date_end: ['date', 'The day that it ended; null while it is in force'],
  },
  merge: REPLACED,

  records: {
    description: 'ECDC country response measures',
    fields: {
      country: 'string',
      response_measure: 'string',
      change: { type: 'integer', optional: true },
      date_start: 'date',
      date_end: 'date',
    },
  },

  rules: {
    not_a_total: NOT_A_TOTAL,
    plausible_date: plausibleDates('date_start', 'date_end'),
    ...COUNTRY_RULES,
    ends_after_start: {
      description: 'A measure does not end before it begins',
      check: 'date_end >= date_start',
      severity: 'warn',
    },
  },
};
