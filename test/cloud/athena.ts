import type { Trino } from '../../scripts/emulators/trino.ts';
import { type Reply, startStandIn } from '../support/stand-in.ts';
import { type Outcome, runAsAthena } from './athena-statements.ts';

export interface Query {
  readonly id: string;
  readonly sql: string;
  readonly workgroup: string;
  state: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';
  reason?: string;
  outcome?: Outcome;
  readonly stop: AbortController;
}

export type Athena = Awaited<ReturnType<typeof startAthena>>;

const PAGE_ROWS = 1000;

class InvalidRequest extends Error {}

/**
 * The four calls of Athena's API that a query takes, answered by Trino, which may start later. MiniStack's own ignore
 * the Delta log. Neither the caller's IAM policy nor the workgroup's settings are looked at.
 */
export async function startAthena(trino: () => Trino) {
  const queries: Query[] = [];
  const byToken = new Map<string, { query: Query; request: string }>();
  const holds: { pattern: RegExp; action(query: Query): unknown }[] = [];

  async function run(query: Query, database: string | undefined) {
    let ending: Partial<Query>;
    try {
      const at = holds.findIndex(({ pattern }) => pattern.test(query.sql));
      if (at >= 0) await holds.splice(at, 1)[0]!.action(query);
      query.stop.signal.throwIfAborted();
      ending = { state: 'SUCCEEDED', outcome: await runAsAthena(trino(), query.sql, database, query.stop.signal) };
    } catch (error) {
      ending = { state: 'FAILED', reason: (error as Error).message };
    }
    if (query.state === 'RUNNING') Object.assign(query, ending);
  }

  function find(id: string) {
    const query = queries.find((one) => one.id === id);
    if (!query) throw new InvalidRequest(`QueryExecution ${id} was not found`);
    return query;
  }

  const actions: Record<string, (request: any) => object> = {
    StartQueryExecution({ ClientRequestToken: token = '', QueryString: sql, WorkGroup: workgroup, ...rest }) {
      if (token.length < 32 || token.length > 128) throw new InvalidRequest('A token has 32 to 128 characters');
      const request = JSON.stringify([sql, workgroup, rest]);
      const earlier = byToken.get(token);
      if (earlier && earlier.request !== request) throw new InvalidRequest('Idempotent parameters do not match');
      if (earlier) return { QueryExecutionId: earlier.query.id };

      const query: Query = { id: crypto.randomUUID(), sql, workgroup, state: 'RUNNING', stop: new AbortController() };
      queries.push(query);
      byToken.set(token, { query, request });
      void run(query, rest.QueryExecutionContext?.Database);
      return { QueryExecutionId: query.id };
    },
    GetQueryExecution({ QueryExecutionId }) {
      const { sql, workgroup, state, reason } = find(QueryExecutionId);
      const Status = { State: state, StateChangeReason: reason };
      return { QueryExecution: { QueryExecutionId, Query: sql, WorkGroup: workgroup, StatementType: 'DML', Status } };
    },
    StopQueryExecution({ QueryExecutionId }) {
      const query = find(QueryExecutionId);
      if (query.state === 'RUNNING') query.state = 'CANCELLED';
      query.stop.abort();
      return {};
    },
    GetQueryResults({ QueryExecutionId, NextToken = 0, MaxResults = PAGE_ROWS }) {
      const { outcome, state } = find(QueryExecutionId);
      if (!outcome) throw new InvalidRequest(`The query has no results. Its state is ${state}`);
      const { columns, rows, written } = outcome;
      const all = written === undefined ? [columns.map(({ name }) => name), ...rows] : [];
      const end = Number(NextToken) + MaxResults;
      const Rows = all.slice(Number(NextToken), end).map((values) => ({
        Data: values.map((value) => (value === null ? {} : { VarCharValue: String(value) })),
      }));
      const ColumnInfo = columns.map(({ name, type }) => ({ Name: name, Type: type }));
      return {
        ResultSet: { ResultSetMetadata: { ColumnInfo }, Rows },
        UpdateCount: written ?? 0,
        NextToken: end < all.length ? String(end) : undefined,
      };
    },
  };

  const server = await startStandIn(({ headers, body }): Reply => {
    const name = String(headers['x-amz-target']).replace('AmazonAthena.', '');
    try {
      if (!actions[name]) throw new InvalidRequest(`The stand-in for Athena has no ${name}`);
      return { body: actions[name](JSON.parse(body)) };
    } catch (error) {
      if (!(error instanceof InvalidRequest)) throw error;
      return { status: 400, body: { __type: 'InvalidRequestException', Message: error.message } };
    }
  });
  return {
    ...server,
    /** For the command line, and as the setting `environment` for a stack's functions. */
    env: { AWS_ENDPOINT_URL_ATHENA: server.url },
    /** Every query that was started, in order. */
    queries,
    /** Keeps the next query that matches RUNNING, and unread, until `action` ends. If that throws, the query fails. */
    during: (pattern: RegExp, action: (query: Query) => unknown) => void holds.push({ pattern, action }),
  };
}
