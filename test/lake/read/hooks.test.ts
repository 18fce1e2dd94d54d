import fc from 'fast-check';
import { type Field, fromColumns, fromKeys, fromRows, type ReadHook, type RecordFormat } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import { parseDocuments } from '../../../lake/read/open/json-value.ts';
import { exactJson } from '../../../lake/read/reshape/exact-number.ts';
import { workbookOf, zipOf } from '../../support/packed-files.ts';
import { engine, read, readRecords, refusalOf, rowsOf, save, scratch } from './support.ts';

const AB: Record<string, Field> = { a: 'string', b: 'double' };
const hooked = (hook: ReadHook, fields = AB): RecordFormat => ({ description: 'it', read: hook, fields });
const cells = (rows: Record<string, unknown>[]) =>
  rows.map(({ _file, _captured_at, _problem, ...row }) => [...Object.values(row), ...(_problem ? [_problem] : [])]);
const XY = [
  ['x', 1.5],
  ['y', 2],
];

describe('a hook', () => {
  it.each<[string, ReadHook, string | Buffer]>([
    ['parallel arrays', (file) => fromColumns(file.json().c), '{"c":{"a":["x","y"],"b":[1.50,2],"unit":"mm"}}'],
    ['an object keyed by id', (file) => fromKeys(file.json(), 'a'), '{"x":{"b":1.5},"y":{"b":"2"}}'],
    ['arrays under a header', (file) => fromRows(file.rows()), '[["a","b"],["x","1.5"],["y",2]]'],
    ['arrays with no header', (file) => fromRows(file.rows(), { columns: ['a', 'b'] }), '["x",1.5]\n["y",2]'],
    ['JSON Lines, whole', (file) => file.json(), '\ufeff{"a":"x","b":1.5,}\n{"a":"y","b":2}'],
    [
      'joined pages, a record at a time',
      (file) => file.records('r'),
      '{"r":[{"a":"x","b":1.5}]}{"r":[{"a":"y","b":2}]}',
    ],
    [
      'title rows and decimal commas',
      (file) => fromRows(file.rows(), { header: 'A' }),
      'Title, long\n\nA;B \nx;1,5\n\nA;B\ny;2\n',
    ],
    [
      'a column for each day',
      (file) => fromRows(file.rows(), { unpivot: /^[x-z]$/g, into: ['a', 'b'] }),
      'id,x,y,z\n1,1.5,2,\n',
    ],
    [
      'columns that hold their name, and a note in two cells',
      (file) => fromRows(file.rows(), { unpivot: /^pop_(?<name>.)$/, into: ['a', 'b'], footnotes: true }),
      'id,pop_x,pop_y\n1,1.5,2\n(1),Counted in June,\n',
    ],
    [
      'a header of two rows, and notes',
      (file) =>
        [...fromRows(file.rows(), { header: [2, 3], footnotes: true })].map((row) => ({
          a: row.Area,
          b: row['2020 Men'],
        })),
      workbookOf({
        S: [
          ['Title'],
          ['Area', 2019, null, 2020],
          [null, 'Women', 'Men', 'Women', 'Men'],
          ['x', 0, 0, 0, 1.5],
          ['y', 0, 0, 0, 2],
          [],
          ['Ours'],
        ],
      }),
    ],
    [
      'an entry in a folder',
      (file) => fromRows(file.entry('t.txt').rows()),
      zipOf({ 'd/t.txt': 'a,b\nx,1.5\ny,2', 'u.txt': 'a,b\nz,9' }),
    ],
    [
      'a zipped copy of its file',
      (file) => file.json().r,
      zipOf({ 'p.json': '{"r":[{"a":"x","b":1.5},{"a":"y","b":2}]}', README: 'Hello' }),
    ],
    [
      'XML attributes and children',
      (file) => file.xml('r'),
      '<n:t xmlns:n="n"><n:r a="x"><b unit="m"> 1.5 </b></n:r><r b = "2"><a><![CDATA[y]]></a></r></n:t>',
    ],
    ['XML, whole', (file) => file.xml().t.r, '<!-- c --><t><r a="&#120;" b="1.5"/><r a="y" b="2"/></t>'],
  ])('reads %s', async (_, hook, content) => {
    expect(cells(await read(hooked(hook), content))).toEqual(XY);
  });

  it('gives an element the values of its parents, even those that come after it', async () => {
    const fields: Record<string, Field> = {
      größe: 'integer',
      day: { type: 'date', from: '_parent.day' },
      by: { type: 'string', from: '_parent._parent.by' },
    };
    const xml =
      '<?xml version="1.0" encoding="ISO-8859-2"?><t by="\xa3"><d><r größe="1"/><day>2020-01-02</day></d><d day="2020-01-03"><r größe="2"/></d></t>';
    const rows = await read(
      hooked((file) => file.xml('d', 'r'), fields),
      Buffer.from(xml, 'latin1'),
    );
    expect(cells(rows)).toEqual([
      [1, '2020-01-02', 'Ł'],
      [2, '2020-01-03', 'Ł'],
    ]);
  });

  it('keeps the digits of numbers, which still compute and compare', async () => {
    const fields: Record<string, Field> = {
      id: 'string',
      version: 'string',
      sum: 'double',
      isZero: 'boolean',
      amount: 'decimal(30,2)',
      raw: 'json',
      close: { type: 'double', from: '4. close' },
    };
    const hook: ReadHook = (file) => [
      { ...file.json(), id: file.json().n, sum: file.json().long + 1, isZero: file.json().zero === 0 },
    ];
    const json =
      '{"n":12345678901234567891,"version":1.10,"long":0.50000000000000001,"zero":0.0,"amount":123456789012345678.91,"raw":[9007199254740993],"4. close":2}';
    await read(hooked(hook, fields), json);
    const row = await engine.row('select columns(* exclude (_file, _captured_at))::VARCHAR from raw.it');
    expect(Object.values(row)).toEqual([
      '12345678901234567891',
      '1.10',
      '1.5',
      'true',
      '123456789012345678.91',
      '[9007199254740993]',
      '2.0',
      null,
    ]);
  });

  it('parses any JSON as JSON.parse does', () => {
    const parsesAlike = fc.property(fc.json({ stringUnit: 'binary' }), (json) => {
      const [value] = parseDocuments({ name: 'it', path: '' }, Buffer.from(json).toString('latin1'), () => false);
      expect(exactJson(value)).toBe(JSON.stringify(JSON.parse(json)));
    });
    fc.assert(parsesAlike, { seed: 1, numRuns: 300 });
  });

  it('has its bad records marked, and the others loaded', async () => {
    const records = [{ a: '😀'.slice(0, 1), b: 1 }, { a: 'y', b: 'many' }, 7, { other: 1 }];
    expect(
      cells(
        await read(
          hooked(() => records),
          '{}',
        ),
      ),
    ).toEqual([
      ['\ufffd', 1],
      ['y', null, 'b: "many" is not a number'],
      [null, null, 'the record is not an object'],
      [null, null, 'the record has none of the fields'],
    ]);
    expect(
      cells(
        await read(
          hooked((file) => fromRows(file.rows())),
          'a,b\nx,1\nTotal,1\n',
        ),
      ).at(-1),
    ).toContain('the row holds totals');
  });

  it('is told the name, the address and the tags, and says when the file was made', async () => {
    const format = {
      ...hooked((file) => [{ a: `${file.name} ${file.address} ${file.tags.t}`, b: file.json().b }]),
      capturedAt: 'meta.at',
    };
    const file = {
      ...save('{"b":1,"meta":{"at":"2020-01-02T03:04:05Z"}}', 'https://example.org/x/p.json?q=1'),
      tags: { t: 'v' },
    };
    const [result] = await readRecords(engine, { it: format }, [file], scratch);
    expect(result?.capturedAt).toEqual(new Date('2020-01-02T03:04:05Z'));
    expect(await rowsOf('it')).toMatchObject([
      { a: 'p.json https://example.org/x/p.json?q=1 v', _captured_at: '2020-01-02 03:04:05+00' },
    ]);
  });

  it('warns when it leaves out notes unasked', async () => {
    const file = save('a,b\nx,1\nSource: a survey\n');
    const [result] = await readRecords(engine, { it: hooked((one) => fromRows(one.rows())) }, [file], scratch);
    expect(result).toMatchObject({ rows: 1, warnings: [expect.stringContaining('notes from row 3')] });
  });

  const rows: ReadHook = (file) => fromRows(file.rows());
  it.each<[ReadHook, string, string]>([
    [
      (file) => file.json().x.y,
      '{}',
      "silver.it: its records.read failed (Cannot read properties of undefined (reading 'y'))",
    ],
    [(async () => []) as never, '{}', 'must not be async'],
    [(file) => file.json(), '{"a":"x","b":1}', 'must return a list'],
    [(file) => file.json().items ?? [], '{"error":"busy"}', 'has nothing that the records.read of silver.it looks for'],
    [(file) => file.json(), '[{"a":1,"c":2}]', 'its records lack b, and have c'],
    [(file) => file.json(), 'a,b\nx,1', 'it is CSV, not JSON'],
    [(file) => file.json(), '[{"a":"x","b":1},{"a":"y', 'is cut off'],
    [(file) => file.json(), '[{"a":"x"}\n{"b":1},{"a":"and some more text"}]', 'not valid JSON, at line 2'],
    [(file) => file.json(), `${'['.repeat(99)}${']'.repeat(99)}`, 'nests deeper'],
    [(file) => fromColumns(file.json()), '{"a":[1,2],"b":[1]}', 'differ in length'],
    [(file) => fromRows(file.rows(), { heder: 2 } as never), 'a,b', 'no option heder'],
    [(file) => fromRows(file.rows(), { unpivot: /\d/ }), 'name,1\nx,2', 'other names in `into`'],
    [rows, 'a,b,c\nx,1,2\ny,2,3\nz,3', '2 of 3 cells in row 4'],
    [rows, 'a,b\nx,1\ny,2\nz,3,4', 'right of the last named column, in row 4'],
    [rows, 'a,b\nx,1\n"y,2\nz,3', 'is cut off'],
    [rows, 'a,b,b\nx,1,2', 'lack b, and have b_1 and b_2'],
    [(file) => file.xml('t', 'r'), '<Error><Code>Denied</Code></Error>', 'has no element t > r'],
  ])('refuses what it cannot read (%#)', async (hook, content, cause) => {
    expect(await refusalOf(hooked(hook), content)).toContain(cause);
  });

  it.each(['{"items":[]}', '{"items":null}'])('takes %s for a page with no records', async (page) => {
    expect(
      await read(
        hooked((file) => file.json().items ?? []),
        page,
      ),
    ).toEqual([]);
  });
});

describe('tags', () => {
  it.each<[string, ReadHook | undefined, string]>([
    ['JSON', undefined, '[{"a":"x"}]'],
    ['CSV', undefined, 'a,other\nx,1'],
    ['a hook', (file) => file.json(), '[{"a":"x"}]'],
  ])('fill the fields that the records of %s lack', async (_, hook, content) => {
    const files = ['1.5', '2', 'many'].map((b) => ({ ...save(content), tags: { a: 'not used', b } }));
    const results = await readRecords(engine, { it: { description: 'it', read: hook, fields: AB } }, files, scratch);
    expect(results).toEqual([0, 1, 2].map((file) => ({ file, format: 'it', rows: 1, lacking: [], warnings: [] })));
    expect(cells(await rowsOf('it'))).toEqual([
      ['x', 1.5],
      ['x', 2],
      ['x', null, 'b: "many" is not a number'],
    ]);
  });
});
