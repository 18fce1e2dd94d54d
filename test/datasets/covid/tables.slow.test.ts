import { describe, expect, it } from 'vitest';
import { covid } from '../../../datasets/covid/index.ts';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';
import { casesFile, covidLake, hospitalFile, responseFile, testingFile } from './support.ts';

const FRANCE = 'France,FRA,Europe,1000000';
const INDIA = 'India,IND,Asia,2000000';
const UK = 'United Kingdom,GBR,Europe,3000000';
const BEDS = 'Daily hospital occupancy';
const ADMISSIONS = 'Weekly new hospital admissions per 100k';

const deaths = (country: string, count: number, date = '2020-04-01') => `${country},deaths,${count},${date},,Synthetic`;
const DEATHS = 'select country, date_key, daily_count from fact_cases_death order by all';
const QUARANTINE = 'select rule, count(*) as n from ops.quarantine group by all order by all';

describe('cases', () => {
  it.each(['before', 'after'])('takes only missing keys from an extract that comes %s the full file', async (order) => {
    const lake = covidLake();
    const files = [
      casesFile(deaths(FRANCE, -3), deaths(UK, 5)),
      casesFile(deaths(UK, 999), deaths(UK, 6, '2020-04-02'), deaths(INDIA, 7)),
    ];
    for (const file of order === 'after' ? files : files.reverse()) await lake.import(file);
    expect(await lake.rows(DEATHS)).toEqual([
      { country: 'France', date_key: 20200401, daily_count: -3 },
      { country: 'India', date_key: 20200401, daily_count: 7 },
      { country: 'United Kingdom', date_key: 20200401, daily_count: 5 },
      { country: 'United Kingdom', date_key: 20200402, daily_count: 6 },
    ]);
  });

  it('knows an extract that has a footnote', async () => {
    const lake = testLake(covid({ quarantineGrace: 1 }));
    await lake.import(casesFile(deaths(FRANCE, 1)));
    await lake.import(casesFile(deaths(UK, 2), deaths(INDIA, 3), 'Source: synthetic,,,,,,,,'));
    expect((await lake.rows(DEATHS)).map(({ country }) => country)).toEqual(['France', 'India', 'United Kingdom']);
  });

  it('keeps an aggregate out of gold by its name or its lack of a code, and keeps Namibia', async () => {
    const lake = covidLake();
    const rows = ['Namibia,NA,Africa,9', 'Africa (total),AFR,Africa,9', 'World,,,9', 'Everywhere,NA,,9'];
    await lake.import([
      casesFile(...rows.map((row) => deaths(row, 1))),
      hospitalFile(`EU/EEA (total),${BEDS},2020-04-01,2020-W14,5,,`),
    ]);
    expect(await lake.rows(DEATHS)).toEqual([{ country: 'Namibia', date_key: 20200401, daily_count: 1 }]);
    expect(await lake.rows('select country, country_code from dim_country')).toEqual([
      { country: 'Namibia', country_code: 'NA' },
    ]);
    expect(await lake.row(`select failed_rows from ops.checks where rule = 'real_country'`)).toEqual({
      failed_rows: 3,
    });
  });

  it('replaces only its own kind, and warns when over a tenth of the rows go', async () => {
    const lake = covidLake();
    const days = Array.from({ length: 10 }, (_, n) => deaths(FRANCE, n, `2020-04-1${n}`));
    await lake.import([casesFile(...days), responseFile('France,ClosPrim,1,2020-03-16,NA')]);
    expect((await lake.import(casesFile(...days.slice(1)))).warnings).toEqual([]);
    expect((await lake.import(casesFile(...days.slice(2)))).warnings).toEqual([
      expect.stringContaining('lacks 1 of the 9 rows'),
    ]);
    expect(await lake.rows(DEATHS)).toHaveLength(8);
    expect(await lake.rows('from fact_response_country')).toHaveLength(1);
  });
});

