// biome-ignore-all lint/style/noNonNullAssertion: the build keeps every index within its array
import { type Borders, countryAt, indexBorders, type Polygon } from './borders.ts';
import { CELLS, cellOf, cellsOf, centreOf } from './cells.ts';

/** Stands for a cell that a border may cross. */
const DIVIDED = 254;

export interface Countries extends Borders {
  /** The country that holds the whole of each cell. */
  readonly cellCountries: Uint8Array;
}

/** The answer of `countryAt`, which is asked only near a border. */
export function countryOf(countries: Countries, longitude: number, latitude: number): number {
  const country = countries.cellCountries[cellOf(longitude, latitude)]!;
  return country === DIVIDED ? countryAt(countries, longitude, latitude) : country;
}

export function indexCountries(polygons: readonly Polygon[]): Countries {
  const borders = indexBorders(polygons);
  const cellCountries = new Uint8Array(CELLS).map((_, cell) => countryAt(borders, ...centreOf(cell)));
  for (const ring of polygons.flatMap(({ rings }) => rings)) {
    for (const [before, [x, y]] of ring.slice(1).entries()) {
      const [fromX, fromY] = ring[before]!;
      const box = cellsOf(Math.min(x, fromX), Math.min(y, fromY), Math.max(x, fromX), Math.max(y, fromY));
      for (const cell of box) cellCountries[cell] = DIVIDED;
    }
  }
  return { ...borders, cellCountries };
}
