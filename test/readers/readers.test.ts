import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { builtInDatasets, earthquakes } from 'lakesmith/datasets';
import { expect, it } from 'vitest';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { duckDbType, qualifiedName, tableRoot } from '../../lake/sql/schema.ts';
import { installDeltaRs, installSpark } from '../../scripts/emulators/install.ts';
import { AMOUNTS, amounts, amountsLake, DECIMALS } from '../support/amounts.ts';
import { lakesmith, temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import { hasRealData, realFile } from '../support/real-data.ts';
import { syntheticFeature } from '../support/usgs-server.ts';

const reader = process.env.LAKESMITH_READER === 'spark' ? 'Spark' : 'delta-rs';

const REAL = [
  ['earthquakes', 'usgs/2021-07_pairA1_all_week.geojson'],
  ['earthquakes', 'usgs/2021-07_pairA2_all_week.geojson'],
  ['earthquakes', 'usgs/2021-11_fdsn_1727-1758.geojson'],
  ['breweries', 'breweries/breweries.2026-05-29.json', '--as-of', '2026-05-29'],
  ['breweries', 'breweries/breweries.2026-08-02.csv', '--as-of', '2026-08-02'],
  ['weather', 'nws/2019-08_KCNK_week.json'],
  ['covid', 'ecdc/published'],
];

async function cli(folder: string, ...args: string[]) {
  const { status, stdout, stderr } = await lakesmith([...args, '--lake', folder]);
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Every dataset, then enough awkward earthquakes for a checkpoint, then a restore. */
async function fill(folder: string) {
  if (hasRealData)
    for (const [name, file, ...more] of REAL) await cli(folder, 'import', name!, realFile(file!), ...more);
  else {
    console.warn('The real responses are absent, so the demo data stands in for them.');
    await cli(folder, 'demo');
  }
  const lake = testLake(earthquakes(), folder);
  const timeless = syntheticFeature({ id: 'timeless', time: 0, status: 'deleted' });
  timeless.properties.time = null;
  let beforeLast = new Date();
  for (let n = 0; n < 11; n++) {
    beforeLast = new Date();
    const event = syntheticFeature({
      id: `synthetic${n}`,
      time: Date.UTC(1906, n),
      mag: null,
      place: `Ōtaki ${'x'.repeat(40)} 🌋`,
    });
    await lake.import(temporaryFile('synthetic.json', [event, timeless, { ...event, id: '' }]));
  }
  await cli(folder, 'restore', 'earthquakes', '--to', beforeLast.toISOString());
  return lake;
}

async function readOutside(requests: unknown[]) {
  const { bin, jars } = reader === 'Spark' ? await installSpark() : { bin: await installDeltaRs(), jars: undefined };
  const output = execFileSync(
    join(bin, 'python'),
    [join(import.meta.dirname, 'read_tables.py'), ...(jars ? [jars] : [])],
    {
      input: JSON.stringify(requests),
      cwd: temporaryFolder(),
      env: { ...process.env, TZ: 'UTC', SPARK_LOCAL_IP: '127.0.0.1', PATH: `${bin}:${process.env.PATH}` },
      maxBuffer: 2 ** 29,
    },
  );
  return JSON.parse(output.toString().trimEnd().split('\n').at(-1)!) as Record<string, unknown>[][];
}

const sorted = (rows: Record<string, unknown>[]) =>
  rows.map((row) => JSON.stringify(row, Object.keys(row).sort())).sort();

it(`${reader} agrees with lakesmith query on every table, with filters and in the past`, {
  timeout: 1_800_000,
}, async () => {
  const folder = temporaryFolder();
  const lake = await fill(folder);
  const cases: { name: string; request: object; expected: Record<string, unknown>[] }[] = [];

  for (const table of [...builtInDatasets().flatMap(tablesOf), ...OPS_TABLES]) {
    const [name, path] = [qualifiedName(table), join(folder, tableRoot(table))];
    const rows = name.endsWith('.earthquake_events')
      ? JSON.parse(await cli(folder, 'query', `from ${name}`, '--format', 'json'))
      : await lake.rows(`from ${name}`);
    if (name === 'ops.bronze_files')
      cases.push({
        name,
        request: { path, filter: ['is_synthetic', '=', false, 'boolean'] },
        expected: rows.filter((row: any) => !row.is_synthetic),
      });
    cases.push({ name, request: { path }, expected: rows });
    if (!name.endsWith('.earthquake_events')) continue;

    // A filter on a column's least or greatest value is the one that a wrong bound would hide rows from.
    for (const column of ['time', 'mag', 'sig', 'place_description', 'year']) {
      const [type] = table.columns[column]!;
      for (const [operator, extreme] of [
        ['<=', 'min'],
        ['>=', 'max'],
      ]) {
        const { value } = await lake.row(`select ${extreme}(${column}) as value from ${name}`);
        const where = `${name} where ${column} ${operator} ${literal(value)}::${duckDbType(type)}`;
        const expected = await lake.rows(`from ${where}`);
        expect(expected, where).not.toEqual([]);
        cases.push({ name: where, request: { path, filter: [column, operator, value, type] }, expected });
      }
    }
    const past = JSON.parse(await cli(folder, 'history', name, '--json'))[2];
    const expected = await lake.rows(`from ${name}`, new Date(past.timestamp));
    cases.push({ name: `${name} at ${past.version}`, request: { path, version: past.version }, expected });
  }

  const answers = await readOutside(cases.map(({ request }) => request));
  for (const [n, { name, expected }] of cases.entries()) expect(sorted(answers[n]!), name).toEqual(sorted(expected));
  console.log(`${reader} gave the same ${answers.flat().length} rows in ${cases.length} reads.`);
});

it(`${reader} reads every digit of a decimal, and finds each value by the statistics in a checkpoint`, async () => {
  const lake = await amountsLake();
  for (const table of tablesOf(amounts())) {
    await lake.use(async (open) => {
      const log = open.log(table);
      for (let n = 0; n < 10; n++) await log.commit(await log.latest(), [], { operation: 'WRITE' });
      for (const { stats } of (await log.latest())!.files.values()) expect(stats).toMatch(/maxValues.*"wide"/);
    });
  }
  const cases = tablesOf(amounts()).flatMap((table) =>
    Object.entries(DECIMALS).flatMap(([column, [type]], n) =>
      (['<=', '=', '>='] as const).map((operator, row) => ({
        request: { path: join(lake.folder, tableRoot(table)), filter: [column, operator, AMOUNTS[row]![n], type] },
        expected: AMOUNTS[row],
      })),
    ),
  );
  const answers = await readOutside(cases.map(({ request }) => request));
  // Spark's bridge to Python may add a zero at the end.
  const digits = (value: unknown) => String(value).replace(/(\.\d*?)0+$/, '$1');
  for (const [n, { request, expected }] of cases.entries()) {
    const rows = answers[n]!.map((row) => Object.keys(DECIMALS).map((column) => digits(row[column])));
    expect(rows, JSON.stringify(request)).toEqual([expected!.map(digits)]);
  }
});