it("refuses ECDC's worldwide file by its layout, and names the files that are read", async () => {
  const file = temporaryFile(
    'synthetic.csv',
    'dateRep;day;month;year;cases;deaths;countriesAndTerritories;geoId\n22.06.2020;22;6;2020;1;1;Erewhon;EW\n',
  );
  await expect(covidLake().import(file)).rejects.toThrow(/synthetic.csv.*worldwide.*dateRep.*cases_deaths.csv/);
});

describe('hospitals', () => {
  it('averages over seven calendar days, whatever days are missing', async () => {
    const lake = covidLake();
    await lake.import(
      hospitalFile(
        `France,${BEDS},2020-04-01,2020-W14,100,,`,
        `France,${BEDS},2020-04-07,2020-W15,200,,`,
        `France,${BEDS},2020-04-08,2020-W15,400,,`,
        'France,Daily ICU occupancy,2020-04-20,2020-W17,9,,',
        `Spain,${BEDS},2020-04-08,2020-W15,1,,`,
      ),
    );
    const rows = await lake.rows('from hospital_daily order by country, date');
    expect(rows.map((row) => [row.hospital_occupancy_7d_avg, row.days_in_7d_avg])).toEqual([
      [100, 1],
      [150, 2],
      [300, 2],
      [null, 0],
      [1, 1],
    ]);
  });

  it('counts admissions only where a cases file gives the population', async () => {
    const lake = covidLake();
    await lake.import([
      casesFile(deaths(FRANCE, 1)),
      hospitalFile(`France,${ADMISSIONS},2021-01-03,2020-W53,2.5,,`, `Spain,${ADMISSIONS},,2020-53,4,,`),
    ]);
    expect(await lake.rows('from hospital_weekly order by country')).toMatchObject([
      { country: 'France', iso_year_week: '2020-W53', week_start: '2020-12-28', admissions: 25 },
      { country: 'Spain', iso_year_week: '2020-W53', admissions_per_100k: 4, admissions: null },
    ]);
    expect(await lake.rows('select distinct date_key from fact_admissions_hospital')).toEqual([{ date_key: null }]);
  });

  it('prefers the repeat that has a value, in either order, and quarantines the other', async () => {
    const rows = [`France,${ADMISSIONS},,2020-W14,,Z,`, `France,${ADMISSIONS},,2020-W14,0,A,`];
    const lake = testLake(covid({ quarantineLimit: 1 }));
    await lake.import(hospitalFile(...rows, ...rows.map((row) => row.replace('France', 'Spain')).reverse()));
    expect(await lake.rows('select value, source from fact_admissions_hospital')).toEqual([
      { value: 0, source: 'A' },
      { value: 0, source: 'A' },
    ]);
    expect(await lake.rows(QUARANTINE)).toEqual([{ rule: 'unique_key', n: 2 }]);
  });

  it('tells day-first from month-first dates by the week', async () => {
    const lake = covidLake();
    await lake.import(hospitalFile(`France,${BEDS},02/04/2020,2020-W14,1,,`));
    expect(await lake.rows('select date from hospital_daily')).toEqual([{ date: '2020-04-02' }]);
    await lake.import(hospitalFile(`France,${BEDS},02/04/2020,2020-W06,1,,`));
    expect(await lake.rows('select date from hospital_daily')).toEqual([{ date: '2020-02-04' }]);
  });
});

describe('dimensions', () => {
  it.each([
    ['testing', () => testingFile('Greece,EL,2023-W02,1,10,500,2,10,NA'), '2020-01-01', '2023-01-15'],
    ['responses', () => responseFile('Greece,ClosPrim,1,2019-12-31,2023-02-01'), '2019-12-31', '2023-02-01'],
    ['hospital', () => hospitalFile(`Greece,${ADMISSIONS},,2023-W01,1,,`), '2020-01-01', '2023-01-08'],
  ])('cover a %s file alone, and invent nothing about its country', async (_, file, first, last) => {
    const lake = covidLake();
    await lake.import(file());
    expect(await lake.rows('from dim_country')).toEqual([
      { country: 'Greece', country_code: null, continent: null, population: null },
    ]);
    expect(await lake.row('select min(date) as first, max(date) as last from dim_date')).toEqual({ first, last });
  });
});

