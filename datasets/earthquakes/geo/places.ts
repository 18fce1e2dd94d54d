// biome-ignore-all lint/style/noNonNullAssertion: the build keeps every index within its array
import { startsOf } from './borders.ts';

export const RADIANS = Math.PI / 180;

/** Nodes from this number up are leaves, of about 16 places each. */
export const FIRST_LEAF = 2 ** 13;

export interface Place {
  readonly name: string;
  readonly country: number;
  readonly longitude: number;
  readonly latitude: number;
}

/**
 * A k-d tree of unit vectors, which have no seam at 180° or the poles, and whose straight-line order is the great
 * circle's. Node 1 holds every place, and node n gives the halves of its run of places to nodes 2n and 2n + 1.
 */
export interface Places {
  /** Each place's x, y and z, good to a metre. */
  readonly vectors: Float32Array;
  /** Each node's least and greatest x, y and z. In mid-ocean, boxes rule out far more than splitting planes do. */
  readonly boxes: Float32Array;
  readonly placeCountries: Uint8Array;
  readonly nameStarts: Uint32Array;
  /** UTF-8. */
  readonly names: Uint8Array;
}

export function indexPlaces(places: readonly Place[]): Places {
  const boxes = new Float32Array(6 * 2 * FIRST_LEAF);
  const arrange = (node: number, run: Located[]): Located[] => {
    const spans = [0, 1, 2].map((axis) => {
      const least = run.reduce((value, { vector }) => Math.min(value, vector[axis]!), 1);
      const greatest = run.reduce((value, { vector }) => Math.max(value, vector[axis]!), -1);
      boxes.set([least, greatest], 6 * node + 2 * axis);
      return greatest - least;
    });
    if (node >= FIRST_LEAF) return run;
    const widest = spans.indexOf(Math.max(...spans));
    run.sort((one, other) => one.vector[widest]! - other.vector[widest]!);
    const half = run.length >> 1;
    return arrange(2 * node, run.slice(0, half)).concat(arrange(2 * node + 1, run.slice(half)));
  };
  const ordered = arrange(1, places.map(locate));
  return {
    vectors: Float32Array.from(ordered.flatMap(({ vector }) => vector)),
    boxes,
    placeCountries: Uint8Array.from(ordered, ({ country }) => country),
    nameStarts: startsOf(ordered.map(({ name }) => Buffer.byteLength(name))),
    names: new TextEncoder().encode(ordered.map(({ name }) => name).join('')),
  };
}

type Located = Pick<Place, 'name' | 'country'> & { readonly vector: number[] };

function locate({ name, country, longitude, latitude }: Place): Located {
  const [east, north] = [longitude * RADIANS, latitude * RADIANS];
  const vector = [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  return { name, country, vector: vector.map(Math.fround) };
}
