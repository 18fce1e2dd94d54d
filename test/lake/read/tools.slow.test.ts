import { describe, expect, it } from 'vitest';
import type { Field, RecordFormat } from '../../../lake/read/format.ts';
import { fromRows } from '../../../lake/read/reshape/from-rows.ts';
import { EVENTS, readOne, refusalOf } from './support.ts';

const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
const formatOf = (fields: Record<string, Field>, more = {}): RecordFormat => ({ description: 'rows', fields, ...more });
const column = (rows: Record<string, unknown>[], name: string) => rows.map((row) => row[name]);

describe('a mark for a missing value', () => {
  const format = formatOf({ name: 'string', tag: 'string', n: 'double' });

  it.each<[string, string, unknown[]]>([
    [
      'R, which quotes text',
      lines('"name","tag","n"', '"Ann",NA,1', '"NA","NA",2', '"NA",NA,3', '"Bo","US",4'),
      [null, 'NA', null, 'US'],
    ],
    ['a writer that quotes everything', lines('"name","tag","n"', '"Ann","NA","NA"'), ['NA']],
    [
      'readr, which does not',
      lines('name,tag,n', 'Ann,NA,NA', 'Bo,Mill Road,1', 'Cy,"NA",2'),
      [null, 'Mill Road', 'NA'],
    ],
    ['a database', lines('name;tag;n', 'NULL;NULL;1', 'Bo;\\N;2'), [null, null]],
    [
      'pandas and Excel',
      lines('name,tag,n', 'Ann,NaN,NaN', 'Bo,#N/A,#N/A', 'Cy,<NA>,None', 'Di,"NaN",1'),
      [null, null, null, 'NaN'],
    ],
    ['a list of country codes', lines('name,tag,n', 'Namibia,NA,NA', 'Peru,PE,1'), ['NA', 'PE']],
    ['a list of codes under a quoted header', lines('"name","tag","n"', 'Namibia,NA,NA', 'Peru,PE,1'), ['NA', 'PE']],
    ['a form with the answer None', lines('name,tag,n', 'None,None,1', 'Bo,Nuts,2'), ['None', 'Nuts']],
    [
      "Python's JSON",
      '[{"name":"a","tag":NaN,"n":NaN},{"name":"b","tag":"NaN","n":1},{"name":"c","tag":"NA","n":1}]',
      [null, 'NaN', 'NA'],
    ],
  ])('is told from text in a file of %s', async (_, content, tags) => {
    const { rows, warnings } = await readOne(format, content);
    expect(column(rows, 'tag')).toEqual(tags);
    expect(column(rows, '_problem').filter(Boolean)).toEqual([]);
    expect(warnings).toBe('');
  });

  it('is told from text in the rows of a hook too', async () => {
    const hooked: RecordFormat = { ...format, read: (file) => fromRows(file.rows()) };
    const { rows } = await readOne(hooked, lines('name,tag,n', 'NULL,NA,NULL', '#N/A,PE,1', 'Bo,FR,2'));
    expect(rows.map(({ name, tag }) => `${name} ${tag}`)).toEqual(['null NA', 'null PE', 'Bo FR']);
  });

  it("is never Namibia's code, even in a file of Namibia alone", async () => {
    const { rows } = await readOne(formatOf({ country_code: 'string', n: 'long' }), lines('country_code,n', 'NA,NA'));
    expect(rows).toMatchObject([{ country_code: 'NA', n: null }]);
  });

  it('stays text with a warning where nothing shows which it is, and either remedy settles it', async () => {
    const content = lines('name,n', 'NULL,1', 'Smith,2');
    const doubtful = await readOne(formatOf({ name: 'string' }), content);
    expect(column(doubtful.rows, 'name')).toEqual(['NULL', 'Smith']);
    expect(doubtful.warnings).toMatch(/^sample has NULL under name.*missing: \['NULL'\].*missing: \[\]/);
    for (const [missing, name] of [
      [['NULL'], null],
      [[], 'NULL'],
    ] as const) {
      for (const file of [content, '{"name":"NULL"}{"name":"Smith"}', '[[{"name":"NULL"},{"name":"Smith"}]]']) {
        const settled = await readOne(formatOf({ name: { type: 'string', missing } }), file);
        expect(settled).toMatchObject({ rows: [{ name }, { name: 'Smith' }], warnings: '' });
      }
    }
  });
});