describe('rules', () => {
  it('quarantine impossible weeks, far-off years and daily rows without a day', async () => {
    const lake = testLake(covid({ quarantineLimit: 1 }));
    await lake.import([
      hospitalFile(
        `France,${ADMISSIONS},,2021-W53,1,,`,
        `France,${ADMISSIONS},,2020-W00,1,,`,
        `France,${ADMISSIONS},,spring,1,,`,
        `France,${BEDS},,2020-W14,1,,`,
        `France,${BEDS},2020-04-01,2020-W14,1,,`,
      ),
      responseFile('France,ClosPrim,1,2020-03-16,9999-12-31'),
    ]);
    expect(await lake.rows(QUARANTINE)).toEqual([
      { rule: 'key_present', n: 4 },
      { rule: 'plausible_date', n: 1 },
    ]);
    expect(await lake.rows('from dim_date')).toHaveLength(1095);
  });

  it('quarantine countries without a name, and figures beyond belief', async () => {
    const lake = testLake(covid({ quarantineLimit: 1 }));
    const beds = (country: string, value: number, day: number) =>
      `${country},${BEDS},2020-04-0${day},2020-W14,${value},,`;
    await lake.import([
      casesFile(deaths('?,XXX,,', 1), deaths(FRANCE, 9e18), deaths(UK, 1)),
      hospitalFile(beds('-', 1, 1), beds('France', 1e308, 1), beds('France', -1e17, 2), beds('France', 5, 3)),
    ]);
    expect(await lake.rows(QUARANTINE)).toEqual([
      { rule: 'named_country', n: 2 },
      { rule: 'plausible_figure', n: 3 },
    ]);
    expect(await lake.rows('select hospital_occupancy_7d_avg as mean from hospital_daily')).toEqual([{ mean: 5 }]);
  });

  it('warn of rows that are odd but usable', async () => {
    const run = await covidLake().import([
      casesFile(`${FRANCE},recovered,1,2020-04-01,,`),
      hospitalFile(`France,${BEDS},2020-04-01,2020-W20,1,,`, 'France,Daily ventilators,2020-04-01,2020-W14,1,,'),
      responseFile('France,ClosPrim,1,2020-03-16,2020-03-15'),
    ]);
    expect(run.rows).toMatchObject({ kept: 4, quarantined: 0 });
    expect(run.warnings.map((warning) => /rule (\w+)/.exec(warning)?.[1]).sort()).toEqual([
      'date_in_week',
      'ends_after_start',
      'known_case_indicator',
      'known_hospital_indicator',
    ]);
  });

  it("never let a region's tests stand for its country's", async () => {
    const lake = covidLake();
    const lines = [
      'country,year_week,level,region,new_cases,tests_done',
      'Austria,2021-W01,national,AT,5,100',
      'Austria,2021-W01,subnational,AT11,9,20',
    ];
    await lake.import(temporaryFile('synthetic.csv', `${lines.join('\n')}\n`));
    expect(await lake.rows('select new_cases, tests_done from fact_testing')).toEqual([
      { new_cases: 5, tests_done: 100 },
    ]);
    expect(await lake.rows(QUARANTINE)).toEqual([{ rule: 'national_level', n: 1 }]);
  });
});

