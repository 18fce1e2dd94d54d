import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { rebuildDataset } from '../../../functions/pipeline.ts';
import { syntheticBreweries, syntheticBrewery } from '../../support/brewery-server.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';

const file = (rows: unknown[]) => temporaryFile('synthetic.json', rows);
const names = (rows: Record<string, any>[]) => rows.map((row) => row.name);

describe('cleaning breweries', () => {
  it('trims text, takes blank for missing, drops duplicates and hashes the phone', async () => {
    const lake = testLake(breweries());
    const untidy = syntheticBrewery(1, {
      name: ' Synthetic Ales\t',
      brewery_type: 'Micro',
      country: ' United States',
      postal_code: '01234',
      phone: ' +1 555 700 0001 ',
      website_url: '  ',
      longitude: '-93.5',
      latitude: '',
    });
    const run = await lake.import(file([untidy, untidy]));
    expect(run.rows).toMatchObject({ read: 2, kept: 1, superseded: 1, quarantined: 0 });
    expect(await lake.rows('from silver.breweries')).toMatchObject([
      {
        name: 'Synthetic Ales',
        brewery_type: 'micro',
        country: 'United States',
        postal_code: '01234',
        phone_hash: createHash('sha256').update('+1 555 700 0001').digest('hex'),
        website_url: null,
        longitude: -93.5,
        latitude: null,
      },
    ]);
  });

  it('counts a position far outside the stated country, and keeps it as it was given', async () => {
    const lake = testLake(breweries());
    const cases = [
      { name: 'Berlin', country: 'Germany', longitude: 13.4, latitude: 52.5 },
      { name: 'swapped', country: 'Germany', longitude: 52.5, latitude: 13.4 },
      { name: 'Honolulu', country: 'United States', longitude: -157.9, latitude: 21.3 },
      { name: 'no minus', country: 'United States', longitude: 93.3, latitude: 45 },
      { name: 'Antarctica', country: 'United States', longitude: 40, latitude: -80 },
      { name: 'Glasgow', country: 'Scotland', longitude: -4.3, latitude: 55.9 },
      { name: 'unknown country', country: 'Atlantis', longitude: -30, latitude: 30 },
      { name: 'no position', country: 'Germany', longitude: null, latitude: null },
    ];
    await lake.import(file(cases.map((fields, n) => syntheticBrewery(n, fields))));
    expect(await lake.rows('select name, longitude from brewery_list where is_misplaced order by 2')).toEqual([
      { name: 'Antarctica', longitude: 40 },
      { name: 'swapped', longitude: 52.5 },
      { name: 'no minus', longitude: 93.3 },
    ]);
    expect(await lake.row(`from ops.checks where rule = 'position_in_country'`)).toMatchObject({ failed_rows: 3 });
  });

  it('quarantines what breaks a rule, repairs no postal code, and nulls an impossible position', async () => {
    const lake = testLake(breweries({ quarantineLimit: 1 }));
    const goodCodes = ['12345', '12345-6789', '12345-', null];
    const badCodes = ['1234', '123456789', '12345-678', '12345 6789', 'MO 12345'];
    const cases = [
      ...[...goodCodes, ...badCodes].map((code) => ({ name: `code ${code}`, postal_code: code })),
      { name: 'lower-case country', country: ' united states', postal_code: '123' },
      { name: 'abroad', country: 'Ireland', postal_code: 'T12 X7', longitude: -8.5, latitude: 51.9 },
      { name: 'no id', id: ' ' },
      { name: 'no contact', phone: '', website_url: null },
      { name: 'no phone', phone: null },
      { name: 'swapped', longitude: 1.3, latitude: 103.9 },
    ];
    const run = await lake.import(file(cases.map((fields, n) => syntheticBrewery(n, fields))));

    const quarantined = await lake.rows(`select rule, record ->> 'name' as name from ops.quarantine`);
    expect(Object.fromEntries(quarantined.map(({ name, rule }) => [name, rule]))).toEqual({
      ...Object.fromEntries(badCodes.map((code) => [`code ${code}`, 'valid_us_postal_code'])),
      'lower-case country': 'valid_us_postal_code',
      'no id': 'has_id',
      'no contact': 'has_contact',
    });
    const kept = await lake.rows('from silver.breweries order by id');
    expect(kept.map((row) => row.postal_code)).toEqual([...goodCodes, 'T12 X7', '65801', '65801']);
    expect(kept.at(-1)).toMatchObject({ name: 'swapped', longitude: null, latitude: null });
    expect(run.warnings).toEqual([expect.stringContaining('1 row broke the rule possible_position')]);
  });

  it('sees no change when a snapshot comes again as a spreadsheet saves it', async () => {
    const lake = testLake(breweries());
    const row = syntheticBrewery(1, { name: 'Synthetic Bräu', postal_code: '01234', phone: '05557000001' });
    await lake.import(file([row]), '2025-01-01');
    const cells = Object.values(row).map((value) => (typeof value === 'number' ? `${value}`.replace('.', ',') : value));
    const lines = ['Synthetic list', Object.keys(row).join(';').toUpperCase(), cells.join(';'), ''];
    await lake.import(temporaryFile('synthetic.csv', Buffer.from(lines.join('\r\n'), 'latin1')), '2025-01-02');
    expect(await lake.rows('from brewery_snapshots')).toHaveLength(2);
    expect(await lake.rows('from brewery_history')).toMatchObject([{ postal_code: '01234', valid_to: null }]);
  });

  it('folds places that differ only in case into the most common spelling', async () => {
    const lake = testLake(breweries());
    const places = [
      ...Array(2).fill(['Australia', 'NSW', 'Orange']),
      ['AUSTRALIA', 'Nsw', 'orange'],
      ['South Africa', 'KwaZulu-Natal', 'DURBAN'],
      ['South Africa', 'KwaZulu-Natal', 'durban'],
      ['South Africa', 'Kwazulu-natal', 'Durban'],
      [null, null, null],
    ];
    const rows = places.map(([country, state_province, city], n) =>
      syntheticBrewery(n, { name: 'Synthetic', country, state_province, city }),
    );
    await lake.import(file(rows));
    expect(await lake.rows('select country, state, city, brewery_count from brewery_directory order by 1')).toEqual([
      { country: 'Australia', state: 'NSW', city: 'Orange', brewery_count: 3 },
      { country: 'South Africa', state: 'KwaZulu-Natal', city: 'Durban', brewery_count: 3 },
      { country: null, state: null, city: null, brewery_count: 1 },
    ]);
  });
});

