import { covid } from '../../../datasets/covid/index.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';

export const covidLake = (location?: string) => testLake(covid(), location);

const file =
  (header: string) =>
  (...rows: string[]) =>
    temporaryFile('synthetic.csv', `${[header, ...rows].join('\r\n')}\r\n`);

export const casesFile = file(
  'country,country_code,continent,population,indicator,daily_count,date,rate_14_day,source',
);
export const hospitalFile = file('country,indicator,date,year_week,value,source,url');
export const responseFile = file('Country,Response_measure,change,date_start,date_end');
export const testingFile = file(
  'country,country_code,year_week,new_cases,tests_done,population,testing_rate,positivity_rate,testing_data_source',
);

export const COUNTS = `
  select
    (select count(*) from dim_country) as countries,
    (select count(*) from dim_date) as days,
    (select count(*) from fact_cases_death) as cases,
    (select count(*) from fact_admissions_hospital) as hospital,
    (select count(*) from fact_admissions_hospital where date_key is null) as weekly,
    (select count(*) from fact_response_country) as responses,
    (select count(*) from fact_testing) as testing`;

/** Every row of every gold table, in a fixed order. */
export async function goldOf(lake: ReturnType<typeof covidLake>) {
  const digests = covid().gold.map(
    ({ name }) => `(select md5(string_agg(t::varchar, '|' order by t::varchar)) from ${name} as t) as ${name}`,
  );
  return lake.row(`select ${digests.join(', ')}`);
}
