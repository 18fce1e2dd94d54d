/**
 * Silver's rows, with each country spelt as in dim_country. Only gold sees all the files, so only it can do this.
 * Where two spellings then share a key, the row that was already spelt that way stays.
 * @param key the rest of the table's key
 */
function respelt(rows: string, key: string): string {
  // Names are matched once each, and only the rows of a country with several are ranked.
  return `(
    with spellings as materialized (
      select
        given.country as spelling,
        coalesce(known.country, given.country) as chosen,
        count(*) over (partition by chosen) > 1 as has_rivals
      from (select distinct country from ${rows}) as given
      left join gold.dim_country as known on country_key(known.country) = country_key(given.country)
    ),
    matched as not materialized (
      select * replace (chosen as country) from ${rows} join spellings on spelling = country
    )
    select * from matched where not has_rivals
    union all
    select * from matched where has_rivals
    qualify row_number() over (partition by country, ${key} order by spelling = chosen desc, spelling) = 1
  )`;
}

export const CASES = respelt('(from silver.covid_cases where not is_aggregate)', 'date, indicator');
export const EXTRACT = respelt('(from silver.covid_cases_extract where not is_aggregate)', 'date, indicator');
export const HOSPITAL = respelt('silver.covid_hospital', 'indicator, period');
export const RESPONSES = respelt('silver.covid_responses', 'response_measure, date_start');
export const TESTING = respelt('silver.covid_testing', 'iso_year_week');