describe('spellings', () => {
  it('are one country in gold, within a file and across files, and count once', async () => {
    const lake = covidLake();
    const run = await lake.import([
      casesFile(
        deaths('AUSTRIA,AUT,Europe,1000000', 9),
        deaths('Austria,AUT,Europe,1000000', 1),
        deaths('AUSTRIA,AUT,Europe,1000000', 2, '2020-04-02'),
        deaths(UK, 3),
        `${FRANCE},Confirmed\u00a0Cases,4,2020-04-01,,`,
      ),
      casesFile(deaths('UNITED\u00a0KINGDOM,GBR,Europe,1', 99), deaths('united_kingdom,GBR,,', 5, '2020-04-02')),
      hospitalFile(
        `austria,${ADMISSIONS.toUpperCase()},,2020-W14,2,,`,
        'Áustria.,daily\u00a0hospital  occupancy,2020-04-01,2020-W14,7,,',
      ),
      responseFile('UNITED_KINGDOM,ClosPrim,1,2020-03-16,NA'),
      testingFile('Austria,AT,2020-W14,1,10,500,2,10,NA'),
    ]);
    expect(new Set(run.warnings.map((warning) => /rule (\w+)/.exec(warning)?.[1]))).toEqual(new Set(['one_spelling']));
    expect(await lake.rows('select country, population from dim_country order by 1')).toEqual([
      { country: 'Austria', population: 1000000 },
      { country: 'France', population: 1000000 },
      { country: 'United Kingdom', population: 3000000 },
    ]);
    expect(
      (await lake.rows('from fact_cases_death order by all')).map((row) => Object.values(row).slice(0, 4)),
    ).toEqual([
      ['Austria', 20200401, 'deaths', 1],
      ['Austria', 20200402, 'deaths', 2],
      ['France', 20200401, 'confirmed cases', 4],
      ['United Kingdom', 20200401, 'deaths', 3],
      ['United Kingdom', 20200402, 'deaths', 5],
    ]);
    expect(await lake.rows('from hospital_daily join hospital_weekly using (country)')).toMatchObject([
      { country: 'Austria', hospital_occupancy: 7, admissions: 20 },
    ]);
    expect(await lake.rows('select country from fact_response_country')).toEqual([{ country: 'United Kingdom' }]);
  });
});

describe('gold checks', () => {
  it('name a country that gold has left spelt two ways', async () => {
    const dataset = covid();
    const [countries, ...others] = dataset.gold;
    const sql = `from (${countries!.sql}) union all select 'UNITED_KINGDOM', null, null, null`;
    const lake = testLake({ ...dataset, gold: [{ ...countries!, sql }, ...others] });
    await expect(lake.import(casesFile(deaths(FRANCE, 1), deaths(UK, 5)))).rejects.toThrow(
      /one_spelling.*"UNITED_KINGDOM","United Kingdom"/,
    );
  });

  it('catch each fact table losing rows, and publish nothing', async () => {
    const dataset = covid();
    const facts = dataset.gold.filter(({ name }) => !name.startsWith('dim_'));
    const gold = dataset.gold.map((model) =>
      facts.includes(model) ? { ...model, sql: `select * from (${model.sql}) where country <> 'France'` } : model,
    );
    const lake = testLake({ ...dataset, gold });
    const [demo] = await dataset.demo!(temporaryFolder());
    await expect(lake.import([...demo!.files])).rejects.toThrow(/totals_match_silver/);
    expect(
      await lake.rows(`select rule from ops.checks where severity = 'fail' and failed_rows > 0 order by 1`),
    ).toEqual(
      facts.map(({ name }) => ({ rule: `${name}.totals_match_silver` })).sort((a, b) => a.rule.localeCompare(b.rule)),
    );
    expect(await lake.rows('from dim_country')).toEqual([]);
  });
});

describe('the demo', () => {
  it('is labelled synthetic, answers every saved query, and changes nothing the second time', async () => {
    const dataset = covid();
    const lake = testLake(dataset);
    const load = async () => {
      const [batch] = await dataset.demo!(temporaryFolder());
      expect(batch!.synthetic).toBe(true);
      return lake.import([...batch!.files], batch!.asOf!.toISOString());
    };
    const run = await load();
    expect(run.rows.quarantined).toBe(0);
    expect(run.warnings).toEqual([expect.stringContaining('real_country')]);
    for (const { sql } of Object.values(dataset.queries!))
      expect((await lake.rows(sql)).length, sql).toBeGreaterThan(2);

    const before = await lake.versions();
    await load();
    expect(await lake.versions()).toEqual(before);
  });
});
