import { describe, expect, it } from 'vitest';
import { records } from '../../../lake/dataset/shape-records.ts';
import type { FieldOptions, RecordFormat } from '../../../lake/read/format.ts';
import { engine, read, readOne, readRecords, refusalOf, save, scratch } from './support.ts';

const formatOf = (v: FieldOptions): RecordFormat => ({ description: 'values', fields: { n: 'integer', v } });
const isNumber = (text: string) => /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(text);
const csv = (values: string[]) => `n,v\n${values.map((v) => `1,"${v}"\n`).join('')}`;
const strings = (values: string[]) => values.map((v) => `{"n":1,"v":"${v}"}\n`).join('');
const numbers = (values: string[]) => values.map((v) => `{"n":1,"v":${isNumber(v) ? v : `"${v}"`}}\n`).join('');

async function valuesOf(field: FieldOptions, content: string) {
  await read(formatOf(field), content);
  const rows = await engine.rows<{ v: string | null; _problem: string | null }>(
    'select v::VARCHAR as v, _problem from raw.it order by rowid',
  );
  expect(rows.map((row) => row._problem !== null)).toEqual(rows.map((row) => row.v === null));
  return rows.map((row) => row.v?.replace(/\+00$/, '') ?? null);
}

const time = (options: Partial<FieldOptions> = {}): FieldOptions => ({ type: 'timestamp', ...options });
const NOON = '2024-01-01 12:30:00';

