/**
 * A query's answer, streamed. Values are as JSON holds them: numbers, booleans, null, dates as `YYYY-MM-DD` and times
 * in ISO 8601 UTC. An integer too large for a number is a `bigint`, and such a decimal is `Digits`.
 */
export interface QueryResult {
  /** `scale` is how many digits a decimal has after its point. */
  readonly columns: readonly { readonly name: string; readonly numeric: boolean; readonly scale?: number }[];
  readonly rows: AsyncIterable<unknown[]>;
}
