// biome-ignore-all lint/style/noNonNullAssertion: the build keeps every index within its array
import { CELL_DIAGONAL, CELLS, cellOf, centreOf } from './cells.ts';
import { FIRST_LEAF, type Places, RADIANS } from './places.ts';

const EARTH_RADIUS_KM = 6371.0088;

/** A cell gets a shortlist after this many searches, which is about what making one costs. */
const BUSY = 4;

/** Finds the nearest place. The answer is left in its fields, so that millions of searches allocate nothing. */
export class PlaceFinder {
  private place = 0;
  /** The square of the chord to `place`. */
  private best = 0.5;
  private x = 0.5;
  private y = 0.5;
  private z = 0.5;
  private readonly visits = new Uint8Array(CELLS);
  /** For each busy cell, the places that may be nearest to some point in it. */
  private readonly shortlists = new Map<number, number[]>();
  private readonly text: Buffer;
  private readonly decoded: (string | undefined)[];

  constructor(private readonly places: Places) {
    this.text = Buffer.from(places.names.buffer, places.names.byteOffset, places.names.length);
    this.decoded = new Array(places.placeCountries.length);
  }

  find(longitude: number, latitude: number): void {
    const shortlist = this.shortlistFor(cellOf(longitude, latitude));
    this.aim(longitude, latitude);
    if (!shortlist || !this.choose(shortlist)) this.searchAll();
  }

  get name(): string {
    const { place, decoded } = this;
    decoded[place] ??= this.text.toString('utf8', this.places.nameStarts[place], this.places.nameStarts[place + 1]);
    return decoded[place];
  }

  get country(): number {
    return this.places.placeCountries[this.place]!;
  }

  get kilometres(): number {
    return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(this.best) / 2);
  }

  private aim(longitude: number, latitude: number): void {
    const across = Math.cos(latitude * RADIANS);
    this.x = across * Math.cos(longitude * RADIANS);
    this.y = across * Math.sin(longitude * RADIANS);
    this.z = Math.sin(latitude * RADIANS);
  }

  private shortlistFor(cell: number): number[] | undefined {
    if (this.visits[cell] === BUSY) return this.shortlists.get(cell);
    if (++this.visits[cell]! < BUSY) return undefined;
    this.aim(...centreOf(cell));
    this.searchAll();
    // A point is at most half a diagonal from the centre, so its nearest place is at most a whole one beyond the centre's.
    const reach = (Math.sqrt(this.best) + CELL_DIAGONAL) ** 2;
    this.shortlists.set(cell, this.within(reach, 1, 0, this.places.placeCountries.length, []));
    return undefined;
  }

  /** Returns false at a tie, which is left to the tree, so that an answer never depends on what was asked before. */
  private choose(shortlist: readonly number[]): boolean {
    let best = Number.POSITIVE_INFINITY;
    let isTied = false;
    for (let at = 0; at < shortlist.length; at++) {
      const squared = this.toPlace(shortlist[at]!);
      if (squared > best) continue;
      isTied = squared === best;
      best = squared;
      this.place = shortlist[at]!;
    }
    this.best = best;
    return !isTied;
  }

  /** Adds a node's places to `found`, if the square of the chord to them is no more than `reach`. */
  private within(reach: number, node: number, start: number, end: number, found: number[]): number[] {
    if (this.toBox(node) > reach) return found;
    if (node < FIRST_LEAF) {
      const middle = (start + end) >> 1;
      return this.within(reach, 2 * node + 1, middle, end, this.within(reach, 2 * node, start, middle, found));
    }
    for (let place = start; place < end; place++) if (this.toPlace(place) <= reach) found.push(place);
    return found;
  }

  private searchAll(): void {
    this.best = Number.POSITIVE_INFINITY;
    this.search(1, 0, this.places.placeCountries.length);
  }

  private search(node: number, start: number, end: number): void {
    if (node >= FIRST_LEAF) {
      this.scan(start, end);
      return;
    }
    const middle = (start + end) >> 1;
    const toLeft = this.toBox(2 * node);
    const toRight = this.toBox(2 * node + 1);
    const leftFirst = toLeft <= toRight;
    if (leftFirst && toLeft < this.best) this.search(2 * node, start, middle);
    if (toRight < this.best) this.search(2 * node + 1, middle, end);
    if (!leftFirst && toLeft < this.best) this.search(2 * node, start, middle);
  }

  private scan(start: number, end: number): void {
    for (let place = start; place < end; place++) {
      const squared = this.toPlace(place);
      if (squared < this.best) {
        this.best = squared;
        this.place = place;
      }
    }
  }

  private toPlace(place: number): number {
    const { vectors } = this.places;
    const dx = vectors[3 * place]! - this.x;
    const dy = vectors[3 * place + 1]! - this.y;
    const dz = vectors[3 * place + 2]! - this.z;
    return dx * dx + dy * dy + dz * dz;
  }

  private toBox(node: number): number {
    const { boxes } = this.places;
    const at = 6 * node;
    const dx = gap(boxes[at]!, boxes[at + 1]!, this.x);
    const dy = gap(boxes[at + 2]!, boxes[at + 3]!, this.y);
    const dz = gap(boxes[at + 4]!, boxes[at + 5]!, this.z);
    return dx * dx + dy * dy + dz * dz;
  }
}

/** How far a value lies outside a range. It has no branch, since the processor could not predict one. */
function gap(least: number, greatest: number, value: number): number {
  return (Math.abs(value - least) + Math.abs(value - greatest) - (greatest - least)) / 2;
}
