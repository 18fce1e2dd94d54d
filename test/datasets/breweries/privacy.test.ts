import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { duckdb } from '../../../lake/sql/engine.ts';
import { syntheticBreweries, syntheticBrewery } from '../../support/brewery-server.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';

/** Every phone in this test. */
const PHONE = /5557000\d{3}/;

/** The text of each object in a lake, by key, with Parquet decoded. */
async function contentsOf(folder: string) {
  const instance = await duckdb().DuckDBInstance.create();
  const connection = await instance.connect();
  const contents: Record<string, string> = {};
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    const rows = path.endsWith('.parquet') && (await connection.runAndReadAll('from read_parquet($1)', [path]));
    contents[relative(folder, path)] = readFileSync(path, 'latin1') + (rows ? JSON.stringify(rows.getRowsJson()) : '');
  }
  connection.closeSync();
  instance.closeSync();
  return contents;
}

it('lets no plain phone out of bronze, whether its row loads, is quarantined or fails the batch', async () => {
  const lake = testLake(breweries());
  const bad = [
    syntheticBrewery(100, { id: null }),
    syntheticBrewery(101, { postal_code: '12' }),
    syntheticBrewery(102, { longitude: 'call 5557000102' }),
    syntheticBrewery(103, { latitude: 5557000103, phone: 5557000103 }),
    '5557000104',
    ['5557000105'],
  ];
  const header = 'id,name,brewery_type,city,state,postal_code,country,phone,website_url,longitude,latitude';
  const line = 'a,Synthetic,micro,Joplin,Missouri,64801,United States,5557000106,,1,1';
  const files = {
    'loads.json': [...syntheticBreweries(80), ...bad],
    'mostly-bad.json': bad,
    'short.json': syntheticBreweries(5),
    'cut.json': JSON.stringify(syntheticBreweries(2)).replace(/(5557000001).*/, '$1'),
    'invalid.json': JSON.stringify(syntheticBreweries(2)).replace('"5557000001"', '5557000001x'),
    'extra-cell.csv': `${header}\n${line}\n${line},5557000107\n${line}\n`,
    'open-quote.csv': `${header}\n${line.replace('555', '"555')}\n`,
    'shifted.csv': `${header}\n${'b,S,micro,x,y,Joplin,Missouri,64801,US,+5557000108 x,5557000108 y\n'.repeat(20)}`,
    'headless.csv': `${line}\n${line}\n`,
  };
  const said: Record<string, string> = {};
  for (const [name, content] of Object.entries(files)) {
    said[name] = await lake.import(temporaryFile(name, content)).then(
      (run) => `loaded ${JSON.stringify(run)}`,
      (error) => `${error.name} ${error.stack} ${error.cause}`,
    );
  }
  expect(Object.keys(said).filter((name) => said[name]!.startsWith('loaded'))).toEqual(['loads.json']);
  expect(Object.values(said).filter((text) => PHONE.test(text))).toEqual([]);

  const contents = await contentsOf(lake.folder);
  const holding = (pattern: RegExp) => Object.keys(contents).filter((key) => pattern.test(contents[key]!));
  expect(holding(PHONE).filter((key) => !key.startsWith('bronze/'))).toEqual([]);
  // The search does see into bronze, and into the quarantine's Parquet.
  expect(holding(PHONE)).not.toEqual([]);
  expect(holding(/Synthetic Brewery 101/)).toContainEqual(expect.stringMatching(/^ops\/quarantine\/.*parquet$/));
});