describe('the gates on a snapshot', () => {
  const withoutContact = (count: number) =>
    file(syntheticBreweries(20).map((row, n) => (n < count ? { ...row, phone: null, website_url: null } : row)));

  it('fails above 10% quarantined, and at 10% takes the quarantined breweries out of silver', async () => {
    const lake = testLake(breweries());
    await lake.import(withoutContact(0), '2025-01-01');
    await expect(lake.import(withoutContact(3), '2025-01-02')).rejects.toThrow(/3 rows of 20.*limit of 10%/);
    expect(await lake.rows('from brewery_list')).toHaveLength(20);
    await lake.import(withoutContact(2), '2025-01-03');
    expect(await lake.rows('from silver.breweries')).toHaveLength(18);
    expect(names(await lake.rows(`from brewery_changes where change = 'left' order by id`))).toEqual([
      'Synthetic Brewery 0',
      'Synthetic Brewery 1',
    ]);
  });

  it('fails a snapshot that lacks more than 10% of the one before, unless the config allows it', async () => {
    const lake = testLake(breweries());
    await lake.import(file(syntheticBreweries(20)), '2025-01-01');
    await expect(lake.import(file(syntheticBreweries(17)), '2025-01-02')).rejects.toThrow('lacks 3 of the 20 rows');
    await testLake(breweries({ shrinkLimit: 0.2 }), lake.folder).import(file(syntheticBreweries(17)), '2025-01-02');
    expect(await lake.rows('from brewery_list')).toHaveLength(17);
  });

  it('lets the config change the severity of a rule', async () => {
    const lake = testLake(breweries({ severities: { has_contact: 'warn' } }));
    const run = await lake.import(withoutContact(5));
    expect(run.rows.kept).toBe(20);
    expect(run.warnings).toEqual([expect.stringContaining('5 rows broke the rule has_contact')]);
  });
});

it('rebuilds the same gold from bronze, with the same loaded_at', async () => {
  const dataset = breweries();
  const lake = testLake(dataset);
  await lake.import(file(syntheticBreweries(20, 1)), '2025-02-01');
  await lake.import(file(syntheticBreweries(20)), '2025-01-01');
  const gold = async () => {
    const tables = [];
    for (const { name } of dataset.gold) tables.push(await lake.rows(`from gold.${name} order by all`));
    return tables;
  };
  const before = await gold();
  await lake.use((opened) => rebuildDataset(opened, dataset));
  expect(await gold()).toEqual(before);
  expect(await lake.rows('select distinct loaded_at as landed from brewery_directory')).toEqual(
    await lake.rows('select distinct ingested_at as landed from silver.breweries'),
  );
});
