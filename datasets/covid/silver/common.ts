import type { Column, Rule, Snapshot } from 'lakesmith';

export const COUNTRY: Column = ['string', 'The name of the country or territory, as ECDC spells it'];
export const ISO_YEAR_WEEK: Column = ['string', 'The ISO week, Monday to Sunday, such as 2020-W14'];

/** ECDC revises history and drops countries, so a file that is smaller than the last may well be right. */
export const REPLACED: Snapshot = { mode: 'snapshot', onShrink: 'warn' };

const MISSING = ['N/A', '#N/A', 'NULL'];

/** ECDC writes NA for a text that is missing. */
export const TEXT = { type: 'string', missing: ['NA', ...MISSING] } as const;

/** Here NA can also be Namibia, which the macro `code_of` tells from the country. */
export const CODE = { type: 'string', missing: MISSING } as const;

export const MACROS = `
  create or replace macro code_of(country, code) as if(country ilike 'Namibia', code, nullif(code, 'NA'));

  -- A no-break space, or several spaces, where one was meant.
  create or replace macro tidy_spaces(text) as trim(regexp_replace(text, '[\\s\\pZ]+', ' ', 'g'));

  -- What the spellings of one country share, whatever their capitals, accents, spaces and punctuation.
  create or replace macro country_key(name) as
    coalesce(nullif(regexp_replace(lower(strip_accents(name)), '[^\\pL\\pN]', '', 'g'), ''), name);

  create or replace macro iso_week_of(day) as strftime(day, '%G-W%V');

  -- Weeks come as 2020-W14 or 2020-14.
  create or replace macro tidy_week(week) as regexp_replace(upper(week), '^(\\d{4})-?W?(\\d\\d)$', '\\1-W\\2');
  create or replace macro counted_sunday(week) as try_strptime(tidy_week(week) || '-7', '%G-W%V-%u')::date;

  -- A week's last day, or null if there is no such week. Counting alone would take 2021-W53 for 2022-W01.
  create or replace macro sunday_of(week) as
    if(iso_week_of(counted_sunday(week)) = tidy_week(week), counted_sunday(week), null);`;

/** Every file's rules for its column `country`. */
export const COUNTRY_RULES: Readonly<Record<string, Rule>> = {
  named_country: {
    description: 'A country has a name, with a letter in it',
    check: `regexp_matches(country, '\\pL')`,
    severity: 'quarantine',
  },
  one_spelling: {
    description:
      'A file spells each country one way. Gold counts AUSTRIA as Austria, and where both have a row for the same thing, ' +
      'keeps the row that is spelt as in dim_country',
    check: `
      country not in (
        select unnest(list(country)) from (select distinct country from records)
        group by country_key(country)
        having count(*) > 1
      )`,
    severity: 'warn',
  },
};

/** For the files in which ECDC publishes no aggregates. */
export const NOT_A_TOTAL: Rule = {
  description: 'A row is for one country, not a sum such as "EU/EEA (total)"',
  check: `country not ilike '%(total)'`,
  severity: 'quarantine',
  expected: true,
};

/** One mistyped year would otherwise stretch dim_date over centuries. */
export function plausibleDates(...columns: readonly string[]): Rule {
  return {
    description: 'Dates are in the years 2019 to 2099',
    check: columns.map((column) => `year(${column}) between 2019 and 2099`).join(' and '),
    severity: 'quarantine',
  };
}

/** One such figure would swamp every total and chart that it is part of. */
export function plausibleFigures(...columns: readonly string[]): Rule {
  return {
    description: 'No count is over 10 billion, which is more than there are people',
    check: columns.map((column) => `${column} between -1e10 and 1e10`).join(' and '),
    severity: 'quarantine',
  };
}