describe('a value, in CSV, as a JSON string and as a JSON number', () => {
  it.each<[FieldOptions, Record<string, string | null>]>([
    [time({ unit: 's' }), { 1704112200: NOON, '1704112200.25': `${NOON}.25`, '2024-01-01T12:30:00Z': NOON }],
    [
      time({ unit: 'seconds' }),
      { 0: '1970-01-01 00:00:00', '-1.5': '1969-12-31 23:59:58.5', 1704112200: NOON, 1704112200000: null },
    ],
    [time({ unit: 'ms' }), { 1704112200: '1970-01-20 17:21:52.2' }],
    [time({ unit: 'us' }), { 1704112200000001: `${NOON}.000001` }],
    [time({ unit: 'nanoseconds' }), { '1704112200000001999': `${NOON}.000001` }],
    [
      time(),
      {
        1704112200: '1970-01-20 17:21:52.2',
        '1704112200000.0': NOON,
        '1.704112200001e12': `${NOON}.001`,
        20240101123000: null,
      },
    ],
    [time(), { '-1600000000000': '1919-04-20 11:33:20', '2024-01-01T12:30': NOON }],
    [
      time({ format: '%Y%m%d%H%M%S' }),
      { 20240101123000: NOON, 2024111123000: null, 20240230123000: null, '2024-01-01T12:30:00Z': NOON },
    ],
    [
      time({ format: '%d/%m/%Y %I:%M %p', zone: '-05:00' }),
      { '1/01/2024 7:30 AM': NOON, '1/1/24 7:30 AM': null, epoch: null },
    ],
    [time({ format: '%d/%b/%Y:%H:%M:%S.%f %z', zone: 'Asia/Tokyo' }), { '01/Jan/2024:13:30:00.5 +0100': `${NOON}.5` }],
    [time({ format: '%Y.%j %H:%M:%S.%n' }), { '2024.1 12:30:00.000001001': `${NOON}.000001` }],
    [time({ zone: '+05:30' }), { '2024-01-01T18:00': NOON, '2024-01-01 12:30:00Z': NOON, 1704112200000: NOON }],
    [
      time({ zone: 'Europe/Oslo' }),
      {
        '2024-03-31 01:59:59': '2024-03-31 00:59:59',
        '2024-03-31 02:00:00': null,
        '2024-03-31 03:00:00': '2024-03-31 01:00:00',
        '2024-10-27 01:59:59': '2024-10-26 23:59:59',
        '2024-10-27 02:30:00': null,
        '2024-10-27 02:30:00+02:00': '2024-10-27 00:30:00',
        '2024-10-27 03:00:00': '2024-10-27 02:00:00',
        '1 Jan 2024 1:30 PM': NOON,
        '1 Jan 2024 12:30 GMT': NOON,
      },
    ],
    [
      { type: 'date', format: '%m/%d/%Y' },
      { '1/2/2024': '2024-01-02', '2024-01-03': '2024-01-03', '13/2/2024': null },
    ],
    [
      { type: 'decimal(9,2)', format: '$1,234.5' },
      { '$1,200.10': '1200.10', '-$1': '-1.00', '($2.50)': '-2.50', 7: '7.00', '€3': null, '$1.200,10': null },
    ],
    [
      { type: 'double', format: '1.234,5 €' },
      { '1.234 €': '1234.0', '-0,5€': '-0.5', '1,234': '1.234', '1.5': null },
    ],
    [
      { type: 'double', format: '1234.5%' },
      { '12.5 %': '12.5', '3%': '3.0', '%': null },
    ],
    [{ type: 'date', format: '%YM%m' }, { '2024M02': '2024-02-01' }],
    [
      { type: 'date', unit: 's', zone: 'Europe/Oslo' },
      { 1704063600: '2024-01-01', 1704112200: null },
    ],
    [{ type: 'decimal(20,2)' }, { '123456789012345678.91': '123456789012345678.91', '-0.1': '-0.10', 7: '7.00' }],
    [
      { type: 'decimal(4,2)' },
      {
        '1.500': '1.50',
        '1.005': null,
        '0.10000000000000000001': null,
        100: null,
        '1250e-3': '1.25',
        '-1e-2': '-0.01',
        '1e-3': null,
      },
    ],
    [{ type: 'decimal(2,2)' }, { '0.25': '.25', 1: null }],
    [
      { type: 'long' },
      {
        '9007199254740993.0': '9007199254740993',
        '9.007199254740993e15': '9007199254740993',
        '9223372036854775808': null,
        '1.00000000000000000001': null,
      },
    ],
    [
      { type: 'string' },
      Object.fromEntries(
        ['1.10', '1e21', '-2.50e-7', '12345678901234567890123', '0.12345678901234567890', 'a 1.0'].map((v) => [v, v]),
      ),
    ],
  ])('is read as %j: %j', async (field, cases) => {
    const values = Object.keys(cases);
    for (const content of [csv(values), strings(values), numbers(values)]) {
      expect(await valuesOf(field, content), content).toEqual(Object.values(cases));
    }
  });

  it('keeps its digits beside strings that hold quotes and numbers, and inside a page', async () => {
    const fields = { note: 'string', v: { type: 'string', from: 'a[1]' }, all: { type: 'string', from: 'a' } } as const;
    const content = String.raw`{"rows":[{"note":"\\\" 1.0, \\","a":[2.5, 1.10]}]}`;
    expect(await read({ description: 'notes', recordsAt: 'rows', fields }, content)).toMatchObject([
      { note: '\\" 1.0, \\', v: '1.10', all: '[2.5,1.1]' },
    ]);
  });

  it('is exact with grouping and a decimal comma', async () => {
    expect(await valuesOf({ type: 'decimal(18,2)' }, 'n;v\n1;1.234.567,89\n1;(0,5)\n')).toEqual([
      '1234567.89',
      '-0.50',
    ]);
    expect(await refusalOf(formatOf({ type: 'decimal(18,2)' }), 'n;v\n1;1,234\n')).toMatch(/ambiguous numbers/);
  });

  it('says that the clocks changed', async () => {
    const [row] = await read(formatOf(time({ zone: 'America/New_York' })), csv(['2024-11-03 01:30:00']));
    expect(row._problem).toMatch(/shown twice when the clocks of America\/New_York changed/);
  });
});

