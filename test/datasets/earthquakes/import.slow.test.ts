import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { sha256 } from '../../../lake/support/hash.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { featureCollection, syntheticFeature, syntheticFeatures } from '../../support/usgs-server.ts';

const features = syntheticFeatures(3, '2024-01-01', '2024-01-02');
const page = JSON.stringify(featureCollection(features, Date.parse('2024-02-01')));
const at = (id: string, more = {}) => syntheticFeature({ id, time: '2024-01-01', ...more });

describe('importing earthquakes', () => {
  it.each([
    ['a bare array', JSON.stringify(features)],
    ['JSON Lines', features.map((feature) => JSON.stringify(feature)).join('\n')],
    ['gzip', gzipSync(page)],
    ['a byte-order mark', `\uFEFF${page}`],
    ['UTF-16', Buffer.from(`\uFEFF${page}`, 'utf16le')],
  ])('gives the same gold from %s', async (_, content) => {
    const [clean, saved] = [testLake(earthquakes()), testLake(earthquakes())];
    await clean.import(temporaryFile('clean.json', page));
    expect((await saved.import(temporaryFile('saved', content))).rows.kept).toBe(3);
    expect(await saved.rows('from earthquake_events order by id')).toEqual(
      await clean.rows('from earthquake_events order by id'),
    );
  });

  it('takes one Feature', async () => {
    expect((await testLake(earthquakes()).import(temporaryFile('one.json', at('a')))).rows.kept).toBe(1);
  });

  it('ties each row to its file, and finds its rivals, in a batch of more files than are read at once', async () => {
    const lake = testLake(earthquakes());
    const numbers = Array.from({ length: 260 }, (_, n) => n);
    const files = numbers.map((n) =>
      temporaryFile(`e${n}.json`, [at(`e${n}`), at('revised', { updated: Date.UTC(2024, 1, n), sig: n })]),
    );
    expect((await lake.import(files)).rows).toEqual({ read: 520, kept: 261, superseded: 259, quarantined: 0 });
    const origins = await lake.rows(
      'select id, origin from silver.earthquake_events join ops.bronze_files using (source_file)',
    );
    expect(Object.fromEntries(origins.map(({ id, origin }) => [id, origin]))).toEqual({
      ...Object.fromEntries(numbers.map((n) => [`e${n}`, `e${n}.json`])),
      revised: 'e259.json',
    });
  });

  it('classes significance at 100 and 500, and leaves a missing one null', async () => {
    const lake = testLake(earthquakes());
    await lake.import(
      temporaryFile(
        'sig.json',
        [0, 99, 100, 499, 500, 2910, null].map((sig, n) => at(`e${n}`, { sig })),
      ),
    );
    const classes = (await lake.rows('select sig_class from earthquake_events order by id')).map(
      (row) => row.sig_class,
    );
    expect(classes).toEqual(['Low', 'Low', 'Moderate', 'Moderate', 'High', 'High', null]);
  });

  it('stores the bytes as received, and takes the time of capture from --as-of, else from the file', async () => {
    const lake = testLake(earthquakes());
    await lake.import(temporaryFile('page.json', page));
    await lake.import(temporaryFile('page.json', page), '2024-03-01');
    const landed = await lake.rows(
      'select source_file, origin, captured_at, bytes, sha256 from ops.bronze_files order by 3',
    );
    expect(landed.map((file) => file.captured_at)).toEqual(['2024-02-01T00:00:00.000Z', '2024-03-01T00:00:00.000Z']);
    expect(landed[0]).toMatchObject({ origin: 'page.json', bytes: page.length, sha256: sha256(page) });
    expect(readFileSync(join(lake.folder, landed[0]!.source_file), 'utf8')).toBe(page);
  });

  it('adds no version for the same bytes, under any name, even after other batches', async () => {
    const lake = testLake(earthquakes());
    await lake.import(temporaryFile('first.json', features));
    await lake.import(temporaryFile('other.json', [at('other')]));
    const before = await lake.versions();
    const again = await lake.import(temporaryFile('renamed.json', features));
    expect(again.rows).toEqual({ read: 3, kept: 0, superseded: 3, quarantined: 0 });
    expect(await lake.versions()).toEqual(before);
  });

  it('quarantines a live event without an id, a time or a possible position, and loads the rest', async () => {
    const lake = testLake(earthquakes());
    const timeless = at('timeless');
    timeless.properties.time = null;
    const bad = [
      at(''),
      timeless,
      at('far', { latitude: 91 }),
      { ...at('nowhere'), geometry: null },
      at('odd', { mag: 'big' }),
    ];
    const { rows } = await lake.import(temporaryFile('mixed.json', [at('good'), at('good'), ...bad]));
    expect(rows).toEqual({ read: 7, kept: 1, superseded: 1, quarantined: 5 });
    expect(await lake.rows(`select rule, record->>'id' as id from ops.quarantine order by all`)).toEqual([
      { rule: 'has_id', id: null },
      { rule: 'has_time', id: 'timeless' },
      { rule: 'possible_position', id: 'far' },
      { rule: 'possible_position', id: 'nowhere' },
      { rule: 'readable_values', id: 'odd' },
    ]);
  });

  it('does not count deletions without an id against the limit', async () => {
    const lake = testLake(earthquakes());
    const anonymous = Array.from({ length: 50 }, () => at('', { status: 'deleted', ids: null }));
    expect((await lake.import(temporaryFile('deleted.json', [at('a'), ...anonymous]))).rows.quarantined).toBe(50);
    expect(await lake.rows('select id from silver.earthquake_events')).toEqual([{ id: 'a' }]);
  });

  it('fails a batch over the limit without blocking the next, and checks it again when it is tried again', async () => {
    const lake = testLake(earthquakes());
    const file = temporaryFile('bad.json', [
      at('good'),
      ...Array.from({ length: 11 }, (_, n) => at(`x${n}`, { latitude: 99 })),
    ]);
    await expect(lake.import(file)).rejects.toThrow(/11 rows of 12 in bad.json \(91.7%\).*possible_position/);
    await lake.import(temporaryFile('next.json', [at('next')]));
    expect(await lake.rows('select id from earthquake_events')).toEqual([{ id: 'next' }]);

    await testLake(earthquakes({ quarantineLimit: 1 }), lake.folder).import(file);
    expect(await lake.rows('select id from earthquake_events order by id')).toEqual([{ id: 'good' }, { id: 'next' }]);
    expect(await lake.rows('select status, rows_read, rows_quarantined from ops.runs order by started_at')).toEqual([
      { status: 'failed', rows_read: 12, rows_quarantined: 11 },
      { status: 'succeeded', rows_read: 1, rows_quarantined: 0 },
      { status: 'succeeded', rows_read: 12, rows_quarantined: 11 },
    ]);
  });
});
