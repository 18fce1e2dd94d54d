import type { Trino, TrinoResult } from '../../scripts/emulators/trino.ts';
import { startStandIn } from '../support/stand-in.ts';

/** The three calls of Athena's API that a query takes, answered by Trino. MiniStack's own ignore the Delta log. */
export function startAthena(trino: Trino) {
  const outcomes: (TrinoResult | Error)[] = [];
  const row = (values: readonly unknown[]) => ({
    Data: values.map((value) => (value === null ? {} : { VarCharValue: String(value) })),
  });

  const actions: Record<string, (request: any) => Promise<object> | object> = {
    async StartQueryExecution({ QueryString, QueryExecutionContext }) {
      const outcome = await trino.query(QueryString, QueryExecutionContext.Database).catch((error: Error) => error);
      return { QueryExecutionId: String(outcomes.push(outcome) - 1) };
    },
    GetQueryExecution({ QueryExecutionId }) {
      const outcome = outcomes[QueryExecutionId];
      const Status =
        outcome instanceof Error ? { State: 'FAILED', StateChangeReason: outcome.message } : { State: 'SUCCEEDED' };
      return { QueryExecution: { StatementType: 'DML', Status } };
    },
    GetQueryResults({ QueryExecutionId }) {
      const { columns, rows } = outcomes[QueryExecutionId] as TrinoResult;
      const ColumnInfo = columns.map(({ name, type }) => ({ Name: name, Type: type }));
      return {
        ResultSet: { ResultSetMetadata: { ColumnInfo }, Rows: [columns.map(({ name }) => name), ...rows].map(row) },
      };
    },
  };
  return startStandIn(async ({ headers, body }) => ({
    body: await actions[String(headers['x-amz-target']).replace('AmazonAthena.', '')]!(JSON.parse(body)),
  }));
}
