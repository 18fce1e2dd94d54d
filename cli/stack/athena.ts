import { setTimeout as sleep } from 'node:timers/promises';
import {
  AthenaClient,
  GetQueryExecutionCommand,
  GetQueryResultsCommand,
  type GetQueryResultsOutput,
  type QueryExecution,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { glueDatabase } from '../../functions/deployment.ts';
import type { QueryResult } from '../../lake/query/result.ts';
import { LakesmithError } from '../../lake/support/errors.ts';
import { athenaSql } from './athena-sql.ts';
import { isNumeric, localType, typedValue } from './athena-values.ts';
import { explained } from './errors.ts';

export interface AthenaTarget {
  /** The lake's name, which its Glue databases start with. */
  readonly name: string;
  readonly workgroup: string;
}

/** Athena took the query, and then failed it. */
class AthenaError extends LakesmithError {
  override name = 'AthenaError';
}

/** Runs a query to its end, and then fetches its rows a page at a time, as they are read. */
export async function queryAthena(target: AthenaTarget, sql: string, abortSignal: AbortSignal): Promise<QueryResult> {
  const client = new AthenaClient({ maxAttempts: 8 });
  abortSignal.throwIfAborted();
  // Not abortable: without its id, a query that had started could not be stopped.
  const { QueryExecutionId } = await client.send(
    new StartQueryExecutionCommand({
      QueryString: athenaSql(sql, target.name),
      WorkGroup: target.workgroup,
      QueryExecutionContext: { Database: glueDatabase(target.name, 'gold') },
    }),
  );
  const { Status, StatementType } = await untilEnded(client, QueryExecutionId, abortSignal);
  if (Status?.State !== 'SUCCEEDED') {
    throw new AthenaError(`Athena did not finish the query: ${Status?.StateChangeReason ?? Status?.State}`);
  }

  const pageAt = (NextToken?: string): Promise<GetQueryResultsOutput> =>
    explained(() => client.send(new GetQueryResultsCommand({ QueryExecutionId, NextToken }), { abortSignal }));
  const first = await pageAt();
  const columns = first.ResultSet?.ResultSetMetadata?.ColumnInfo ?? [];

  async function* rows(): AsyncIterable<unknown[]> {
    // The first row of a SELECT repeats the columns' names. That of SHOW or DESCRIBE does not.
    let skip = StatementType === 'DML' ? 1 : 0;
    for (let page = first; ; page = await pageAt(page.NextToken)) {
      for (const { Data } of page.ResultSet?.Rows?.slice(skip) ?? []) {
        yield columns.map(({ Type = '' }, at) => typedValue(Type, Data?.[at]?.VarCharValue));
      }
      if (!page.NextToken) return;
      skip = 0;
    }
  }
  return {
    columns: columns.map(({ Name = '', Type = '', Scale }) => ({
      name: Name,
      numeric: isNumeric(Type),
      scale: Type.startsWith('decimal') ? Scale : undefined,
      type: localType(Type, Scale),
    })),
    rows: rows(),
    isPlan: columns.length === 1 && columns[0]?.Name === 'Query Plan',
  };
}

async function untilEnded(
  client: AthenaClient,
  QueryExecutionId: string | undefined,
  abortSignal: AbortSignal,
): Promise<QueryExecution> {
  try {
    for (let wait = 100; ; wait = Math.min(wait * 1.5, 2000)) {
      await sleep(wait, undefined, { signal: abortSignal });
      const { QueryExecution = {} } = await client.send(new GetQueryExecutionCommand({ QueryExecutionId }), {
        abortSignal,
      });
      if (!['QUEUED', 'RUNNING'].includes(QueryExecution.Status?.State ?? '')) return QueryExecution;
    }
  } catch (error) {
    // Athena bills for what it scans, whether or not anyone is waiting.
    await client.send(new StopQueryExecutionCommand({ QueryExecutionId })).catch(() => {});
    throw error;
  }
}
