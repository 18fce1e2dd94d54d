/**
 * Silver's rows, with each country spelt as in dim_country. Only gold sees all the files, so only it can do this.
 * Where two spellings then share a key, the row that was already spelt that way stays.
 * @param key the rest of the table's key
 */
function respelt(rows: string, key: string): string {
  return `(
    select given.* replace (coalesce(known.country, given.country) as country)
    from ${rows} as given
    left join gold.dim_country as known on country_key(known.country) = country_key(given.country)
    qualify row_number() over (
      partition by coalesce(known.country, given.country), ${key}
      order by given.country = known.country desc, given.country
    ) = 1
  )`;
}

export const CASES = respelt('(from silver.covid_cases where not is_aggregate)', 'date, indicator');
export const EXTRACT = respelt('(from silver.covid_cases_extract where not is_aggregate)', 'date, indicator');
export const HOSPITAL = respelt('silver.covid_hospital', 'indicator, period');
export const RESPONSES = respelt('silver.covid_responses', 'response_measure, date_start');
export const TESTING = respelt('silver.covid_testing', 'iso_year_week');
