import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { MAX_WHOLE_PAGE_BYTES, recogniseJson } from '../../../lake/read/json-recognise.ts';
import { layoutOf } from '../../../lake/read/layout.ts';
import { MAX_NESTING, MAX_RECORD_BYTES } from '../../../lake/read/open/limits.ts';
import { Engine } from '../../../lake/sql/engine.ts';
import { InputError } from '../../../lake/support/errors.ts';
import { EVENTS, engine, folder, read, readRecords, refusalOf, rowsOf, save, scratch } from './support.ts';

const event = (id: unknown, properties = {}) => ({
  id,
  properties: { mag: 1.5, sig: 35, place: 'Nuku’alofa, é', magType: 'ml', ...properties },
  geometry: { coordinates: [1, 2, -3.5] },
});
const json = (value: unknown) => JSON.stringify(value);
const page = (features: unknown[], generated: unknown = null) => json({ metadata: { generated }, features });
const [a, b] = [event('a'), event('b')];
const row = (id: string | null, values = {}) => ({
  ...{ id, mag: 1.5, sig: 35, place: 'Nuku’alofa, é', kind: 'ml', depth: -3.5 },
  ...{ _file: 0, _captured_at: null, _problem: null, ...values },
});
const clean = page([a, b]);
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)!).buffer);

describe('JSON as people save it', () => {
  it.each<[string, string | Buffer]>([
    ['a page', clean],
    ['an indented page', JSON.stringify(JSON.parse(clean), null, 2).replaceAll('\n', '\r\n')],
    ['a bare array', json([a, b])],
    ['JSON Lines', `${json(a)}\n\n${json(b)}\n`],
    ['joined records', json(a) + JSON.stringify(b, null, 1)],
    ['a JSON text sequence', `\x1e${json(a)}\n\x1e${json(b)}\n`],
    ['lines of pages', `${page([a])}\n${page([])}\n${page([b])}`],
    ['lines of arrays', `${json([a])}\n[]\n${json([b])}`],
    ['an array of pages', `[${page([a])}, ${page([b])}]`],
    ['an array of arrays', json([[a], [b]])],
    ['arrays nested deeper', json([[[a]], [[[b]]]])],
    ['a last page whose records are null', `${clean}\n${json({ features: null })}`],
    ['a record and then a page', `${json(a)}\n${page([b])}`],
    ['a page and then a record', `${page([a])}\n${json(b)}`],
    ['joined files with byte-order marks', `\ufeff${page([a])}\ufeff${page([b])}`],
    ['a trailing comma', clean.replace(/]}$/, ',],}')],
    ['gzip', gzipSync(clean)],
    ['gzip in parts', Buffer.concat([gzipSync(page([a])), gzipSync(page([b]))])],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['gzipped big-endian UTF-16 without a mark', gzipSync(Buffer.from(clean, 'utf16le').swap16())],
    ['UTF-32', utf32(`\ufeff${clean}`)],
    ['big-endian UTF-32 without a mark', utf32(clean).swap32()],
    ['Windows-1252', Buffer.from(clean.replaceAll('’', '\x92'), 'latin1')],
    ['accents apart from their letters', clean.normalize('NFD')],
    ['numbers as text, and padded text', page([event(' a\u00a0', { mag: '1.5', sig: '35' }), b])],
    ['numbers spelled otherwise', page([event('a', { mag: ' 15E-1 ', sig: '35.0' }), b])],
  ])('reads %s', async (_, content) => {
    expect(await read(EVENTS, content)).toEqual([row('a'), row('b')]);
  });

  it('reads a page too large to hold whole', async () => {
    const padded = event('a', { note: 'x'.repeat(MAX_WHOLE_PAGE_BYTES / 100) });
    expect(await read(EVENTS, page(Array(101).fill(padded)))).toEqual(Array(101).fill(row('a')));
  });

  it('numbers the files, and says how many records each has and when it was made', async () => {
    const contents = [page([a], 1.6e12), json([a, b]), page([], '2021-01-01T02:00:00+02:00'), '[]', json(b)];
    const files = [...contents, page([a], '2022-01-01 00:00:00') + page([b], 1.6e12)].map((content) => save(content));
    expect(await readRecords(engine, { it: EVENTS }, files, scratch)).toEqual(
      [
        { format: 'it', rows: 1, capturedAt: new Date(1.6e12) },
        { format: 'it', rows: 2 },
        { format: 'it', rows: 0, capturedAt: new Date('2021-01-01') },
        { format: 'it', rows: 0 },
        { format: 'it', rows: 1 },
        { format: 'it', rows: 2, capturedAt: new Date('2022-01-01') },
      ].map((result, file) => ({ file, lacking: [], warnings: [], ...result })),
    );
    expect((await rowsOf('it')).map((one) => [one._file, one._captured_at])).toEqual([
      [0, '2020-09-13 12:26:40+00'],
      [1, null],
      [1, null],
      [4, null],
      [5, '2022-01-01 00:00:00+00'],
      [5, '2020-09-13 12:26:40+00'],
    ]);
    expect(readdirSync(scratch)).toEqual([]);
  });

  it('finds each table in a page that has an array for each, however large the other', () => {
    const layouts = ['stations', 'readings'].map((at) =>
      layoutOf(at, { description: at, recordsAt: at, fields: { [at]: 'string' } }),
    );
    const long = Array(3).fill({ stations: 'x'.repeat(MAX_RECORD_BYTES / 2) });
    const file = { ...save(json({ stations: long, readings: [{}, { readings: 'y' }] })), index: 0, bytes: 0 };
    expect(recogniseJson(file as never, layouts).map(({ layout }) => layout.key)).toEqual(['stations', 'readings']);
  });

  it("takes nothing from a file's path", async () => {
    mkdirSync(join(folder, 'id=z'));
    const path = join(folder, 'id=z', "it's [1]*.gz");
    writeFileSync(path, clean);
    writeFileSync(join(folder, 'id=z', "it's 1.gz"), page([b]));
    await readRecords(engine, { it: EVENTS }, [{ path, name: 'x' }], scratch);
    expect(await rowsOf('it')).toEqual([row('a'), row('b')]);
  });

  it.each([
    ['clean', ''],
    ['irregular', '[]'],
  ])('reads nested values, alternatives and long numbers from %s JSON', async (_, suffix) => {
    const fields = {
      whole: { type: 'json', from: 'wind' },
      speed: { type: 'double', from: ['wind.speed', 'speed'] },
      tags: 'json',
      n: 'long',
      at: 'timestamp',
      code: 'string',
    } as const;
    const content = `{"wind":{"speed":2},"tags":["a"],"n":9007199254740993,"at":-1600000000001,"code":7}
      {"wind":null,"speed":3,"tags":null,"at":"2020-01-01T01:00:00+01:00","code":"NA"}${suffix}`;
    expect(await read({ description: 'winds', fields }, content)).toMatchObject([
      { whole: { speed: 2 }, speed: 2, tags: ['a'], at: '1919-04-20 11:33:19.999+00', code: '7', _problem: null },
      { whole: null, speed: 3, tags: null, at: '2020-01-01 00:00:00+00', code: 'NA', _problem: null },
    ]);
    expect(await engine.count('raw.it where n = 9007199254740993 or (whole is null and tags is null)')).toBe(2);
  });
});

