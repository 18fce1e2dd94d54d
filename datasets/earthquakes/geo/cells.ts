/** A grid over the globe. Earthquakes cluster, so what is known of a cell answers for most of them. */
const CELLS_A_DEGREE = 4;

/** One more column and row than the globe needs, for longitude 180 and latitude 90. */
const COLUMNS = 360 * CELLS_A_DEGREE + 1;
export const CELLS = COLUMNS * (180 * CELLS_A_DEGREE + 1);

/** No two points of a cell are further apart than this, in radians. */
export const CELL_DIAGONAL = (Math.SQRT2 * Math.PI) / 180 / CELLS_A_DEGREE;

export function cellOf(longitude: number, latitude: number): number {
  return Math.floor((latitude + 90) * CELLS_A_DEGREE) * COLUMNS + Math.floor((longitude + 180) * CELLS_A_DEGREE);
}

export function centreOf(cell: number): [longitude: number, latitude: number] {
  return [((cell % COLUMNS) + 0.5) / CELLS_A_DEGREE - 180, (Math.floor(cell / COLUMNS) + 0.5) / CELLS_A_DEGREE - 90];
}

/** The cells that a box reaches into or touches. */
export function* cellsOf(west: number, south: number, east: number, north: number): Iterable<number> {
  const hair = 1e-9;
  const first = cellOf(Math.max(west - hair, -180), Math.max(south - hair, -90));
  const last = cellOf(east + hair, north + hair);
  const width = (last - first) % COLUMNS;
  for (let row = first; row <= last; row += COLUMNS) for (let cell = row; cell <= row + width; cell++) yield cell;
}
