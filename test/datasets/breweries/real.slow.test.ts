import { expect, it } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { testLake } from '../../support/lake.ts';
import { describeWithRealData, realFile } from '../../support/real-data.ts';

const SNAPSHOTS = [
  { path: 'breweries/crawl-2025-07-26', asOf: '2025-07-26', kept: 8001, quarantined: 407 },
  { path: 'breweries/breweries.2026-05-29.json', asOf: '2026-05-29', kept: 10_600, quarantined: 430 },
  { path: 'breweries/breweries.2026-08-02.csv', asOf: '2026-08-02', kept: 11_351, quarantined: 471 },
] as const;
const PAGE = realFile('breweries/page1.2024-11-16.string-coords.json');

describeWithRealData('real brewery snapshots', () => {
  it('gives the known counts and changes, and the same history when the middle one comes last', async () => {
    const dataset = breweries();
    const lake = testLake(dataset);
    const saved = (name: string) => lake.rows(dataset.queries![name]!.sql);
    for (const { path, asOf, kept, quarantined } of SNAPSHOTS) {
      expect((await lake.import(realFile(path), asOf)).rows).toMatchObject({ kept, quarantined });
      const totals = await lake.row(`select
        (select count(*) from silver.breweries) as silver,
        (select sum(brewery_count) from brewery_directory) as directory,
        (select sum(brewery_count) from brewery_counts) as counts`);
      expect(totals).toEqual({ silver: kept, directory: kept, counts: kept });
    }
    const missouri = (await saved('breweries_by_state')).filter(({ state }) => /^missouri$/i.test(state));
    expect(missouri).toEqual([{ state: 'Missouri', country: 'United States', breweries: 141 }]);
    const [latest] = await saved('breweries_changes_between_snapshots');
    expect(latest).toMatchObject({ arrivals: 769, departures: 18, type_changes: 7 });
    // Some 1,400 more have only their house number moved.
    expect(latest!.changes).toBeLessThan(100);
    await expect(lake.import(PAGE, '2026-09-01')).rejects.toThrow(/lacks .* of the 11,351 rows/);

    const late = testLake(dataset);
    for (const { path, asOf } of [SNAPSHOTS[2], SNAPSHOTS[0], SNAPSHOTS[1]]) await late.import(realFile(path), asOf);
    const digest = 'select count(*) as versions, sum(hash(version))::varchar as hash from brewery_history as version';
    expect(await late.row(digest)).toEqual(await lake.row(digest));
  });

  it('reads the 2024 page, whose coordinates are strings', async () => {
    const lake = testLake(breweries());
    await lake.import(PAGE);
    expect(await lake.row(`from silver.breweries where name = '(405) Brewing Co'`)).toMatchObject({
      state: 'Oklahoma',
      longitude: -97.46818222,
      latitude: 35.25738891,
    });
  });
});
