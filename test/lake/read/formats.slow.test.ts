import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { defineDataset, download, fromRows, type ReadHook } from 'lakesmith';
import { expect, it, onTestFinished } from 'vitest';
import { rebuildDataset } from '../../../functions/pipeline.ts';
import { covidLake, goldOf } from '../../datasets/covid/support.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { type Cell, STYLE, workbookOf, zipOf } from '../../support/packed-files.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';
import { startStandIn } from '../../support/stand-in.ts';
import { engine } from './support.ts';

it('fetches a zip, fills a table from each entry, and rebuilds with a changed hook', async () => {
  const body = zipOf({
    'stops.txt': 'id,size\n0003,1\n0004,2\n',
    'wide.xlsx': workbookOf({ Sizes: [['Title'], ['id', 2019, 2020], ['0003', 5, 6]] }),
  });
  const server = await startStandIn(() => ({ body }));
  onTestFinished(server.close);
  const table = (name: string, read: ReadHook) => ({
    name,
    description: 'One row per id.',
    key: ['id'],
    merge: { mode: 'snapshot' } as const,
    records: { read },
    columns: { id: ['string', 'The id'], size: ['integer', 'Its size'] } as const,
  });
  const datasetOf = (unpivot: RegExp) =>
    defineDataset({
      name: 'transit',
      description: 'Synthetic stops.',
      source: { url: server.url, fetch: download(['feed.zip']) },
      silver: [
        table('stops', (file) => fromRows(file.entry('stops.txt').rows())),
        table('sizes', (file) => fromRows(file.entry(/xlsx$/).rows(), { header: 2, unpivot, into: ['year', 'size'] })),
      ],
      gold: [],
    });
  const totals =
    'select (select sum(size)::INTEGER from silver.stops) as stops, (select max(size) from silver.sizes) as sizes';

  const lake = testLake(datasetOf(/2019/));
  expect((await lake.run()).warnings).toEqual([]);
  expect(await lake.row(totals)).toEqual({ stops: 3, sizes: 5 });
  await lake.use((opened) => rebuildDataset(opened, datasetOf(/2020/)));
  expect(await lake.row(totals)).toEqual({ stops: 3, sizes: 6 });
});

describeWithRealData("copies of a built-in dataset's files", () => {
  const published = (name: string) => realFile(`ecdc/published/${name}.csv`);
  const cellOf = (text: string): Cell => {
    if (/^\d{4}-\d\d-\d\d$/.test(text)) return [STYLE.day, `<v>${Date.parse(text) / 86_400_000 + 25_569}</v>`];
    return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text || null;
  };
  const sheetOf = (name: string) => parse(readFileSync(published(name)), { bom: true }).map((row) => row.map(cellOf));

  it('give the same gold as a zip of a workbook, Parquet and CSV', async () => {
    const names = ['case_deaths_uk_ind_only', 'cases_deaths', 'country_response', 'hospital_admissions', 'testing'];
    const parquet = temporaryFile('cases.parquet', '');
    await engine.run(`copy (from '${published('cases_deaths')}') to '${parquet}'`);
    const zip = zipOf({
      'uk.csv': readFileSync(published('case_deaths_uk_ind_only')),
      'cases.parquet': readFileSync(parquet),
      'rest.xlsx': workbookOf(Object.fromEntries(names.slice(2).map((name) => [name, sheetOf(name)]))),
    });

    const [original, copy] = [covidLake(), covidLake()];
    const expected = await original.import(names.map(published), '2021-01-01');
    expect((await copy.import(temporaryFile('all.zip', zip), '2021-01-01')).rows).toEqual(expected.rows);
    expect(await goldOf(copy)).toEqual(await goldOf(original));
  });
});