describe('a bad record', () => {
  it.each([
    [{ mag: 'abc' }, { mag: null, _problem: 'mag: "abc" is not a number' }],
    [{ mag: 'NaN' }, { mag: null, _problem: 'mag: "NaN" is not a number' }],
    [{ mag: '1e999' }, { mag: null, _problem: 'mag: "1e999" is not a number' }],
    [{ mag: true }, { mag: null, _problem: 'mag: "true" is not a number' }],
    [{ mag: '1,234' }, { mag: null, _problem: 'mag: "1,234" is not a number' }],
    [{ mag: '+1 555 010 0199' }, { mag: null, _problem: 'mag: the value is not a number' }],
    [{ sig: 1.5 }, { sig: null, _problem: 'sig: "1.5" is not a whole number of 32 bits' }],
    [{ sig: 2 ** 31 }, { sig: null, _problem: 'sig: the value is not a whole number of 32 bits' }],
    [
      { mag: 'n/a', sig: '', place: ' ' },
      { mag: null, sig: null, place: null },
    ],
  ])('with %j is marked, and the rest load', async (properties, values) => {
    expect(await read(EVENTS, page([a, event('b', properties)]))).toEqual([row('a'), row('b', values)]);
  });

  it.each([7, null, 'text', [1], {}])('that is only %j is marked', async (value) => {
    for (const content of [page([a, value]), json([a, value])]) {
      const rows = await read(EVENTS, content);
      expect(rows.map((one) => one._problem)).toEqual([null, expect.stringMatching(/^the record /)]);
    }
  });

  it('that lacks a field, or has null above it, does not get its file refused', async () => {
    expect(await read(EVENTS, page([{ ...a, geometry: null }]))).toEqual([row('a', { depth: null })]);
    expect(await read(EVENTS, page([event(undefined)]))).toEqual([row(null)]);
    expect(await read(EVENTS, page([...Array(50).fill(event(undefined)), a]))).toHaveLength(51);
  });
});

