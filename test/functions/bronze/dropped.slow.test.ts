import { appendFileSync, mkdirSync, symlinkSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type DroppedOptions, dropped } from 'lakesmith';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { fetchSlice } from '../../../functions/bronze/fetch.ts';
import { localExecution, newRun } from '../../../functions/ledger/run.ts';
import { configOf } from '../../../lake/config-file.ts';
import { docks, serve } from '../../support/docks.ts';
import { throughHandlers } from '../../support/handlers.ts';
import { temporaryFolder, testLake } from '../../support/lake.ts';

afterEach(() => vi.unstubAllEnvs());

function inbox() {
  const folder = temporaryFolder();
  const drop = (name: string, rows: string, modified = '2024-01-01') => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, rows && `id,area,bikes\n${rows}\n`);
    utimesSync(path, new Date(modified), new Date(modified));
    return path;
  };
  return { folder, drop };
}

/** Runs only the bronze stage, as if every batch were accepted. */
function collector(location: string, options?: DroppedOptions, lakeFolder?: string) {
  const dataset = docks({ source: dropped(location, options) });
  const lake = testLake(dataset, lakeFolder);
  const state = { cursor: undefined as unknown };
  const run = () =>
    lake.use(async (lake) => {
      const slices = [];
      do {
        const slice = await fetchSlice(lake, dataset, newRun('bikes', 'fetch', localExecution()), state.cursor);
        if (slice.cursor) state.cursor = dataset.source.advance!(state.cursor, slice.cursor);
        slices.push(slice);
      } while (slices.at(-1)!.more);
      const files = slices.flatMap(({ files }) => files);
      const warnings = [...new Set(slices.flatMap(({ warnings }) => warnings))];
      return { files, warnings, slices, names: files.map(({ origin }) => origin), failure: slices.at(-1)!.failure };
    });
  return { run, state };
}

describe('finding dropped files', () => {
  it('takes each new or changed file once, at its modification time, however old that is', async () => {
    const { folder, drop } = inbox();
    const { run } = collector(folder, {}, join(folder, 'lake'));
    drop('b.csv', 'b,north,1', '2024-01-01');
    drop('2024/a.csv', 'a,north,1', '2024-02-01');
    for (const name of ['.DS_Store', '~$a.xlsx', 'c.csv.part', '.git/config', '_SUCCESS']) drop(name, 'litter');
    drop('empty.csv', '');
    symlinkSync(folder, join(folder, 'loop'));
    expect((await run()).files.map(({ origin, capturedAt }) => `${origin} ${capturedAt.slice(0, 10)}`)).toEqual([
      'b.csv 2024-01-01',
      '2024/a.csv 2024-02-01',
    ]);
    expect((await run()).names).toEqual([]);
    drop('late.csv', 'c,north,1', '1999-01-01');
    drop('b.csv', 'b,north,2', '2024-01-01');
    expect((await run()).names).toEqual(['late.csv', 'b.csv']);
  });

  it('keeps a small cursor for many files, and still misses none', async () => {
    const { folder, drop } = inbox();
    const { run, state } = collector(folder, { match: /\.csv$/g });
    for (let n = 0; n < 1200; n++) drop(`${n}.csv`, 'a,north,1');
    drop('notes.txt', 'not wanted');
    const { names, slices } = await run();
    expect([names.length, new Set(names).size, slices.length]).toEqual([1200, 1200, 3]);
    expect(JSON.stringify(state.cursor).length).toBeLessThan(200);
    drop('late.csv', 'a,north,1', '1999-01-01');
    expect((await run()).names).toEqual(['late.csv']);
  });

  it('leaves a file that is being written, and does not believe a date in the future', async () => {
    const { folder, drop } = inbox();
    const { run } = collector(folder, { settleSeconds: 0.3 });
    const growing = drop('growing.csv', 'a,north,1', new Date().toISOString());
    drop('ahead.csv', 'b,north,1', '2099-01-01');
    const writer = setInterval(() => appendFileSync(growing, 'a'), 5);
    onTestFinished(() => clearInterval(writer));
    const { files, warnings } = await run();
    expect(files.map(({ origin, capturedAt }) => [origin, Date.parse(capturedAt) <= Date.now()])).toEqual([
      ['ahead.csv', true],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/later run.*growing/), expect.stringContaining('in the future')]);
    clearInterval(writer);
    expect((await run()).names).toEqual(['growing.csv']);
  });

  it('passes over a file past the limit, and fails the run for it', async () => {
    const { folder, drop } = inbox();
    const huge = drop('huge.csv', 'a');
    truncateSync(huge, 2 ** 40);
    utimesSync(huge, 1, 1);
    drop('a.csv', 'a,north,1');
    expect(await collector(folder).run()).toMatchObject({
      names: ['a.csv'],
      failure: expect.stringContaining('huge.csv is over'),
    });
  });

  it("reads a bucket's prefix, and passes over an object that it may not read", async () => {
    const objects = { 'in/': '', 'in/a.csv': 'id\na\n', 'in/locked.csv': 'id\nb\n', 'inner/c.csv': 'id\nc\n' };
    const s3 = await serve(({ url }) => {
      const key = url.pathname.replace('/drop/', '') as keyof typeof objects;
      if (key.includes('locked'))
        return { status: 403, body: '<Error><Code>AccessDenied</Code><Message>No</Message></Error>' };
      if (!url.searchParams.has('list-type')) return { body: objects[key] };
      const listed = Object.entries(objects)
        .filter(([key]) => key.startsWith(url.searchParams.get('prefix')!))
        .map(
          ([key, { length }]) =>
            `<Key>${key}</Key><Size>${length}</Size><LastModified>2024-03-01T00:00:00Z</LastModified>`,
        );
      return {
        body: `<ListBucketResult><Contents>${listed.join('</Contents><Contents>')}</Contents></ListBucketResult>`,
      };
    });
    vi.stubEnv('AWS_ENDPOINT_URL', s3.url);
    const { run } = collector('s3://drop/in');
    expect(await run()).toMatchObject({
      files: [{ origin: 'a.csv', capturedAt: '2024-03-01T00:00:00.000Z', bytes: 5 }],
      failure: expect.stringContaining('locked.csv cannot be read'),
    });
    expect((await run()).names).toEqual([]);
  });

  it('starts a relative folder at the config file, and names one that is missing', async () => {
    const folder = temporaryFolder();
    const { datasets } = configOf(join(folder, 'lakesmith.config.ts'), {
      datasets: [docks({ source: dropped('./in') })],
    });
    await expect(collector(datasets[0]!.source.url).run()).rejects.toThrow(`Cannot list the folder ${folder}/in`);
  });

  it.each<[any, any, string]>([
    ['https://example.org/in', {}, 'Name a folder or s3://'],
    ['s3://drop/*.csv', {}, 'with no *'],
    [undefined, {}, 'Name a folder'],
    ['./in', { pattern: '*.csv' }, 'dropped() has no option "pattern"'],
  ])('refuses %s with %j', (location, options, message) => expect(() => dropped(location, options)).toThrow(message));
});