describe('digits that a spreadsheet destroyed', () => {
  it.each<Field>(['long', 'timestamp', 'decimal(20,2)', { type: 'timestamp', unit: 'ms' }])(
    'are not read as %j',
    async (v) => {
      for (const value of ['1.75369E+12', '1,75369E+12', '1.7537E+12', '1.75369e+12', '1.23456789012346E+018']) {
        expect(await refusalOf(formatOf({ v }), lines('n;v', `1;${value}`))).toMatch(
          /1 value under v that a spreadsheet shortened/,
        );
      }
      for (const content of [
        lines('v', '1.753694423361E+12', '1.75369E+12'),
        '{"v":1753694423361}{"v":"1.75369E+12"}',
      ]) {
        const { rows } = await readOne(formatOf({ v }), content);
        expect(rows).toMatchObject([
          { _problem: null },
          { v: null, _problem: 'v: the value has lost digits, as in a spreadsheet' },
        ]);
      }
    },
  );

  it.each([lines('v', '3.53215E+11', '0123'), '{"v":"3.53215E+11"}{"v":"0123"}'])(
    'are null in text, with a warning',
    async (content) => {
      const { rows, warnings } = await readOne(formatOf({ v: 'string' }), content);
      expect(column(rows, 'v')).toEqual([null, '0123']);
      expect(warnings).toMatch(/^sample has 1 value under v that a spreadsheet shortened.*read as null/);
    },
  );

  it('are not seen in measurements, or in the round numbers of R', async () => {
    const content = lines('a,b,c', '1.5E+10,1.75369E+12,1e+05', '2.5E-03,1,2e+12');
    expect(await readOne(formatOf({ a: 'string', b: 'double', c: 'long' }), content)).toMatchObject({
      rows: [
        { a: '1.5E+10', b: 1.75369e12, c: 1e5 },
        { a: '2.5E-03', c: 2e12 },
      ],
      warnings: '',
    });
  });

  it('that pandas added to whole numbers are dropped, but a version keeps its .0', async () => {
    const content = lines('id,version', '9375550100.0,1.0', ',', '17.0,2.0').replace('\n,\n', '\n,3.0\n');
    const { rows } = await readOne(formatOf({ id: 'string', version: 'string' }), content);
    expect(rows.map(({ id, version }) => `${id} ${version}`)).toEqual(['9375550100 1.0', 'null 3.0', '17 2.0']);
  });
});

