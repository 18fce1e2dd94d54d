import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { queries } from '../../../datasets/covid/queries.ts';
import { temporaryFolder } from '../../support/lake.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { COUNTS, covidLake, goldOf } from './support.ts';

const ecdc = (path: string) => realFile(`ecdc/${path}`);

const PUBLISHED = {
  countries: 211,
  days: 1095,
  cases: 125_756,
  hospital: 8977,
  weekly: 867,
  responses: 904,
  testing: 1067,
};

/** Reads a file with DuckDB alone, so that what is expected owes nothing to the reader under test. */
async function fromFile(path: string, sql: string) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const result = await connection.runAndReadAll(`with file as (from read_csv($1, sample_size = -1)) ${sql}`, [
    ecdc(path),
  ]);
  connection.closeSync();
  instance.closeSync();
  return result.getRowObjectsJS() as Record<string, any>[];
}

/** Holds rows against those expected, with `value` as near as the rounded files allow. */
function expectNearly(actual: Record<string, any>[], expected: Record<string, any>[]) {
  const exact = (rows: typeof actual) => rows.map((row) => ({ ...row, value: row.value === null }));
  expect(exact(actual)).toEqual(exact(expected));
  expect(actual.filter(({ value }, n) => Math.abs(value - expected[n]!.value) > 1e-4)).toEqual([]);
}

