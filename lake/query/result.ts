/**
 * A query's answer, streamed. Values are as JSON holds them: numbers, booleans, null, dates as `YYYY-MM-DD` and times
 * in ISO 8601 UTC. An integer too large for a number is a `bigint`, and such a decimal is `Digits`.
 */
export interface QueryResult {
  readonly columns: readonly ResultColumn[];
  readonly rows: AsyncIterable<unknown[]>;
  /** Set for an EXPLAIN, whose last column is text that must keep its lines. */
  readonly isPlan?: boolean;
}

export interface ResultColumn {
  readonly name: string;
  readonly numeric: boolean;
  /** How many digits a decimal has after its point. */
  readonly scale?: number;
  /** In a result from another engine: the DuckDB type that holds its values. */
  readonly type?: string;
}