describe('a file that cannot be read', () => {
  const deep = '['.repeat(MAX_NESTING) + ']'.repeat(MAX_NESTING);
  it.each<[string, string | Buffer, RegExp]>([
    ['nothing', '', /is empty/],
    ['cut JSON', clean.slice(0, -1), /is cut off/],
    ['a cut array', `[${json(a)},`, /is cut off/],
    ['cut gzip', gzipSync(clean).subarray(0, -5), /is cut off/],
    ['damaged gzip', gzipSync(clean).fill(7, 30, 40), /damaged gzip/],
    ['a gzip bomb', gzipSync(Buffer.alloc(2 ** 25, ' ')), /500 times its size/],
    ['a syntax error', `[${json(a)},\n{"id": "secret" "x"}]`, /not valid JSON, at or after line 2\. C/],
    ['text after the JSON', `${clean}\nsecret`, /not valid JSON, at or after line 2/],
    ['text after an array', `${json([a])}\nsecret`, /not valid JSON, at or after line 2/],
    ['HTML', '<!DOCTYPE html><p>Busy</p>', /HTML page/],
    ['the start of a zip', 'PK\x03\x04\x14\0', /is cut off/],
    ['other binary', Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), /binary/],
    ['an error in text', 'Error 400: Bad Request\n\nsecret', /error reply \(400\)/],
    ['an error document', json({ title: 'secret', status: 404, detail: 'secret' }), /error or notice \(status 404\)/],
    ['an error in place of records', json({ metadata: { error: 'Too many' }, features: [] }), /no records.*"Too many"/],
    ['an error on a later page', clean + json({ errors: [{ message: 'Busy' }], features: null }), /no records.*"Busy"/],
    ['a count', json({ count: 5, maxAllowed: 20000 }), /a count of records/],
    ['other GeoJSON', page([{ ...a, properties: { heat: 'secret' } }]), /lacks properties.mag, properties.sig and/],
    ['a field that no record has', page(Array(9).fill(event(undefined))), /lacks id\./],
    ['a key in another case', clean.replaceAll('magType', 'magtype'), /spells the key properties.magType/],
    ['deep nesting', `{"a":${deep}}`, /nests deeper/],
    ['deep nesting further on', `[${json(a)}, {"id":${'['.repeat(1e5)}${']'.repeat(1e5)}}]`, /nests deeper/],
    ['a huge record', json(event('x'.repeat(MAX_RECORD_BYTES))), /record larger than/],
  ])('is refused with its cause: %s', async (_, content, cause) => {
    const message = await refusalOf(EVENTS, content);
    expect(message).toMatch(cause);
    expect(message).not.toContain('secret');
  });

  it('is named among good ones', async () => {
    const files = [save(clean, 'good'), save(clean.slice(0, -9), 'bad'), save(clean, 'good')];
    await expect(readRecords(engine, { it: EVENTS }, files, scratch)).rejects.toThrow(/^bad is cut off/);
  });

  it('is not blamed for a failing disk, a lack of memory or an abort', async () => {
    const stop = new AbortController();
    const small = await Engine.open(join(folder, 'small'), { memoryMb: 4 }, stop.signal);
    const large = save(page(Array(20_000).fill(a)));
    const errors = [
      await readRecords(engine, { it: EVENTS }, [save(gzipSync(clean))], join(large.path, 'x')).catch((error) => error),
      await readRecords(small, { it: EVENTS }, [large], scratch).catch((error) => error),
    ];
    stop.abort();
    errors.push(await readRecords(small, { it: EVENTS }, [save(clean)], scratch).catch((error) => error));
    small.close();
    expect(errors.join('\n')).toMatch(/ENOTDIR.*Out of Memory.*abort/is);
    expect(errors.filter((error) => error instanceof InputError)).toEqual([]);
  });
});
