import type { Columns } from '../../lake/sql/schema.ts';

export const MOST_ROWS = 1000;
export const MOST_POINTS = 800;
export const MOST_BARS = 10;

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
  /** The columns that the two charts group by. */
  readonly time?: string;
  readonly label?: string;
}
