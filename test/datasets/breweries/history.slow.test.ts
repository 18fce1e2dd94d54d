import fc from 'fast-check';
import { expect, it } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { syntheticBrewery } from '../../support/brewery-server.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';

const TIMES = [1, 2, 3, 4, 5].map((month) => `2025-0${month}-01T00:00:00.000Z`);

/** What a brewery looks like in one snapshot. `noise`, `address` and `city` make differences that are not changes. */
const sighting = fc.record({
  type: fc.constantFrom('micro', 'micro', 'micro', 'closed'),
  latitude: fc.constantFrom(37.1234565, 37.1234565, 37.1234565, 37.1234565, 37.2, null),
  noise: fc.constantFrom(0, 1e-13, -1e-13),
  address: fc.constantFrom('1 Beispielstraße', 'Beispielstraße, 1'),
  city: fc.constantFrom('Springfield', 'SPRINGFIELD'),
});
type Timeline = ((typeof sighting extends fc.Arbitrary<infer Value> ? Value : never) | null)[];
const timeline = fc.array(fc.option(sighting, { freq: 4 }), { minLength: TIMES.length, maxLength: TIMES.length });

const usual = { type: 'micro', latitude: 37.2, noise: 0, address: '1 Beispielstraße', city: 'Springfield' } as const;
const LEAVES_AND_RETURNS: Timeline = [usual, usual, null, usual, usual];
const CHANGES_BACK: Timeline = [usual, usual, { ...usual, type: 'closed' }, usual, usual];

/** Walks each timeline in order of time. */
function model(timelines: Timeline[]) {
  const versions: Record<string, any>[] = [];
  const changes: Record<string, any>[] = [];
  for (const [n, sightings] of timelines.entries()) {
    const { id } = syntheticBrewery(n);
    for (const [at, now] of sightings.entries()) {
      const before = sightings[at - 1] ?? null;
      if (now?.type === before?.type && now?.latitude === before?.latitude) continue;
      if (before) versions.at(-1)!.valid_to = TIMES[at];
      if (now) versions.push({ id, brewery_type: now.type, valid_from: TIMES[at], valid_to: null });
      if (at > 0) changes.push({ id, captured_at: TIMES[at], change: !now ? 'left' : before ? 'changed' : 'arrived' });
    }
  }
  return { versions, changes };
}

it('records the same history whatever order the snapshots arrive in', async () => {
  const timelines = fc.array(timeline, { minLength: 150, maxLength: 150 });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
  const lateInTheMiddle: [Timeline[], number[]] = [fc.sample(timelines, { seed: 1, numRuns: 1 })[0]!, [0, 4, 1, 3, 2]];
  await fc.assert(
    fc.asyncProperty(timelines, order, async (random, arrivals) => {
      const all = [LEAVES_AND_RETURNS, CHANGES_BACK, ...random];
      const lake = testLake(breweries({ shrinkLimit: 1 }));
      for (const at of arrivals) {
        const rows = all.flatMap((sightings, n) => {
          const seen = sightings[at];
          if (!seen) return [];
          const latitude = seen.latitude && seen.latitude + seen.noise;
          return syntheticBrewery(n, { brewery_type: seen.type, address_1: seen.address, city: seen.city, latitude });
        });
        await lake.import(temporaryFile('synthetic.json', rows), TIMES[at]);
      }
      expect({
        versions: await lake.rows('select id, brewery_type, valid_from, valid_to from brewery_history order by 1, 3'),
        changes: await lake.rows('select id, captured_at, change from brewery_changes order by 1, 2'),
      }).toEqual(model(all));
    }),
    { seed: 20250726, numRuns: 3, examples: [lateInTheMiddle], endOnFailure: true },
  );
});

it('names the fields that changed', async () => {
  const lake = testLake(breweries());
  const edits = {
    name: { name: 'Synthetic Renamed' },
    'address, city, postal_code, position': { address_2: 'Unit 2', city: 'Joplin', postal_code: null, longitude: -94 },
    'state, country': { state_province: 'Ontario', country: 'Canada' },
    'brewery_type, phone, website_url': { brewery_type: 'closed', phone: '5557009999', website_url: null },
  };
  const snapshot = (edited: boolean) =>
    temporaryFile(
      'synthetic.json',
      Object.values(edits).map((edit, n) => syntheticBrewery(n, edited ? edit : {})),
    );
  await lake.import(snapshot(false), TIMES[0]);
  await lake.import(snapshot(true), TIMES[1]);
  const changes = await lake.rows('select changed_fields from brewery_changes order by id');
  expect(changes.map((row) => row.changed_fields)).toEqual(Object.keys(edits));
});
