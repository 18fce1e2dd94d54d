import { type Field, fromRows, type RecordFormat } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import type { Target } from '../../../lake/read/choose.ts';
import { zipOf } from '../../support/packed-files.ts';
import { engine, readRecords, rowsOf, save, scratch } from './support.ts';

/** A table from its fields, of which those marked `*` are its key and those marked `?` are optional. */
function table(names: string, more: Partial<RecordFormat> = {}, isSnapshot = false): RecordFormat & Target {
  const all = names.split(' ');
  const bare = (name: string): string => name.replace(/\W/, '');
  const fields = all.map((name): [string, Field] => [bare(name), { type: 'string', optional: name.endsWith('?') }]);
  const key = all.filter((name) => name.endsWith('*')).map(bare);
  return { description: names, fields: Object.fromEntries(fields), target: { key, isSnapshot }, ...more };
}

async function outcome(formats: Record<string, RecordFormat>, content: string | Buffer) {
  const results = await readRecords(engine, formats, [save(content)], scratch);
  return {
    filled: results
      .map(({ format }) => format)
      .sort()
      .join(' '),
    warnings: results.flatMap(({ warnings = [] }) => warnings).join(' '),
  };
}

const a = table('id* time* name value');
const READINGS = 'id,time,name,value,place\n1,2,3,4,5\n';
const rows = { read: (file) => fromRows(file.rows()) } satisfies Partial<RecordFormat>;

describe('a file that has the fields of two tables', () => {
  it.each<[string, RecordFormat, string, string]>([
    ['the same fields', table('id* time name value', {}, true), 'a b', ''],
    ['a column of its own', table('id* place', {}, true), 'a b', ''],
    ['fewer fields and another key', table('id* name'), 'a b', 'filled too'],
    ['fewer fields and the same key', table('id* time* name'), 'a', 'did not fill'],
    ['fewer fields, as a snapshot', table('id* name', {}, true), 'a', 'did not fill'],
    ['an optional field that the file lacks', table('id* place height?'), 'a', 'did not fill'],
    ['shared: true', table('id* name', { shared: true }, true), 'a b', ''],
    ['shared: false', table('id* place', { shared: false }), 'a', ''],
    ['a test that fails', table('id* time* name value', { holds: "bool_and(id = '9')" }), 'a', ''],
    ['a test that holds', table('id* time* name value', { holds: "bool_and(id = '1')" }), 'b', ''],
    ['a hook', table('id* name', rows, true), 'a b', ''],
  ])('where the second has %s', async (_, b, filled, warning) => {
    const found = await outcome({ a, b }, READINGS);
    expect(found).toEqual({ filled, warnings: warning && expect.stringContaining(warning) });
  });

  it('is judged alike where both have the same hook', async () => {
    const found = await outcome({ a: { ...a, ...rows }, b: table('id* name', rows, true) }, READINGS);
    expect(found).toEqual({ filled: 'a', warnings: expect.stringContaining('did not fill') });
  });

  it('leaves a table to its own entry of the zip', async () => {
    const zip = zipOf({ 'a.csv': READINGS, 'b.csv': 'id,name\n7,own\n', 'more.csv': 'id,name\n8,own\n' });
    const results = await readRecords(
      engine,
      { a, b: table('id* name') },
      [save('id,name\n6,first\n'), save(zip)],
      scratch,
    );
    expect(results).toMatchObject([
      { file: 0, format: 'b', rows: 1 },
      { file: 1, format: 'a', rows: 1 },
      { file: 1, format: 'b', rows: 2 },
    ]);
    expect((await rowsOf('b')).map(({ id, _file }) => [id, _file])).toEqual([
      ['6', 0],
      ['7', 1],
      ['8', 1],
    ]);
  });

  it('fills both from two arrays of one page', async () => {
    const formats = {
      a: table('id* value', { recordsAt: 'readings' }),
      b: table('id*', { recordsAt: 'stations' }, true),
    };
    const found = await outcome(formats, '{"readings":[{"id":1,"value":2}],"stations":[{"id":1}]}');
    expect(found).toEqual({ filled: 'a b', warnings: '' });
  });
});

it('warns when the entries of a zip may be several snapshots', async () => {
  const page = (day: number): string => `{"at":"2020-01-0${day}","items":[{"id":${day}}]}`;
  const formats = { a: table('id*', { recordsAt: 'items', capturedAt: 'at' }, true) };
  expect((await outcome(formats, zipOf({ x: page(1), y: page(2) }))).warnings).toContain('read as one snapshot');
  expect((await outcome(formats, zipOf({ x: page(1), y: page(1) }))).warnings).toBe('');
});

describe('a dataset of hooks and files of several kinds', () => {
  const formats = {
    parents: table('id* name', { recordsAt: 'items' }, true),
    children: table(
      'child*',
      { read: (file) => file.json().items?.flatMap((item: { children?: [] }) => item.children ?? []) },
      true,
    ),
    sheet: table('code* size', rows, true),
    stops: table('stop*', { read: (file) => fromRows(file.entry('stops.txt').rows()) }, true),
  };

  it.each([
    ['{"items":[{"id":1,"name":"x","children":[{"child":2}]}]}', 'children parents'],
    ['{"items":[{"id":1,"name":"x"}]}', 'parents'],
    ['code,size\n1,2\n', 'sheet'],
  ])('fills only the tables that find records in %s', async (content, filled) => {
    expect(await outcome(formats, content)).toEqual({ filled, warnings: '' });
  });

  it('says when a table nearly fits a file that another reads, until it is told not to', async () => {
    const page = JSON.stringify({ items: Array(4).fill({ id: 1, name: 'x', area: 3, children: [{ child: 2 }] }) });
    for (const way of [{ recordsAt: 'items' }, { read: (file) => file.json().items } satisfies Partial<RecordFormat>]) {
      const parents = table('id* name size', way);
      const found = await outcome({ ...formats, parents }, page);
      expect(found).toEqual({ filled: 'children', warnings: expect.stringMatching(/lacks? size/) });
      const told = await outcome({ ...formats, parents: { ...parents, shared: false } }, page);
      expect(told.warnings).toBe('');
    }
  });

  it('says when a zip lacks the entry of one of its tables', async () => {
    const found = await outcome(formats, zipOf({ 'codes.csv': 'code,size\n1,2\n' }));
    expect(found).toEqual({ filled: 'sheet', warnings: expect.stringContaining('has no entry stops.txt') });
  });

  it.each(['{"other":1}', 'x,y\n1,2\n', '<a><b c="1"/></a>'])('refuses %s, which no table reads', async (content) => {
    await expect(outcome(formats, content)).rejects.toMatchObject({ name: 'InputError' });
  });
});