describe('loading dropped files', () => {
  it('gets past a bad file among many, and loads it once it is corrected', async () => {
    const { folder, drop } = inbox();
    const lake = testLake(docks({ source: dropped(folder) }));
    const loaded = async () => (await lake.row('select count(*) as n from silver.docks')).n;
    for (let n = 10; n < 31; n++) drop(`${n}.csv`, `d${n},north,1`);
    writeFileSync(join(folder, '20.csv'), 'something,else\n1,2\n');
    utimesSync(join(folder, '20.csv'), 1, 1);
    expect(await lake.run()).toMatchObject({ failure: expect.stringContaining('20.csv'), rows: { read: 20 } });
    expect(await loaded()).toBe(20);

    drop('later.csv', 'later,north,1');
    expect(await lake.run()).toMatchObject({
      failure: undefined,
      warnings: [expect.stringContaining('20.csv is left out until it is saved again')],
    });
    drop('20.csv', 'd20,north,1');
    expect([(await lake.run()).warnings, await loaded()]).toEqual([[], 22]);
  });

  it('goes on past a file that breaks a rule on the stack too, and gives up where every file is bad', async () => {
    const { folder, drop } = inbox();
    const dataset = docks({ source: dropped(folder) }, { severities: { bikes_possible: 'fail' } });
    const lake = testLake(dataset);
    for (const n of [24, 25, 26]) drop(`${n}.csv`, `d${n},north,${n === 25 ? -1 : 1}`);
    const { failure } = await throughHandlers({ datasets: [dataset] }, lake.folder, 'bikes');
    expect(failure).toMatch(/^In 25.csv, 1 row broke/);
    expect(await lake.row('select count(*) as n from silver.docks')).toEqual({ n: 2 });
    expect(await lake.rows('select status from ops.runs')).toEqual([{ status: 'failed' }]);

    for (let n = 40; n < 61; n++) drop(`${n}.csv`, `d${n},north,1,surplus`);
    await expect(lake.run()).rejects.toThrow(/^\d\d\.csv /);
  });

  it('takes each file of a snapshot table for a snapshot', async () => {
    const { folder, drop } = inbox();
    const silver = { merge: { mode: 'snapshot', history: true } };
    const lake = testLake(docks({ source: dropped(folder), silver }, { shrinkLimit: 1 }));
    drop('b.csv', 'a,north,1\nb,north,1', '2024-01-01');
    drop('a.csv', 'a,north,2', '2024-01-02');
    await lake.run();
    expect(await lake.rows('select id, bikes from silver.docks')).toEqual([{ id: 'a', bikes: 2 }]);
    expect(await lake.rows('from silver.docks_history')).toHaveLength(3);
  });
});
