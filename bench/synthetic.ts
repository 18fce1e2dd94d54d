import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assetPath } from '../lake/assets.ts';

const PAGE_EVENTS = 20_000;

/** A million events take six years, and the catalogue ends with 2025. */
const GAP_MS = (Date.UTC(2026, 0) - Date.UTC(2020, 0)) / 1_000_000;
const END = Date.UTC(2026, 0);

/** Where the real week's events were, so that made-up ones cluster on land and near borders as real ones do. */
const EPICENTRES: [number, number][] = JSON.parse(
  readFileSync(assetPath('earthquakes-week.json'), 'utf8'),
).features.map((feature: { geometry: { coordinates: number[] } }) => feature.geometry.coordinates);

/** The same numbers from 0 to 1 for the same seed. */
function randomFrom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** The nth synthetic event, counting back from the end of the catalogue, in the shape and size that USGS sends. */
function feature(n: number, time: number, revision: number): string {
  const random = randomFrom(Math.imul(n, 0x2c1b3c6d));
  const round = (value: number, places: number): number => Number(value.toFixed(places));
  const [east, north] = EPICENTRES[Math.floor(random() * EPICENTRES.length)] as [number, number];
  const anywhere = random() < 0.1;
  const longitude = anywhere ? random() * 360 - 180 : ((east + random() + 539.5) % 360) - 180;
  const latitude = anywhere ? random() * 140 - 70 : north + random() - 0.5;
  const mag = round(Math.min(-1.3 * Math.log(1 - random()) + 0.2, 8.5) + revision / 10, 2);
  const code = (Math.imul(n + 1, 0x2545f491) >>> 0).toString(36).padStart(8, '0');
  const place = `${Math.ceil(random() * 90)} km NNE of Synthetic ${Math.floor(random() * 3000)}`;
  return JSON.stringify({
    type: 'Feature',
    properties: {
      mag,
      place,
      time,
      updated: time + Math.floor(random() * 3e9) + revision * 4e9,
      tz: null,
      url: `https://synthetic.example/earthquakes/eventpage/xx${code}`,
      detail: `https://synthetic.example/query?eventid=xx${code}&format=geojson`,
      ...{ felt: null, cdi: null, mmi: null, alert: null, status: 'reviewed', tsunami: 0 },
      sig: Math.round((mag * mag * 100) / 6.5),
      net: 'xx',
      code,
      ids: random() < 0.1 ? `,yy${code},xx${code},` : `,xx${code},`,
      ...{ sources: ',xx,', types: ',origin,phase-data,', nst: Math.ceil(random() * 80), dmin: round(random(), 4) },
      ...{ rms: round(random(), 2), gap: Math.ceil(random() * 300), magType: 'ml', type: 'earthquake' },
      title: `M ${mag.toFixed(1)} - ${place}`,
    },
    geometry: { type: 'Point', coordinates: [round(longitude, 4), round(latitude, 4), round(random() * 60, 2)] },
    id: `xx${code}`,
  });
}

const timeOf = (n: number): number => Math.floor(END - (n + 0.5) * GAP_MS);

function collection(features: readonly string[], generated: number): string {
  const metadata = JSON.stringify({ generated, title: 'Synthetic earthquakes', count: features.length });
  return `{"type":"FeatureCollection","metadata":${metadata},"features":[${features.join(',\n')}]}`;
}

/** Page 0 is the newest, so the first 50 pages of five million events are the million. */
export function writePages(folder: string, from: number, to: number, shape?: 'array'): void {
  mkdirSync(folder);
  for (let page = from / PAGE_EVENTS; page < to / PAGE_EVENTS; page++) {
    const numbers = Array.from({ length: PAGE_EVENTS }, (_, index) => page * PAGE_EVENTS + index);
    const features = numbers.map((n) => feature(n, timeOf(n), 0));
    const text = shape === 'array' ? `[${features.join(',\n')}]` : collection(features, Date.UTC(2026, 2));
    // Flushed now, or the disk would still be busy with them while the first import is timed.
    writeFileSync(join(folder, `synthetic-${String(page).padStart(3, '0')}.json`), text, { flush: true });
  }
}

/** One day in the catalogue's last year: 270 new events, and revisions of 30 from all over that year. */
export function syntheticDay(): string {
  const late = Array.from({ length: 270 }, (_, index) =>
    feature(1e7 + index, Date.UTC(2025, 11, 30) + index * 320_000, 0),
  );
  const revised = Array.from({ length: 30 }, (_, index) => feature(index * 5000, timeOf(index * 5000), 1));
  return collection([...late, ...revised], Date.UTC(2026, 5));
}
