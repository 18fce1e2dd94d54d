import { defineConfig } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import { COLUMNS, csv, docks, GOLD_COLUMNS } from '../../support/docks.ts';
import { testLake } from '../../support/lake.ts';

const rule = (changes: object) => ({
  rules: { some: { description: '', check: 'true', severity: 'warn', ...changes } },
});
const column = (bikes: unknown) => ({ columns: { ...COLUMNS, bikes } });

describe('a mistake in a declaration is refused as the config loads', () => {
  it.each([
    [{ key: ['idd'] }, 'key names the column idd, which is not declared'],
    [{ key: 'id' }, 'key is "id", and must be a list of names'],
    [column(['int', 'Bikes']), 'the column bikes has the type "int". Choose from string'],
    [column('integer'), 'columns.bikes is "integer", and must be [type, description]'],
    [{ columns: { ...COLUMNS, Slots: ['integer', ''] } }, 'for the column "Slots", use lower-case'],
    [{ columns: { ...COLUMNS, source_file: ['string', ''] } }, 'Lakesmith adds the column source_file itself'],
    [
      { partitionby: 'area' },
      'there is no property partitionby. Choose from name, description, key, columns, partitionBy',
    ],
    [{ merge: undefined }, 'merge is missing'],
    [{ merge: { mode: 'insert' } }, 'merge.mode is "insert", and must be one of upsert, snapshot, append'],
    [{ merge: { mode: 'upsert', history: true } }, 'there is no property merge.history'],
    [{ merge: { mode: 'upsert', version: 'updated' } }, 'merge names the column updated'],
    [rule({ severity: 'error' }), 'rules.some.severity is "error", and must be one of warn, quarantine, fail'],
    [{ records: { fields: { bikes: 'number' } } }, 'records.fields.bikes is "number", and must be one of string'],
    [{ records: { fields: { bikes: { from: 'n' } } } }, 'records.fields.bikes.type is missing'],
  ])('in silver: %j', (silver, message) => {
    expect(() => docks({ silver })).toThrow(`Dataset bikes, table silver.docks: ${message}`);
  });

  it.each([
    [{ sql: undefined }, 'sql is missing'],
    [{ rules: {} }, 'there is no property rules'],
    [{ references: { area: 'places.area' } }, 'the column area references places.area, which is not a column'],
    [{ incremental: true }, 'an incremental model needs partitionBy'],
  ])('in gold: %j', (gold, message) => {
    expect(() => docks({ gold })).toThrow(`Dataset bikes, table gold.areas: ${message}`);
  });

  it.each([
    [{ source: { url: 'http://127.0.0.1:9' } }, 'Dataset bikes, source.fetch is missing, and must be a function'],
    [{ shedule: 'daily' }, 'Dataset bikes, there is no property shedule'],
    [{ schedule: 'weekly' }, 'Dataset bikes: schedule is "weekly", and must be'],
    [{ quarantineLimit: 10 }, 'Dataset bikes: quarantineLimit is 10, and must be a share from 0 to 1'],
    [{ severities: { bikes: 'warn' } }, 'Dataset bikes, severities: there is no rule "bikes"'],
  ])('in the dataset: %j', (changes, message) => {
    expect(() => docks(changes)).toThrow(message);
  });

  it('in the list of datasets', () => {
    const listing =
      (...datasets: any[]) =>
      () =>
        defineConfig({ datasets });
    expect(listing(docks(), docks({ name: 'more' }))).toThrow(
      'Datasets bikes and more both use the table silver.docks',
    );
    expect(listing(docks)).toThrow('Call it: datasets: [docks()]');
    expect(listing(docks(), undefined)).toThrow("Entry 2 of the config's datasets is not from defineDataset()");
  });
});

describe('a mistake in SQL is reported when it runs, and the corrected dataset loads the same batch', () => {
  const select = (list: string) => ({ sql: `select ${list} from records` });
  const model = (list: string) => ({ sql: `select ${list} from silver.docks group by all` });
  const checks = { some: { description: '', violations: 'select bykes from gold.areas' } };

  it.each([
    ['silver.docks: .*"bykes" not found', { silver: select('provenance, id, area, bykes as bikes') }],
    ['silver.docks: the column bikes is declared, but', { silver: select('provenance, id, area') }],
    ['silver.docks: its SQL must pass on the column provenance', { silver: select('id, area, bikes') }],
    ['silver.docks: its SQL made 1 row from 2 records', { silver: { sql: 'from records where bikes > 1' } }],
    ['silver.docks, rule some: .*"bykes" not found', { silver: rule({ check: 'bykes > 0' }) }],
    ['gold.areas: .*"bykes" not found', { gold: model('area, sum(bykes) as bikes') }],
    [
      'gold.areas: the column bikes is declared long, but its SQL returns DOUBLE',
      { gold: model('area, avg(bikes) as bikes') },
    ],
    ['gold.areas: its SQL returns the column n, which is not declared', { gold: model('area, 1 as bikes, 2 as n') }],
    ['gold.areas: the column slots is declared, but', { gold: { columns: { ...GOLD_COLUMNS, slots: ['long', ''] } } }],
    ['gold.areas: .*dokcs does not exist', { gold: { sql: 'from silver.dokcs' } }],
    ['gold.areas, check some: .*"bykes" not found', { gold: { checks } }],
  ])('%s', async (message, mistake) => {
    const wrong = testLake(docks(mistake));
    const file = csv('id,area,bikes', 'a,north,1', 'b,north,2');
    await expect(wrong.import(file)).rejects.toThrow(new RegExp(`^Dataset bikes, table ${message}`));

    const corrected = testLake(docks(), wrong.folder);
    await corrected.import(file);
    expect(await corrected.rows('from areas')).toEqual([{ area: 'north', bikes: 3 }]);
  });
});

it('names a misspelt column that no file has', async () => {
  const lake = testLake(docks({ silver: { columns: { ...COLUMNS, slotz: ['integer', ''] } } }));
  await expect(lake.import(csv('id,area,bikes,slots', 'a,north,1,2'))).rejects.toThrow(
    /docks\.csv .*silver\.docks.*slotz/,
  );
});