describeWithRealData("ECDC's files", () => {
  let published: ReturnType<typeof covidLake>;

  beforeAll(async () => {
    published = covidLake(mkdtempSync(join(tmpdir(), 'test-')));
    await published.import(ecdc('published'), '2020-10-26');
  });
  afterAll(() => rmSync(published.folder, { recursive: true, force: true }));

  function copyOfPublished() {
    const folder = temporaryFolder();
    cpSync(published.folder, folder, { recursive: true });
    return covidLake(folder);
  }

  describe('as published', () => {
    it('fill the star schema, with nothing quarantined', async () => {
      expect(await published.row(COUNTS)).toEqual(PUBLISHED);
      expect(await published.rows('from ops.quarantine')).toEqual([]);
      expect(await published.row('select min(date) as first, max(date) as last from dim_date')).toEqual({
        first: '2020-01-01',
        last: '2022-12-30',
      });
    });

    it('add up to the cases and deaths of the countries, without the aggregates or the extract', async () => {
      expect(
        await published.rows('select indicator, sum(daily_count) as n from fact_cases_death group by 1 order by 1'),
      ).toEqual([
        { indicator: 'confirmed cases', n: 42_795_706 },
        { indicator: 'deaths', n: 1_153_581 },
      ]);
    });

    it('have six aggregates, which are counted, and would overstate the cases 2.14 times', async () => {
      expect(await published.rows('select rule, severity, failed_rows from ops.checks where failed_rows > 0')).toEqual([
        { rule: 'real_country', severity: 'warn', failed_rows: 129_270 - 125_756 },
      ]);
      expect(
        await published.row(`
          select count(distinct country) filter (is_aggregate) as aggregates, round(sum(daily_count) / 42795706, 2) as times
          from silver.covid_cases where indicator = 'confirmed cases'`),
      ).toEqual({ aggregates: 6, times: 2.14 });
    });

    it('answer the classic query', async () => {
      const classic = await published.rows(queries.covid_hospital_value_by_day!.sql);
      expect(classic).toHaveLength(4945);
      expect(classic.reduce((sum, row) => sum + row.total_value, 0)).toBe(8_517_629);
    });

    it('show that sum to be about 9.5 times the admissions, in the weeks that fully report both', async () => {
      const { times } = await published.row(`
        with full_weeks as (
          select country, iso_year_week, sum(value) as summed
          from fact_admissions_hospital
          where date_key is not null
          group by all
          having count(*) filter (indicator = 'Daily hospital occupancy') = 7
        )
        select sum(summed) / sum(admissions) as times
        from full_weeks join hospital_weekly using (country, iso_year_week)
        where admissions is not null`);
      expect(times).toBeCloseTo(9.5, 1);
    });

    it("give France's occupied beds on 2020-04-14", async () => {
      expect(await published.row(`from hospital_daily where country = 'France' and date = '2020-04-14'`)).toMatchObject(
        {
          hospital_occupancy: 32_131,
          icu_occupancy: 6599,
          hospital_occupancy_7d_avg: expect.closeTo(31_262.86, 2),
        },
      );
    });

    it('keep the five countries that report only by week', async () => {
      expect(
        await published.rows('select country from hospital_weekly except select country from hospital_daily'),
      ).toHaveLength(5);
    });

    it('number weeks from Sunday in year_week, which differs from the ISO week on 781 days', async () => {
      expect(
        await published.row(
          `select count(*) as n from dim_date where year_week::varchar <> replace(iso_year_week, '-W', '')`,
        ),
      ).toEqual({ n: 781 });
    });
  });

  describe('against the output of the Azure pipeline', () => {
    it('give its countries, less the aggregates', async () => {
      expect(await published.rows('from dim_country order by all')).toEqual(
        await fromFile(
          'expected/dim_country.csv',
          `select * replace (population::integer as population) from file where country not like '%(total)' order by all`,
        ),
      );
    });

    it('give its dates', async () => {
      expect(
        await published.rows('select columns(c -> c <> $$iso_year_week$$)::varchar from dim_date order by 1'),
      ).toEqual(
        await fromFile(
          'expected/dim_date.csv',
          'select columns(*)::varchar from (select * replace (date::date as date) from file) order by 1',
        ),
      );
    });

    it('give its responses', async () => {
      expect(await published.rows('from fact_response_country order by all')).toEqual(
        await fromFile(
          'expected/fact_response_country.csv',
          `select
            country as country, response_measure as response_measure, change::integer as change,
            date_start::integer as date_start_key, date_end::integer as date_end_key
          from file order by all`,
        ),
      );
    });

    it('give its hospital rows', async () => {
      const columns = 'country, indicator, date_key::integer as date_key, source, url, value';
      expectNearly(
        await published.rows(`select ${columns} from fact_admissions_hospital order by all`),
        await fromFile('expected/fact_admissions_hospital.csv', `select ${columns} from file order by all`),
      );
    });
  });

  describe('in later revisions', () => {
    it('replace the hospital rows alone, and settle the ten repeated keys', async () => {
      const lake = copyOfPublished();
      const run = await lake.import(ecdc('later/hospital_admissions.revised-2020-11.csv'));
      expect(run.rows).toMatchObject({ read: 9518, kept: 9508, superseded: 0, quarantined: 10 });
      expect(await lake.row(COUNTS)).toEqual({ ...PUBLISHED, hospital: 9508, weekly: 1073 });
      expect(
        await lake.rows(`
          select value, source from fact_admissions_hospital
          where country = 'Lithuania' and indicator like 'Weekly new ICU%' and iso_year_week = '2020-W44'`),
      ).toEqual([{ value: 0.930504218762973, source: 'TESSy COVID-19, national weekly data' }]);
    });

    it('keep the Sunday-dated rows of 2023 weekly, grow dim_date, and warn of the rows removed', async () => {
      const lake = copyOfPublished();
      const run = await lake.import(ecdc('later/hospital_admissions.2023.csv'));
      expect(await lake.row(COUNTS)).toEqual({ ...PUBLISHED, hospital: 24_298, weekly: 5047, days: 1095 + 72 });
      expect(await lake.row('select count(url) as urls from fact_admissions_hospital')).toEqual({ urls: 0 });
      expect(run.warnings).toEqual([expect.stringMatching(/lacks [\d,]+ of the 8,977 rows/)]);
    });

    it('load responses without change, and revised testing', async () => {
      const lake = copyOfPublished();
      await lake.import([
        ecdc('later/country_response.no-change-column.csv'),
        ecdc('later/testing.revised-2020-11.csv'),
      ]);
      expect(await lake.row(COUNTS)).toEqual({ ...PUBLISHED, responses: 2021, testing: 1099 });
      expect(
        await lake.row('select count(change) as changes, count(date_end_key) as ended from fact_response_country'),
      ).toEqual({ changes: 0, ended: 2021 - 35 });
    });
  });

  describe('as people saved them', () => {
    const HOSPITAL =
      'select country, indicator, date_key, iso_year_week, source, value from fact_admissions_hospital order by all';

    it('give the published hospital rows from day-first dates with no url', async () => {
      const lake = covidLake();
      await lake.import(ecdc('resaved/hospital_admissions.dd-mm-yyyy-no-url.csv'));
      expectNearly(await lake.rows(HOSPITAL), await published.rows(HOSPITAL));
    });

    it('give every row from tabs and day-first dates', async () => {
      const path = ecdc('resaved/hospital_admissions.tabs-dd-mm-yyyy.csv');
      const lake = covidLake();
      await lake.import(path);
      const lines = readFileSync(path, 'utf8').split(/\r?\n/).slice(1).filter(Boolean);
      const expected = lines.map((line) => {
        const [country, indicator, date, week, value] = line.split('\t') as [string, string, string, string, string];
        const key = indicator.startsWith('Daily') ? date.split('-').reverse().join('') : null;
        return `${country} ${indicator} ${key} ${week} ${Number(value)}`;
      });
      const loaded = (await lake.rows(HOSPITAL)).map(
        (row) => `${row.country} ${row.indicator} ${row.date_key} ${row.iso_year_week} ${row.value}`,
      );
      expect(loaded.sort()).toEqual(expected.sort());
    });
  });

  it.each([
    ['later/cases_deaths.weekly-eu-2023.csv', /weekly_count.*grain differs/],
    ['resaved/country_response.no-header.csv', /header/],
    ['resaved/country_response.shifted-columns.csv', /shifted/],
  ])('refuse %s with the cause, and leave gold as it was', async (path, cause) => {
    const lake = copyOfPublished();
    const before = await lake.versions();
    // The cause must be in the message itself, and not just in the file's name.
    const message = await lake.import(ecdc(path)).then(String, (error) => error.message as string);
    const name = path.split('/')[1]!;
    expect(message).toContain(name);
    expect(message.replaceAll(name, '')).toMatch(cause);
    expect(await lake.versions()).toEqual(before);
  });

  it('give the same gold one at a time, with the full cases file last', async () => {
    const lake = covidLake();
    for (const name of [
      'testing',
      'case_deaths_uk_ind_only',
      'country_response',
      'hospital_admissions',
      'cases_deaths',
    ])
      await lake.import(ecdc(`published/${name}.csv`));
    expect(await goldOf(lake)).toEqual(await goldOf(published));
  });
});
