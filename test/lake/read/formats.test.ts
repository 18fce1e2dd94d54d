import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Field, RecordFormat } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import { type Cell, rowXml, STYLE, type WorkbookOptions, workbookOf, zipOf } from '../../support/packed-files.ts';
import { BEDS, EVENTS, engine, folder, read, readRecords, refusalOf, save, scratch } from './support.ts';

const CSV = 'country,date,beds,rate,postal_code\nAustria,2020-04-02,12,1.5,01234\n"Korea, South",2020-04-03,,2.125,\n';
const HEADER = ['Country', 'Date', 'Beds', 'Rate', 'Postal code'];
const SHEET: Cell[][] = [
  ['A title'],
  [],
  HEADER,
  ['Austria', [STYLE.day, '<v>43923</v>'], 12, [STYLE.money, '<v>1.5</v>'], [STYLE.zip, '<v>1234</v>']],
  ['Korea, South', [STYLE.day, '<v>43924</v>'], null, 2.125],
];
const XML = `<records>
  <record country="Austria"><date>2020-04-02</date><beds>12</beds><rate>1.5</rate><postal_code>01234</postal_code></record>
  <record country="Korea, South"><date>2020-04-03</date><beds/><rate>2.125</rate></record>
</records>`;

async function parquetOf(sql: string): Promise<Buffer> {
  const path = join(folder, 'made.parquet');
  await engine.run(`copy (${sql}) to '${path}' (format parquet, compression zstd)`);
  return readFileSync(path);
}

const ofFields = (fields: Record<string, Field>): RecordFormat => ({ description: 'it', fields });
const asTexts = async () =>
  Object.values(await engine.row('select columns(* exclude (_file, _captured_at))::VARCHAR from raw.it'));

