import { describe, expect, it } from 'vitest';
import { rebuildDataset } from '../../../functions/pipeline.ts';
import { COLUMNS, csv, docks } from '../../support/docks.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';

const HEADER = 'id,area,bikes';
const DOCKS = `select concat_ws(' ', id, area, bikes) as line from silver.docks order by all`;
const lines = async (lake: ReturnType<typeof testLake>, sql = DOCKS) => (await lake.rows(sql)).map(({ line }) => line);
const twoAreas = () => csv(HEADER, 'a,north,1', 'a,south,2', 'a,south,2', 'b,north,3');

describe('rows of one key and one time of capture', () => {
  it.each(['upsert', 'snapshot'])('that differ go to the quarantine in a %s table, and copies do not', async (mode) => {
    const lake = testLake(docks({ silver: { merge: { mode } }, quarantineLimit: 0.5 }));
    const run = await lake.import(twoAreas());
    expect(run.rows).toEqual({ read: 4, kept: 2, superseded: 1, quarantined: 1 });
    expect(run.warnings.join()).toMatch(/unique_key.*If \(id\) does not identify a row/);
    expect(await lines(lake)).toEqual(['a south 2', 'b north 3']);
    expect(await lake.rows(`select rule, record ->> 'area' as area from ops.quarantine`)).toEqual([
      { rule: 'unique_key', area: 'north' },
    ]);
  });

  it('count towards the limit, and each remedy works', async () => {
    const lake = testLake(docks());
    const file = twoAreas();
    await expect(lake.import(file)).rejects.toThrow(/over the limit.*unique_key.*to its key.*append/);
    const widened = testLake(docks({ silver: { key: ['id', 'area'] } }), lake.folder);
    expect((await widened.import(file)).rows).toMatchObject({ kept: 3, quarantined: 0 });
    const versioned = testLake(docks({ silver: { merge: { mode: 'upsert', version: 'bikes' } } }));
    expect((await versioned.import(file)).rows).toMatchObject({ kept: 2, quarantined: 0 });
  });

  it('are only counted if the rule is lowered to a warning', async () => {
    const run = await testLake(docks({}, { severities: { unique_key: 'warn' } })).import(twoAreas());
    expect(run.rows).toEqual({ read: 4, kept: 2, superseded: 2, quarantined: 0 });
    expect(run.warnings.join()).toContain('1 row broke the rule unique_key');
  });

  it('in two batches get a warning, whose remedy works', async () => {
    const lake = testLake(docks());
    const correction = csv(HEADER, 'a,north,1');
    await lake.import(csv(HEADER, 'a,north,9'), '2024-01-01');
    expect((await lake.import(correction, '2024-01-01')).warnings.join()).toMatch(
      /same time of capture.*later --as-of/,
    );
    await lake.import(correction, '2024-01-02');
    expect(await lines(lake)).toEqual(['a north 1']);
  });
});

it('quarantines an empty text in a key that is also the partition, and keeps no copy for each load', async () => {
  const sql = `select * replace (coalesce(area, '') as area) from records`;
  const lake = testLake(docks({ silver: { key: ['id', 'area'], partitionBy: 'area', sql }, quarantineLimit: 0.5 }));
  for (const bikes of [1, 2]) await lake.import(csv(HEADER, `a,,${bikes}`, `b,north,${bikes}`));
  expect(await lines(lake)).toEqual(['b north 2']);
  expect(await lake.rows('select distinct rule from ops.quarantine')).toEqual([{ rule: 'key_present' }]);
});

describe('a table that appends', () => {
  const log = (silver = {}) => docks({ silver: { merge: { mode: 'append' }, key: undefined, ...silver } });

  it.each([{}, { partitionBy: 'area' }])('keeps equal rows, and takes each file once (%j)', async (silver) => {
    const lake = testLake(log(silver));
    const content = `${HEADER}\na,north,1\na,north,1\n,south,2\n`;
    const first = await lake.import([temporaryFile('one.csv', content), temporaryFile('copy.txt', content)]);
    expect([first.rows, first.warnings]).toEqual([{ read: 6, kept: 3, superseded: 3, quarantined: 0 }, []]);

    const second = await lake.import(
      [temporaryFile('again.dat', content), csv(HEADER, 'a,north,1', 'b,west,5')],
      '2020-01-01',
    );
    expect(second.rows).toMatchObject({ read: 5, kept: 2 });
    expect(second.warnings.join()).toContain('gained 1 row that another file holds too');
    const expected = ['a north 1', 'a north 1', 'a north 1', 'b west 5', 'south 2'];
    expect(await lines(lake)).toEqual(expected);
    await lake.use((open) => rebuildDataset(open, log(silver)));
    expect(await lines(lake)).toEqual(expected);
  });

  it('is the only kind that may lack a key', () => {
    expect(() => log({ key: ['id'] })).toThrow('a table that appends has no key');
    expect(() => docks({ silver: { key: [] } })).toThrow(
      `its key is empty. Name the columns that identify a row, or use mode: 'append'`,
    );
  });
});

describe('one revision in files with different fields', () => {
  const optional = (type: string) => ({ type, optional: true });
  const dataset = docks({
    silver: {
      columns: { ...COLUMNS, revision: ['integer', 'Its revision'] },
      merge: { mode: 'upsert', version: 'revision' },
      records: { fields: { area: optional('string'), bikes: optional('integer') } },
    },
  });
  const FILES = [
    ['2024-01-01', 'id,revision,area,bikes', 'a,1,old,1', 'b,1,old,1', 'c,1,old,1'],
    ['2024-01-02', 'id,revision,area', 'a,1,new', 'b,1,', 'c,2,new'],
    ['2024-01-03', 'id,revision', 'a,1', 'b,1', 'c,2'],
  ];

  it.each(['012', '021', '210', '120'])(
    'takes each value from the latest file that has its field, in the order %s',
    async (order) => {
      const lake = testLake(dataset);
      for (const [asOf, ...content] of [...order].map((n) => FILES[Number(n)]!))
        await lake.import(csv(...content), asOf);
      // A blank in a file that has the field is a value, and a new revision inherits nothing.
      expect(await lines(lake)).toEqual(['a new 1', 'b 1', 'c new']);
      if (order !== '021') return;
      await lake.use((open) => rebuildDataset(open, dataset));
      expect(await lines(lake)).toEqual(['a new 1', 'b 1', 'c new']);
    },
  );
});
