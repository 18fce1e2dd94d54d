import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { featureCollection, syntheticFeature } from '../../support/usgs-server.ts';

const TIME = '2024-06-01T12:00Z';
const LATER = Date.parse('2025-06-01');

/** A synthetic event. `ids` lists its own id first. */
const event = (ids: string, revision: number, more = {}) =>
  syntheticFeature({ id: ids[0]!, ids: `,${[...ids].join(',')},`, time: TIME, updated: LATER + revision, ...more });
const deletion = (ids: string, revision: number, more = {}) => event(ids, revision, { status: 'deleted', ...more });
const capture = (features: unknown[], n: number) =>
  temporaryFile(`synthetic-${n}.json`, featureCollection(features, LATER + (n + 1) * 3600_000));

const STORIES: [string, unknown[][], string[]][] = [
  ['the id changes', [[event('a', 1)], [event('ba', 2)]], ['b']],
  ['the id changes and changes back', [[event('ab', 1)], [event('ba', 2)], [event('ab', 3)]], ['a']],
  ['the id changes twice', [[event('a', 1)], [event('ba', 2)], [event('cb', 3)]], ['c']],
  ['two ids share only an alias', [[event('ax', 1)], [event('bx', 2)]], ['b']],
  ['a merge leaves the survivor older than the other', [[event('a', 1), event('b', 5)], [event('ab', 1)]], ['a']],
  ['a merge is undone', [[event('a', 1), event('b', 1)], [event('ab', 2)], [event('a', 3), event('b', 1)]], ['a', 'b']],
  ['the survivor stops listing an id', [[event('a', 1), event('b', 1)], [event('ab', 2)], [event('a', 3)]], ['a']],
  ['the duplicate is deleted', [[event('a', 1), event('b', 1)], [event('ab', 2)], [deletion('b', 3)]], ['a']],
  ['the duplicate is deleted listing both', [[event('ab', 2)], [deletion('ba', 3)]], ['a']],
  ['an event is deleted', [[event('a', 1), event('b', 1)], [deletion('a', 2)]], ['b']],
  ['it is deleted under its new id', [[event('ab', 1)], [event('ba', 2)], [deletion('b', 3)]], []],
  ['it is deleted under an id never seen live', [[event('a', 1)], [deletion('ba', 2)]], []],
  ['a deletion has no time', [[event('a', 1)], [nowhere(deletion('a', 2))]], []],
  ['a deletion is undone', [[event('a', 1)], [deletion('a', 2)], [event('a', 3)]], ['a']],
  ['it moves years under a new id', [[event('a', 1)], [event('ba', 2, { time: '1969-12-31' })]], ['b']],
];

function nowhere(feature: any) {
  return { ...feature, properties: { ...feature.properties, time: null }, geometry: { coordinates: [0, 0, null] } };
}

describe('one row for each real event', () => {
  it.each(STORIES)('when %s', async (_, captures, live) => {
    const files = captures.map(capture);
    for (const batches of [files, files.toReversed(), [files]]) {
      const lake = testLake(earthquakes());
      for (const batch of batches) await lake.import(batch);
      expect(await lake.row('select coalesce(list(id order by id), []) as live from earthquake_events')).toEqual({
        live,
      });
    }
  });

  it('keeps a deleted event in silver, without inventing a position', async () => {
    const lake = testLake(earthquakes());
    await lake.import([capture([event('a', 1)], 0), capture([nowhere(deletion('a', 2))], 1)]);
    expect(await lake.rows('select id, status, time, longitude, country_code from silver.earthquake_events')).toEqual([
      { id: 'a', status: 'deleted', time: null, longitude: null, country_code: null },
    ]);
  });

  it('gives a tie on updated to the later capture, even against a repeat of the earlier content', async () => {
    const lake = testLake(earthquakes());
    const places = ['First', 'Second', 'First'].map((place, n) => capture([event('a', 1, { place })], n));
    for (const n of [0, 2, 1]) await lake.import(places[n]!);
    expect(await lake.rows('select place_description from earthquake_events')).toEqual([
      { place_description: 'First' },
    ]);
  });

  it('opens only the years that a batch touches', async () => {
    const lake = testLake(earthquakes());
    const years = [2019, 2020, 2021].map((year) => syntheticFeature({ id: `in${year}`, time: `${year}-06-01` }));
    await lake.import(capture(years, 0));
    const untouched = await lake.use(async (open) => {
      const keys = await Promise.all(
        ['silver', 'gold'].map((zone) => open.store.list(`${zone}/earthquake_events/year=2020/`)),
      );
      return keys.flat().filter(({ key }) => key.endsWith('.parquet'));
    });
    expect(untouched).toHaveLength(2);
    for (const { key } of untouched) rmSync(join(lake.folder, key));

    await lake.import(capture([syntheticFeature({ id: 'in2019', time: '2021-01-01', updated: LATER })], 1));
    expect(
      await lake.rows('select year, sum(events) as events from earthquake_daily group by all order by all'),
    ).toEqual([
      { year: 2020, events: 1 },
      { year: 2021, events: 2 },
    ]);
  });

  it('gives the same tables for any order, grouping or repetition of captures', async () => {
    // Each capture holds many independent tangles of four ids, so that one run tries many histories.
    const version = fc.record({
      ids: fc.shuffledSubarray([...'abcd'], { minLength: 1, maxLength: 3 }),
      revision: fc.nat(3),
      year: fc.constantFrom(2023, 2024),
      status: fc.constantFrom('reviewed', 'reviewed', 'automatic', 'deleted'),
      sig: fc.nat(600),
    });
    const tangles = fc.array(fc.array(version, { maxLength: 2 }), { minLength: 60, maxLength: 60 });
    const arrival = fc.shuffledSubarray([0, 1, 2, 3, 1, 2], { minLength: 6 });
    const property = fc.asyncProperty(
      fc.array(tangles, { minLength: 4, maxLength: 4 }),
      arrival,
      async (captures, order) => {
        const files = captures.map((all, n) => {
          const features = all.flatMap((versions, tangle) =>
            versions.map(({ ids, revision, year, ...more }) => {
              const names = ids.map((id) => id + tangle);
              return syntheticFeature({
                id: names[0]!,
                ids: `,${names},`,
                time: `${year}-12-31`,
                updated: LATER + revision,
                ...more,
              });
            }),
          );
          return capture(features, n);
        });
        const [atOnce, oneByOne] = [testLake(earthquakes()), testLake(earthquakes())];
        await atOnce.import(files);
        for (const n of order) await oneByOne.import(files[n]!);
        for (const table of [
          'earthquake_events',
          'earthquake_daily',
          '(select * exclude (ingested_at) from silver.earthquake_events)',
        ]) {
          expect(await oneByOne.rows(`from ${table} order by all`)).toEqual(
            await atOnce.rows(`from ${table} order by all`),
          );
        }
        const shared = `
        select name from (select unnest(string_split(concat_ws(',', id, aliases), ',')) as name from silver.earthquake_events)
        group by name having count(*) > 1`;
        expect(await atOnce.rows(shared)).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 20_210_720, numRuns: 5, endOnFailure: true });
  });
});