describe('a copy of a CSV file', () => {
  it.each<[string, () => string | Buffer | Promise<Buffer>]>([
    [
      'a zip, among litter',
      () => zipOf({ 'd/': '', '../../beds.csv': CSV, '__MACOSX/._beds.csv': '\0\0\0\0', '.DS_Store': CSV }),
    ],
    ['a gzip file in a zip', () => zipOf({ 'beds.gz': gzipSync(CSV) })],
    ['a workbook with an empty sheet', () => workbookOf({ Empty: [], Beds: SHEET })],
    ['a workbook in a zip', () => zipOf({ 'beds.xlsx': workbookOf({ Beds: SHEET }) })],
    ['XML', () => XML],
    ['XML in UTF-16', () => Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>${XML}`, 'utf16le')],
    ['Parquet', () => parquetOf(`from read_csv('${save(CSV).path}')`)],
    ['Parquet of texts', () => parquetOf(`from read_csv('${save(CSV).path}', all_varchar = true)`)],
    [
      'Parquet as pandas types it',
      () =>
        parquetOf(
          `select * replace (date::TIMESTAMP_NS as date, beds::DOUBLE as beds) from read_csv('${save(CSV).path}')`,
        ),
    ],
  ])('gives the same rows as %s', async (_, make) => {
    const expected = await read(BEDS, CSV);
    expect(expected).toHaveLength(2);
    expect(await read(BEDS, await make())).toEqual(expected);
  });

  it('names the entries and sheets that go unread', async () => {
    const zip = zipOf({ 'beds.csv': CSV, 'a.pdf': '%PDF-', 'b.txt': 'Hello', 'c.zip': zipOf({ 'beds.csv': CSV }) });
    const workbook = workbookOf({ Beds: SHEET, Old: SHEET }, { hidden: ['Old'] });
    expect(await readRecords(engine, { it: BEDS }, [save(zip), save(workbook)], scratch)).toMatchObject([
      { rows: 2, warnings: [expect.stringContaining('no table reads: a.pdf, b.txt and c.zip')] },
      { rows: 2, warnings: [expect.stringContaining('sample (sheet Old) is hidden')] },
    ]);
  });
});

it('reads each kind of cell as a spreadsheet shows it', async () => {
  const cases: [Cell, string | null][] = [
    [[STYLE.day, '<v>59</v>'], '1900-02-28'],
    [[STYLE.time, '<v>43923.354166666664</v>'], '2020-04-02 08:30:00'],
    [[STYLE.clock, '<v>0.75</v>'], '18:00:00'],
    [['t="d"', '<v>2020-04-02T00:00:00</v>'], '2020-04-02'],
    [['', '<v>1.1000000000000001</v>'], '1.1'],
    [['', '<f>0.1+0.2</f><v>0.30000000000000004</v>'], '0.3'],
    [['t="str"', '<f>A1</f><v>a &amp; &#x1F600;</v>'], 'a & 😀'],
    [['t="b"', '<v>1</v>'], 'true'],
    [['t="s"', '<v>0</v>'], 'rich\ntext'],
    ['007', '007'],
    // A spreadsheet has dropped the last digits of this one.
    [['', '<v>1.23456789012346E+18</v>'], null],
  ];
  const values = async (all: Cell[], options: WorkbookOptions) => {
    const rows = await read(
      ofFields({ n: 'integer', cell: 'string' }),
      workbookOf({ S: [['n', 'cell'], ...all.map((cell, n) => [n, cell])] }, options),
    );
    return rows.map(({ cell }) => cell);
  };
  const texts = ['<r><t>rich_x000A_</t></r><r><t>text</t></r><rPh><t>sound</t></rPh>'];
  expect(
    await values(
      cases.map(([cell]) => cell),
      { texts },
    ),
  ).toEqual(cases.map(([, text]) => text));
  expect(await values([[STYLE.day, '<v>42461</v>']], { from1904: true })).toEqual(['2020-04-02']);
});

describe('Parquet', () => {
  it('is read along nested paths', async () => {
    const file = await parquetOf(
      "select 'a' as id, {mag: 1.1::FLOAT, sig: 3, place: ' x '} as properties, {coordinates: [1, 2, 3.5]} as geometry",
    );
    expect(await read(EVENTS, file)).toMatchObject([{ id: 'a', mag: 1.1, sig: 3, place: 'x', kind: null, depth: 3.5 }]);
  });

  it('keeps exact decimals and times', async () => {
    const file =
      await parquetOf(`select 123456789012345678.9100::DECIMAL(30,4) as a, timestamp '2020-07-01 12:00:00.123456' as b,
      timestamptz '2020-07-01 12:00:00Z' as c, 1600000000 as d, {x: [1]} as e, 'é'::VARCHAR as "F f"`);
    const zone = 'Europe/Berlin';
    await read(
      ofFields({
        a: 'decimal(20,2)',
        b: { type: 'timestamp', zone },
        c: { type: 'timestamp', zone },
        d: { type: 'timestamp', unit: 's' },
        e: 'json',
        f_f: 'string',
      }),
      file,
    );
    expect(await asTexts()).toEqual([
      '123456789012345678.91',
      '2020-07-01 10:00:00.123456+00',
      '2020-07-01 12:00:00+00',
      '2020-09-13 12:26:40+00',
      '{"x":[1]}',
      'é',
      null,
    ]);
  });

  it('never rounds a value to fit', async () => {
    const file = await parquetOf("select 1.005 as a, 1.5::DOUBLE as b, 3000000000 as c, 'inf'::DOUBLE as d");
    await read(ofFields({ a: 'decimal(9,2)', b: 'long', c: 'integer', d: 'double' }), file);
    expect(await asTexts()).toEqual([null, null, null, null, expect.stringMatching(/^a: .*; b: .*; c: .*; d: /)]);
  });
});

describe('what is damaged or past a limit', () => {
  const beds = "select 'x' as country, current_date as date, 1 as beds, 1.5 as rate";
  const patched = (zip: Buffer, offset: number, value: number): Buffer => {
    zip.writeUInt32LE(value, zip.lastIndexOf('PK\x01\x02') + offset);
    return zip;
  };
  const padding = () => new Uint8Array(2 ** 24 + 1).fill(32);

  it.each<[string, () => string | Buffer | Promise<Buffer>]>([
    ['is cut off', () => zipOf({ a: CSV }).subarray(0, -30)],
    ['is a damaged zip', () => patched(zipOf({ a: CSV }), 16, 1)],
    ['is a damaged zip', () => patched(zipOf({ a: CSV }), 24, 10)],
    ['500 times its size', () => patched(zipOf({ a: CSV }), 24, 2 ** 31)],
    ['500 times its size', () => zipOf({ a: CSV, b: gzipSync(padding()) })],
    ['protected by a password', () => patched(zipOf({ a: CSV }), 8, 0x80001)],
    ['no files in it', () => zipOf({})],
    ['OpenDocument', () => zipOf({ mimetype: '', 'content.xml': '' })],
    ['has nothing in it that a table reads', () => zipOf({ a: 'x,y\n1,2', b: '%PDF-' })],
    ['is a damaged workbook', () => zipOf({ 'xl/workbook.xml': '<workbook/>' })],
    ['is a damaged workbook', () => workbookOf({ S: '<row><c><v>1</v></row>' })],
    ['result was never saved', () => workbookOf({ S: [HEADER, [['', '<f>1+1</f><v/>']]] })],
    ['limit of 1,000 columns', () => workbookOf({ S: '<row><c r="XFD1"><v>1</v></c></row>' })],
    ['limit of 1,048,576 rows', () => workbookOf({ S: rowXml([1], 2e9) })],
    [
      '500 times its size',
      () =>
        workbookOf({ S: '<row><c t="s"><v>0</v></c></row>'.repeat(999) }, { texts: [`<t>${'x'.repeat(30_000)}</t>`] }),
    ],
    ['declares entities', () => '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>'],
    ['declares entities', () => `<!DOCTYPE a [<!ENTITY b SYSTEM "${save(CSV).path}">]><a>&b;</a>`],
    ['nests deeper', () => '<a>'.repeat(99)],
    ['is cut off', () => XML.slice(0, -30)],
    ['not valid XML, at line 2', () => XML.replace('</date>', '</day>')],
    ['is an HTML page', () => '<?xml version="1.0"?>\n<!DOCTYPE html><html/>'],
    ['is cut off', async () => (await parquetOf(beds)).subarray(0, -9)],
    ['is damaged', async () => (await parquetOf(beds)).fill(7, 5, 60)],
    ['lacks date, beds and rate', () => parquetOf("select 'x' as country")],
    [
      '500 times its size',
      () => parquetOf(`select * replace (repeat('x', 9000) as country) from (${beds}), range(2000)`),
    ],
  ])('is refused with "%s" (%#)', async (cause, make) => {
    expect(await refusalOf(BEDS, await make())).toContain(cause);
  });
});
