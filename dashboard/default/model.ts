import type { Columns } from '../../lake/sql/schema.ts';

export const MOST_ROWS = 1000;
export const MOST_POINTS = 800;
export const MOST_BARS = 10;
export const MOST_LINES = 5;

/** How the default page shows one table. */
export interface TablePlan {
  readonly table: string;
  readonly description: string;
  readonly columns: Columns;
  readonly key: readonly string[];
  readonly rows: number;
  /** The column that the charts add up or average. Without one, they count rows. */
  readonly measure?: string;
  readonly aggregate: 'sum' | 'avg' | 'count';
  /** A date, a time or a whole-number year. */
  readonly time?: string;
  /** The columns that give each bar. */
  readonly groups: readonly string[];
  /** A column that names a group better than its key does. */
  readonly named?: string;
  /** Whether each group is a series of levels. Those get a line each, and their bars show the latest time alone. */
  readonly hasLines: boolean;
}

/** A point of a line, or a bar. */
export interface Figure {
  /** The values of the plan's `groups`. */
  readonly parts: readonly (string | null)[];
  readonly name: string | null;
  readonly time: number;
  readonly value: number | null;
  /** How many rows went into it, and how many groups there are in all. */
  readonly rows: number;
  readonly groups: number;
}