describe('numbers in another unit', () => {
  it.each<[string, Partial<FieldOptions>, Partial<FieldOptions>]>([
    ['1704112200', {}, { unit: 's' }],
    ['1704112200.0', {}, { unit: 's' }],
    ['1.7041122E9', {}, { unit: 's' }],
    ['1704112200000000', {}, { unit: 'us' }],
    ['1704112200000000000', { unit: 'ms' }, { unit: 'ns' }],
    ['1704112200000', { unit: 's' }, { unit: 'ms' }],
    ['20240101123000', {}, { format: '%Y%m%d%H%M%S' }],
    ['20240101123000000', {}, { format: '%Y%m%d%H%M%S%g' }],
    ['202401011230', {}, { format: '%Y%m%d%H%M' }],
  ])('such as %s with %j are refused, and read with the remedy', async (value, declared, remedy) => {
    const option = Object.entries(remedy).map(([name, text]) => `${name}: '${text}'`)[0];
    for (const content of [csv([value]), numbers([value])]) {
      expect(await refusalOf(formatOf(time(declared)), content)).toContain(`declare ${option} on the field v`);
    }
    expect(await valuesOf(time(remedy), numbers([value]))).toEqual([NOON]);

    const paged = (options: object) => ({
      ...formatOf(time()),
      recordsAt: 'rows',
      capturedAt: { from: 'at', ...options },
    });
    const page = `{"at":${value},"rows":[{"n":1,"v":null}]}`;
    expect(await refusalOf(paged(declared), page)).toContain(`capturedAt: { from: 'at', ${option} }`);
    const found = await readRecords(engine, { it: paged(remedy) }, [save(page), save(`[${page}]`)], scratch);
    expect(found.map(({ capturedAt }) => capturedAt)).toEqual(Array(2).fill(new Date(`${NOON}Z`)));
  });
});

it.each([{}, { read: (file: any) => file.json().rows }])("warns of a page's time that cannot be read", async (how) => {
  const format = { ...formatOf(time()), recordsAt: 'rows', capturedAt: 'at', ...how };
  const page = (at: unknown) => JSON.stringify({ at, rows: [{ n: 1, v: null }] });
  expect((await readOne(format, page('12h30 1.1.2024'))).warnings).toMatch(/under at that cannot be read as a time/);
  expect((await readOne(format, page(null))).warnings ?? '').toBe('');
  const declared = { ...format, capturedAt: { from: 'at', format: '%Hh%M %d.%m.%Y' } };
  expect((await readOne(declared, page('12h30 01.01.2024'))).warnings ?? '').toBe('');
});

describe('a declaration', () => {
  it.each<[object, RegExp]>([
    [time({ unit: 'sec' as never }), /one of s, ms, us, ns/],
    [time({ zone: 'Europe/Olso' }), /IANA zone/],
    [time({ zone: 'BST' }), /IANA zone/],
    [time({ format: 'YYYY-MM-DD' }), /such as %Y-%m-%d/],
    [time({ format: '%Y %Z' }), /made of/],
    [time({ format: '%Y-%M-%d' }), /has the month too/],
    [time({ format: '%Y-%m-%d %H:%m' }), /month only once/],
    [time({ format: '%Y-%m-%d %I:%M' }), /%I with %p/],
    [time({ format: '%Y', unit: 's' }), /has a unit/],
    [{ type: 'long', unit: 's' }, /only a timestamp or a date/],
    [{ type: 'date', zone: 'UTC' }, /same in every zone/],
  ])('of %j is refused', (v, message) => {
    expect(records.safeParse({ fields: { v } }).error?.issues[0]?.message).toMatch(message);
  });

  it('of capturedAt is checked too', () => {
    const check = (capturedAt: unknown) => records.safeParse({ capturedAt }).success;
    expect(['at', { from: 'at', unit: 's' }, { unit: 's' }, { from: 'at', zone: 'Mars' }].map(check)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});