describe('nested records that a tool flattened', () => {
  const flat = { id: 'a', mag: 1.5, sig: 35, place: 'Sud', magType: 'ml' };
  const dotted = Object.fromEntries(
    Object.entries(flat).map(([key, value]) => [key === 'id' ? key : `properties.${key}`, value]),
  );
  const table = (header: string, cell: string) =>
    lines(`id,mag,sig,place,magType,${header}`, `a,1.5,35,Sud,ml,"${cell}"`);

  it.each([
    table('geometry.coordinates', '[1, 2, -3.5]'),
    table('coordinates', '(1.0, 2.0, -3.5)'),
    table('geometry_coordinates', 'c(1, 2, -3.5)'),
    table('geometry', 'POINT Z (1 2 -3.5)'),
    table('geometry', "{'type': 'Point', 'coordinates': [1, 2, -3.5]}"),
    JSON.stringify({ '@graph': [{ ...flat, geometry: 'POINT(1 2 -3.5)' }] }),
    JSON.stringify([{ ...flat, depth: -3.5 }]),
    JSON.stringify([{ ...dotted, 'geometry.coordinates': [1, 2, -3.5] }]),
    JSON.stringify([{ id: 'a', properties: flat, geometry: { coordinates: '[1, 2, -3.5]' } }]),
  ])('give the same row: %s', async (content) => {
    expect(await readOne(EVENTS, content)).toMatchObject({
      rows: [{ id: 'a', mag: 1.5, sig: 35, place: 'Sud', kind: 'ml', depth: -3.5, _problem: null }],
      lacking: [],
    });
  });

  it('give no position for an empty point, and a problem for a shape that is no point', async () => {
    expect((await readOne(EVENTS, table('geometry', 'POINT EMPTY'))).rows).toMatchObject([
      { depth: null, _problem: null },
    ]);
    expect((await readOne(EVENTS, table('geometry', 'LINESTRING (1 2, 3 4)'))).rows[0]._problem).toMatch(
      /not a number/,
    );
  });

  it.each([lines('state,county', 'Ohio,', ',Kent'), '{"state":"Ohio","county":""}{"state":"","county":"Kent"}'])(
    'take a field from the first of its places that is not blank',
    async (content) => {
      const { rows } = await readOne(formatOf({ state: { type: 'string', from: ['state', 'county'] } }), content);
      expect(column(rows, 'state')).toEqual(['Ohio', 'Kent']);
    },
  );
});

describe('a file that lacks an optional field', () => {
  const fields = (from = ['a.size']) => ({ id: 'string', size: { type: 'long', from, optional: true } }) as const;

  it.each([lines(',id,a.bulk', '0,x,1'), '{"id":"x","a":{"bulk":1}}'])(
    'is warned of what nothing reads, until a remedy is followed',
    async (content) => {
      expect(await readOne(formatOf(fields()), content)).toMatchObject({
        lacking: ['size'],
        warnings: expect.stringMatching(/^sample lacks a\.size, and nothing reads its a\.bulk\. /),
      });
      expect(await readOne(formatOf(fields(['a.size', 'a.bulk'])), content)).toMatchObject({
        rows: [{ size: 1 }],
        lacking: [],
        warnings: '',
      });
      expect(await readOne(formatOf(fields(), { ignore: ['a.bulk'] }), content)).toMatchObject({
        lacking: ['size'],
        warnings: '',
      });
    },
  );

  it('is not warned if all of it is read, or if a later record has the field', async () => {
    expect(await readOne(formatOf(fields()), lines('id', 'x'))).toMatchObject({ lacking: ['size'], warnings: '' });
    expect(await readOne(formatOf(fields()), '{"id":"x","b":1}{"id":"y","a":{"size":1}}')).toMatchObject({
      lacking: [],
      warnings: '',
    });
  });
});

describe('a table of another kind', () => {
  const format = formatOf({ country: 'string', date: 'date' }, { refuse: { dateRep: 'It is the worldwide layout' } });

  it('is refused for the header that marks it, and is never told to add a header that it has', async () => {
    expect(await refusalOf(format, lines('dateRep;cases', '22.06.2020;4'))).toMatch(
      /dateRep\. It is the worldwide layout/,
    );
    expect(await refusalOf(format, lines('day;cases', '22.06.2020;4'))).toMatch(/that its first row has these names/);
    expect(await refusalOf(format, lines('22.06.2020;4'))).toMatch(/add the header/);
  });
});

describe('times within weeks of 1 January 1970', () => {
  it.each<[Field, string[], RegExp]>([
    [{ type: 'timestamp', unit: 'ms' }, ['1704112200'], /look like epoch seconds/],
    ['timestamp', ['1704112200', '1704112200000'], /look like epoch seconds/],
    ['timestamp', ['1704112200', '50000000000', '1704112200000'], /^$/],
  ])('load as %j from %j, with a warning if they stand apart', async (v, values, warning) => {
    const { rows, warnings } = await readOne(formatOf({ v }), lines('v', ...values));
    expect(rows[0].v).toBe('1970-01-20 17:21:52.2+00');
    expect(warnings).toMatch(warning);
  });
});
