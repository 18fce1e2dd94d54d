import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import type { FieldType } from '../../../lake/read/format.ts';
import { MAX_RECORD_BYTES } from '../../../lake/read/open/limits.ts';
import { BEDS, engine, read, readRecords, refusalOf, rowsOf, save, scratch } from './support.ts';

const HEADER = 'country,date,year_week,beds,rate,postal_code';
const FIRST = '"Côte d’Ivoire, Sud",2020-04-02,2020-W14,1057,-1.5,01234';
const SECOND = 'NA,2020-04-08,2020-W15,NA,1234.25,';
const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
const clean = lines(HEADER, FIRST, SECOND);
const separated = (mark: string) => clean.replace(/,(?! )/g, mark);
const rest = { _file: 0, _captured_at: null, _problem: null };
const expected = [
  {
    country: 'Côte d’Ivoire, Sud',
    date: '2020-04-02',
    year_week: '2020-W14',
    beds: 1057,
    rate: -1.5,
    postal_code: '01234',
  },
  { country: 'NA', date: '2020-04-08', year_week: '2020-W15', beds: null, rate: 1234.25, postal_code: null },
].map((row) => ({ ...row, ...rest }));

describe('CSV as people save it', () => {
  it.each<[string, string | Buffer]>([
    ['commas', clean],
    ['tabs', separated('\t')],
    ['bars', separated('|')],
    [
      'semicolons and decimal commas',
      separated(';').replace('1057', '1.057').replace('-1.5', '-1,5').replace('1234.', '1.234,'),
    ],
    ['a sep= line', `sep=:\n${separated(':')}`],
    ['spaces after separators', separated(',  ').replace('01234', '"01234"')],
    ['CRLF and a byte-order mark', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
    ['CR', clean.replaceAll('\n', '\r')],
    ['mixed line ends, and none at the end', `${HEADER}\r\n${FIRST}\n${SECOND}`],
    ['UTF-16', Buffer.from(`\ufeff${separated('\t')}`, 'utf16le')],
    ['gzipped Windows-1252', gzipSync(Buffer.from(clean.replace('’', '\x92'), 'latin1'))],
    ['headers as words', lines('Country ,DATE,"Year\nWeek",Beds,Rate,Postal-Code', FIRST, SECOND)],
    ['extra and unnamed columns', lines(`,note,${HEADER},`, `0,x,${FIRST},`, `1,y,${SECOND},`)],
    ['a separator after each row', lines(HEADER, `${FIRST},`, `${SECOND},`)],
    ['a title', lines('[Draft] Beds, by "country', 'date,2020-05-01', ',,,,,', HEADER, FIRST, SECOND)],
    ['empty rows', lines(HEADER, '', FIRST, '  ', ',,', SECOND, '\x1a')],
    ['rows of separators', lines(HEADER, FIRST, ',,,,,', SECOND)],
    ['a repeated header', lines(HEADER, FIRST, HEADER.toUpperCase(), SECOND)],
    ['joined files', lines(HEADER, FIRST, `\ufeff${HEADER}`, SECOND)],
    [
      'day-first dates, told by their week',
      clean.replace('2020-04-02', '02/04/2020').replace('2020-04-08', '08/04/2020'),
    ],
    ['month-first dates, told by their week', clean.replace('2020-04-02', '4/2/20').replace('2020-04-08', '4/8/20')],
    ['year-first dates, told by their week', clean.replaceAll('2020-04', '20-04')],
  ])('reads %s', async (_, content) => {
    expect(await read(BEDS, content)).toEqual(expected);
  });

  it('reads a header alone as no rows', async () => {
    expect(await read(BEDS, HEADER, `Title\n${HEADER}\n`)).toEqual([]);
  });

  it("knows a column by the field's name or by where it comes from, in any order", async () => {
    const fields = { a: { type: 'integer', from: 'x.a' }, b: { type: 'integer', from: ['y', 'z'] } } as const;
    expect(await read({ description: 'pairs', fields }, 'z,a\n2,1\n')).toMatchObject([{ a: 1, b: 2 }]);
  });

  it('knows a column by the last key of its path, unless two fields share that key', async () => {
    const at = (from: string) => ({ type: 'integer', from, optional: true }) as const;
    const format = { description: 'sizes', fields: { a: at('x.size'), b: at('wind.value'), c: at('rain.value') } };
    expect(await read(format, 'size\n1\n')).toMatchObject([{ a: 1, b: null, c: null }]);
    expect(await refusalOf(format, 'size,value\n1,2\n')).toMatch(/no column wind.value, but column 2/);
  });

  it('marks a row of totals', async () => {
    expect((await read(BEDS, `${clean}Total,,,1057,,\n`)).at(-1)._problem).toBe('the row holds totals');
  });

  it('tells formats apart by header, and then by content', async () => {
    const formats = {
      all: BEDS,
      extract: { ...BEDS, holds: "bool_and(country = 'NA')" },
      names: { description: 'names', fields: { country: 'string' } },
    } as const;
    const files = [lines(HEADER, SECOND), clean, 'country\nPeru\n', HEADER].map((content) => save(content));
    const results = await readRecords(engine, formats, files, scratch);
    expect(results.map(({ format, rows }) => `${format} ${rows}`)).toEqual(['extract 1', 'all 2', 'names 1', 'all 0']);
    await expect(readRecords(engine, formats, [save('[]')], scratch)).rejects.toThrow(/holds no records/);
    expect(await rowsOf('extract')).toEqual([expected[1]]);
  });

  it.each<[string, string | Buffer, RegExp]>([
    ['no header', lines(FIRST, SECOND), /no header row.*a beds file has country, date, beds and rate/],
    ['a missing column', lines('country,date,beds', 'a,2020-01-01,1'), /header lacks rate/],
    ['a look-alike', clean.replace('beds', 'weekly_beds'), /weekly_beds. It counts weeks, not days\.$/],
    ['a column twice', lines(`${HEADER},Rate`, `${FIRST},1`), /two columns named rate/],
    ['a misspelled optional column', clean.replace('postal_code', 'postal_codes'), /column 6 is named almost/],
    ['a long row', lines(HEADER, FIRST, `Sud,${SECOND}`, FIRST), /7 cells on line 3, but 6/],
    ['a long first row', lines(HEADER, `Sud,${SECOND}`, FIRST, FIRST), /7 cells on line 2, but 6/],
    ['a long only row', lines(HEADER, `Sud,${SECOND}`), /7 cells on line 2, but 6/],
    ['a short row', lines(HEADER, FIRST, 'Sud,1', FIRST), /2 cells on line 3, but 6/],
    ['a cut row', clean.slice(0, -12), /cut off.*line 3/],
    ['a cut quote', `${clean}"Côte`, /cut off.*line 4/],
    ['a stray quote', lines(HEADER, `"${SECOND}`, FIRST.replace(', ', ' ')), /stray quote at or after line 2/],
    ['values under no name', lines(`${HEADER},`, `,${FIRST}`), /seem shifted/],
    [
      'values under the wrong names',
      lines('date,country,x,beds,rate,y', FIRST, FIRST, FIRST),
      /3 of 3 values under date/,
    ],
    ['a second table', lines(HEADER, FIRST, 'date,country,year_week,beds,rate,note', FIRST), /second header.*line 3/],
    ['a huge row', lines(HEADER, 'x'.repeat(MAX_RECORD_BYTES * 2) + SECOND), /row larger than/],
    ['a huge last row', clean + 'x'.repeat(MAX_RECORD_BYTES * 9), /row larger than/],
    ['Windows-1251', Buffer.from(lines(HEADER, `\xcc\xf3\xf1\xe0${SECOND}`), 'latin1'), /encoding other than/],
    ['two encodings', Buffer.concat([Buffer.from(clean), Buffer.from(`é${SECOND}`, 'latin1')]), /mixes UTF-8.*line 4/],
  ])('refuses %s, without quoting a value', async (_, content, cause) => {
    const message = await refusalOf(BEDS, content);
    expect(message).toMatch(cause);
    expect(message).not.toMatch(/Sud|01234/);
  });
});

describe('a column of values', () => {
  const sample = (type: FieldType, values: string[], mark: string) =>
    [
      { description: 'values', fields: { v: type } },
      lines(`n${mark}v`, ...values.map((v) => `x${mark}"${v}"`)),
    ] as const;

  it.each<[FieldType, string, string[], unknown[]]>([
    ['double', ',', ['1.234', '1E3', '+2', '.5', '−1', '(2.5)', '3-'], [1.234, 1000, 2, 0.5, -1, -2.5, -3]],
    ['double', ',', ['1,234', '1,234.5', '12,34,567'], [1234, 1234.5, 1234567]],
    ['double', ',', ['1,234', '12,5'], [1.234, 12.5]],
    ['double', ';', ['1.234', '0,5', '1\u00a0234,5'], [1234, 0.5, 1234.5]],
    ['double', ';', ['1.234', '0.5', "1'234.5"], [1.234, 0.5, 1234.5]],
    ['double', ',', ['1', 'inf', '#DIV/0!', '1_0', '0x10'], [1, null, null, null, null]],
    ['integer', ',', ['1,234', '12.0', '1.2e3', '007', '1.5'], [1234, 12, 1200, 7, null]],
    ['integer', ',', ['1', '1.234'], [1, null]],
    ['boolean', ',', ['TRUE', 'no', '1', 'maybe'], [true, false, true, null]],
    ['json', ',', ['[1]', '[1'], [[1], null]],
    ['date', ',', ['1/2/2020', '13/2/2020', '31/2/2020'], ['2020-02-01', '2020-02-13', null]],
    ['date', ',', ['1/2/20 0:00', '2/13/20 12:00:00 AM'], ['2020-01-02', '2020-02-13']],
    ['date', ',', ['01.02.2020', '3.4.20'], ['2020-02-01', '2020-04-03']],
    ['date', ',', ['2-Apr-20', 'Thursday, April 2, 2020', '2020/4/2', '20200402'], Array(4).fill('2020-04-02')],
    ['date', ',', ['2020-04-02T00:00:00.000Z', '2020-04-02 10:00', 'infinity'], ['2020-04-02', null, null]],
    ['date', ',', ['2020-04-02', '2020-02-30'], ['2020-04-02', null]],
    [
      'timestamp',
      ',',
      [
        '2020-04-13 13:05:00',
        '2020-04-13T15:05+02:00',
        '4/13/2020 1:05 PM',
        '2020-04-13 13:05:00 UTC',
        '1586783100000',
      ],
      Array(5).fill('2020-04-13 13:05:00+00'),
    ],
  ])('reads %s among "%s": %j', async (type, mark, values, results) => {
    const rows = await read(...sample(type, values, mark));
    expect(rows.map((row) => row.v)).toEqual(results);
    expect(rows.map((row) => row._problem !== null)).toEqual(results.map((result) => result === null));
  });

  it.each<[FieldType, string, string[], RegExp]>([
    ['double', ',', ['1,234', '5'], /ambiguous numbers under v/],
    ['double', ';', ['1.234', '5'], /ambiguous numbers under v/],
    ['double', ';', ['1.5', '1,5'], /mixes decimal points and decimal commas/],
    ['date', ',', ['1/2/2020', '3/4/2020'], /ambiguous dates under v.*day-first or month-first/],
    ['date', ',', ['20-04-13', '20-04-14'], /year comes first or last/],
    ['date', ',', ['13/2/2020', '2/13/2020'], /mixes day-first and month-first/],
    ['date', ',', ['43923'], /serial numbers/],
  ])('refuses %s among "%s": %j', async (type, mark, values, cause) => {
    expect(await refusalOf(...sample(type, values, mark))).toMatch(cause);
  });

  it("takes a format's own words for missing", async () => {
    const format = { description: 'values', fields: { v: 'double' }, missing: ['-999'] } as const;
    const rows = await read(format, 'v\n-999\n', '{"v":-999}');
    expect(rows).toMatchObject(Array(2).fill({ v: null, _problem: null }));
  });
});
