import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';
import { syntheticFeatures } from '../../support/usgs-server.ts';

/** Twelve synthetic events, four in each of 2021, 2022 and 2023. */
async function threeYears() {
  const lake = testLake(earthquakes());
  await lake.import(temporaryFile('synthetic.json', syntheticFeatures(12, '2021-01-02', '2024-01-02')));
  return lake;
}

describe('query', () => {
  it('cannot change the lake, or touch any other file', async () => {
    const lake = await threeYears();
    const target = join(temporaryFolder(), 'out.csv');
    const before = readdirSync(lake.folder, { recursive: true });
    for (const sql of [
      'delete from earthquake_events',
      'drop view earthquake_events',
      `copy earthquake_events to '${target}'`,
      `select 1; copy (select 1) to '${target}'`,
      `explain analyze copy (select 1) to '${target}'`,
      `explain (analyze, format json) copy (pivot earthquake_events on year) to '${target}'`,
      'explain analyze create table copied as pivot earthquake_events on year',
      'explain explain analyze delete from earthquake_events',
      `pivot earthquake_events on year; copy (select 1) to '${target}'`,
      `from enable_logging(storage = 'file', storage_path = '${target}')`,
      '-- nothing',
      `attach '${target}'`,
      'set enable_external_access = true',
    ]) {
      await expect(lake.rows(sql), sql).rejects.toThrow(/read-only/);
    }
    const other = temporaryFile('other.csv', 'a,b\n1,2\n');
    for (const sql of [
      `from read_text('${other}')`,
      // Were the file opened to plan this, the error would list its columns.
      `select unknown from earthquake_events, read_csv('${other}')`,
      `pivot read_csv('${other}') on a`,
      `explain analyze from '${other}'`,
    ]) {
      await expect(lake.rows(sql), sql).rejects.toThrow(/Permission/);
    }
    await expect(lake.rows(`select 1); copy (select 1) to '${target}'; from (select 1`)).rejects.toThrow(/parsed/);
    expect(existsSync(target)).toBe(false);
    expect(readdirSync(lake.folder, { recursive: true })).toEqual(before);
  });

  it("reads only a year's files for a query of that year", async () => {
    const lake = await threeYears();
    for (const year of [2021, 2023])
      rmSync(join(lake.folder, `gold/earthquake_events/year=${year}`), { recursive: true });
    for (const filter of [
      'year = 2022',
      'year in (2022, 2030)',
      'year(time) = 2022',
      'extract(year from time) = 2022',
      `time >= '2022-01-01' and time < '2023-01-01'`,
      `time between timestamp '2022-01-01' and timestamp '2022-12-31'`,
    ]) {
      expect(await lake.row(`select count(*) as n from earthquake_events where ${filter}`), filter).toEqual({ n: 4 });
    }
    await expect(lake.rows('from earthquake_events')).rejects.toThrow(/year=202[13]\/.*parquet is missing/);
  });

  it.each([
    ['select count(*) as n from earthquake_events where year = 2021 or sig > 0', 12],
    [
      'select count(*) as n from earthquake_events a join earthquake_events b on a.year = b.year - 1 where a.year = 2021',
      16,
    ],
    [
      'with e as (from earthquake_events) select (select count(*) from e where year = 2021) + (select count(*) from e) as n',
      16,
    ],
    [
      'select max(r) as n from (select year, row_number() over (order by time) as r from earthquake_events) where year = 2023',
      12,
    ],
    ['select count(*) as n from (from earthquake_events order by time limit 5) where year = 2022', 1],
    [
      'select count(*) as n from earthquake_events where time > (select min(time) from earthquake_events) and year < 2023',
      7,
    ],
    ['select count(*) as n from earthquake_events left join earthquake_daily d on d.year = 2030', 12],
    ['select count(*) as n from (describe GOLD.Earthquake_Daily)', 8],
    ['select max(count) as n from (summarize earthquake_events); -- all of it', 12],
  ])('skips no file that is needed: %s', async (sql, n) => {
    expect(await (await threeYears()).row(sql)).toEqual({ n });
  });

  it('finds a table that only a string names, and lists every table in the catalogue', async () => {
    const lake = await threeYears();
    const inCatalogue = `information_schema.tables where table_name like '%earthquake_events%'`;
    for (const [sql, n] of [
      [`select count(*) as n from query_table('earthquake_events') -- show`, 12],
      [
        `select count(*) as n from query_table(['SILVER.earthquake' || '_events']) where year = 2022 and 'show' <> id`,
        4,
      ],
      [`select count(*) as n from query('from earthquake_events, ops.runs') as describe_me, range(2)`, 24],
      [
        `select count(*) as n from earthquake_events where id in (select id from query_table('silver.earthquake_events'))`,
        12,
      ],
      [`select max(count) as n from query('summarize earthquake_events')`, 12],
      [`select count(*) as n from pragma_table_info('earthquake_daily')`, 8],
      [`select count(*) as n from ${inCatalogue}`, 3],
      [`select count(*) as n from earthquake_events, ${inCatalogue}`, 36],
    ] as const) {
      expect(await lake.row(sql), sql).toEqual({ n });
    }
    await expect(lake.rows(`from query_table('quakes') -- show`)).rejects.toThrow(/quakes does not exist/);
  });

  it('pivots and explains', async () => {
    const lake = await threeYears();
    const years = { 2021: 4, 2022: 4, 2023: 4 };
    expect(await lake.rows('pivot (select year from silver.earthquake_events) on year; -- all')).toEqual([years]);
    expect(
      await lake.rows(`/* a /* nested */ comment; */ with wide as (pivot (select year from earthquake_events) on year)
        select wide.*, (select count(*) from "OPS".runs) as runs from wide`),
    ).toEqual([{ ...years, runs: 1 }]);
    for (const explain of ['explain', 'EXPLAIN ANALYZE', 'explain (format json)']) {
      const plan = await lake.row(`${explain} (select status, count(*) from earthquake_events group by 1)`);
      expect(plan.explain_value, explain).toMatch(/GROUP_BY/);
    }
    await expect(lake.rows('-- first\nselect 1,\n  nothing from earthquake_events')).rejects.toThrow(
      /LINE 3: {3}nothing from/,
    );
  });

  it('reads a declared table that was never written as empty, and lists the tables for an unknown one', async () => {
    const lake = testLake(earthquakes());
    expect(await lake.rows('from silver.earthquake_events')).toEqual([]);
    expect(await lake.rows('show tables')).toContainEqual({ name: 'earthquake_daily' });
    await expect(lake.rows('from quakes')).rejects.toThrow(/quakes does not exist.*gold.earthquake_events/);
    expect(readdirSync(lake.folder)).toEqual([]);
  });

  it('says when a time is before the table', async () => {
    await expect((await threeYears()).rows('from earthquake_events', new Date(0))).rejects.toThrow(
      /no version as of 1970/,
    );
  });
});
