/** A dataset's own dashboard page: the data that it carries, and the script that draws it. */
export interface DashboardPage {
  /**
   * Queries by name, whose results go into the page. They name this dataset's tables with their zone, as `gold.x`, and
   * only the tables that they name are read. Give times as `epoch_ms(…)`. Rows may arrive in any order.
   * @param rowsIn the size of a table, such as `gold.x`, so that a large lake can be read from a summary
   */
  data(rowsIn: (table: string) => number): Readonly<Record<string, string>>;
  /**
   * For tables that keep growing, as `{ 'gold.x': 10_000 }`: the queries see the greatest partitions, and only as many
   * as it takes to hold this many rows.
   * @default every partition
   */
  readonly enoughRows?: Readonly<Record<string, number>>;
  /**
   * What draws the page: `pageScript('./page.ts')`, or a function that gives JavaScript for the browser, which finds
   * the parts of `lakesmith/dashboard` in the global `lakesmith`.
   */
  script(): string | Promise<string>;
}
