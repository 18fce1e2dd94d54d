import { describe, expect, it } from 'vitest';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { SAMPLES } from './samples.ts';
import { drafted, outline, saved } from './support.ts';

describe('a dataset written from a synthetic sample imports it', () => {
  it.each(Object.entries(SAMPLES))('%s', async (_, { files, tables, query, answer, says = '' }) => {
    const from = saved(files);
    const { dataset, lake, said, draft } = await drafted(from);
    expect(outline(dataset)).toEqual(tables);
    expect(said).toContain(says);
    await lake.import(from);
    expect(Object.values(await lake.row(query))).toEqual(answer);

    const promised = [...(draft.files['dataset.test.mjs'] as string).matchAll(/query\('(.*)'\), \[\{ n: (\d+)/g)];
    const counts = await lake.row(`select ${promised.map(([, sql], n) => `(${sql})::int as c${n}`)}`);
    expect(Object.values(counts)).toEqual(promised.map(([, , n]) => Number(n)));
  });
});

describeWithRealData('a dataset written from a real file gives its known figures', () => {
  const of = (table: string, ...figures: string[]) =>
    figures.map((figure) => `(select ${figure} from silver.${table})`);
  const rows = 'count(*)';
  it.each([
    ['open-meteo.json', of('t', rows, 'round(sum(temperature_2m), 1)', 'min(time)'), '48|233.1|2023-12-31 23:00:00+00'],
    ['world-bank.json', of('t', rows, 'sum(value)'), '63|57199804574'],
    ['census-acs.json', of('t', rows, 'sum(b17001_002e)'), '935|39295614'],
    ['sec-tickers.json', of('t', rows, 'sum(cik_str)'), '10061|13964560128'],
    ['gbfs', of('t', rows, 'sum(num_bikes_available)'), '266|1414'],
    [
      'gbfs/2025-04-01T0012.json',
      of('t', rows, 'sum(num_bikes_available)', 'max(last_reported)'),
      '256|1335|2025-04-01 00:12:06+00',
    ],
    ['nobel-prizes.json', [...of('t', rows), ...of('t_laureates', rows, 'count(distinct id)')], '590|935|928'],
    ['world-bank-wide.csv', of('t', rows, 'sum(value) filter (year = 2016)::bigint'), '14885|78835762094'],
    ['bls-unemployment.parquet', of('t', rows, 'round(sum(unemployment), 1)'), '7470|46910.8'],
    [
      'gtfs.zip',
      ['stops', 'routes', 'trips', 'stop_times']
        .flatMap((name) => of(`t_${name}`, rows))
        .concat(of('t_stops', "min(stop_id) filter (stop_id like '%003')")),
      '1073|15|1629|86468|0003',
    ],
    [
      'census-states.xlsx',
      of('t', rows, "max(value) filter (year = 2019 and geographic_area = 'United States')"),
      '570|328239523',
    ],
    [
      'ecb-rates.xml',
      of('t', rows, 'count(distinct time)', "sum(rate) filter (currency = 'USD')::double"),
      '2013|61|79.5231',
    ],
    ['treasury-outlays.json', of('t', rows, 'sum(current_month_gross_outly_amt)'), '48|263076106741.03'],
  ])('%s', async (name, figures, expected) => {
    const from = realFile(`shapes/${name}`);
    const { lake } = await drafted(from);
    await lake.import(from);
    const sql = `select concat_ws('|', ${figures}) as figures, (select count(*) from ops.quarantine)::int as quarantined`;
    expect(await lake.row(sql)).toEqual({ figures: expected, quarantined: 0 });
  });
});
