import { afterEach, describe, expect, it, vi } from 'vitest';
import { athenaSql } from '../../cli/stack/athena-sql.ts';
import { explainAwsError } from '../../cli/stack/errors.ts';
import { connectStack } from '../../cli/stack/index.ts';
import { type Actions, startAws } from '../support/aws-stand-in.ts';
import type { Reply, StandIn } from '../support/stand-in.ts';

afterEach(() => vi.unstubAllEnvs());

let aws: StandIn | undefined;

async function connect(actions: Actions, signal = new AbortController().signal, stack?: Reply) {
  aws = await startAws(actions, { stack });
  return connectStack('Team', signal);
}

const refusal = (code: string, message: string) => ({
  status: 400,
  body: `<ErrorResponse><Error><Type>Sender</Type><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`,
});

describe('gives a one-line remedy for', () => {
  const withoutProfiles = () => {
    for (const name of ['AWS_CONFIG_FILE', 'AWS_SHARED_CREDENTIALS_FILE']) vi.stubEnv(name, '/nonexistent');
    const others = Object.keys(process.env).filter((name) =>
      /^AWS_(PROFILE|DEFAULT_REGION|CONTAINER_|WEB_IDENTITY)/.test(name),
    );
    for (const name of others) vi.stubEnv(name, undefined);
  };

  it('a missing stack', () =>
    expect(connect({}, undefined, refusal('ValidationError', 'Stack with id Team does not exist'))).rejects.toThrow(
      'There is no stack Team in us-east-1. Run "npx cdk deploy"',
    ));

  it('expired credentials', () =>
    expect(connect({}, undefined, refusal('ExpiredToken', 'Expired'))).rejects.toThrow('Sign in again'));

  it.each([
    ['AWS_REGION', 'Set AWS_REGION'],
    ['AWS_ACCESS_KEY_ID', 'No usable AWS credentials'],
  ])('a missing %s', async (name, remedy) => {
    withoutProfiles();
    vi.stubEnv(name, undefined);
    await expect(connect({})).rejects.toThrow(remedy);
  });
});

it('does not blame AWS for a failure on this machine', () => {
  const error = Object.assign(new Error('too many open files'), { code: 'EMFILE' });
  expect(explainAwsError(error)).toBe(error);
});

describe('a query in Athena', () => {
  const StartQueryExecution = () => ({ QueryExecutionId: 'query' });
  const inState = (State: string, StateChangeReason?: string) => () => ({
    QueryExecution: { StatementType: 'DML', Status: { State, StateChangeReason } },
  });

  it('reads every page, typed as a local query is', async () => {
    const types = ['varchar', 'bigint', 'double', 'boolean', 'date', 'timestamp with time zone'];
    const page = (rows: (string | undefined)[][], NextToken?: string) => ({
      NextToken,
      ResultSet: {
        ResultSetMetadata: { ColumnInfo: types.map((Type) => ({ Name: Type, Type })) },
        Rows: rows.map((row) => ({ Data: row.map((VarCharValue) => ({ VarCharValue })) })),
      },
    });
    const stack = await connect({
      StartQueryExecution,
      GetQueryExecution: inState('SUCCEEDED'),
      GetQueryResults: ({ NextToken }) =>
        NextToken
          ? page([['', '9007199254740993', undefined, 'false', undefined, '2024-01-01 01:00:00 +01:00']])
          : page([types, ['007', '12', '1.0E-4', 'true', '1906-04-18', '1906-04-18 13:12:21.123456 UTC']], 'next'),
    });
    const result = await stack.query('select * from silver.events');
    const rows = [];
    for await (const row of result.rows) rows.push(row);
    expect(rows).toEqual([
      ['007', 12, 0.0001, true, '1906-04-18', '1906-04-18T13:12:21.123Z'],
      ['', 9007199254740993n, null, false, null, '2024-01-01T00:00:00.000Z'],
    ]);
    expect(result.columns.map(({ numeric }) => numeric)).toEqual([false, true, true, false, false, false]);
    expect(JSON.parse(aws!.requests[1]!.body)).toMatchObject({
      QueryString: 'select * from team_silver.events',
      WorkGroup: 'team-operators',
      QueryExecutionContext: { Database: 'team_gold' },
    });
  });

  it("fails with Athena's reason", async () => {
    const stack = await connect({ StartQueryExecution, GetQueryExecution: inState('FAILED', 'COLUMN_NOT_FOUND: x') });
    await expect(stack.query('select x')).rejects.toThrow('COLUMN_NOT_FOUND: x');
  });

  it('is cancelled on Ctrl-C', async () => {
    const interrupt = new AbortController();
    const StopQueryExecution = vi.fn(() => ({}));
    const GetQueryExecution = () => {
      interrupt.abort();
      return inState('RUNNING')();
    };
    const stack = await connect({ StartQueryExecution, GetQueryExecution, StopQueryExecution }, interrupt.signal);
    await expect(stack.query('select 1')).rejects.toThrow(/abort/i);
    expect(StopQueryExecution).toHaveBeenCalledWith({ QueryExecutionId: 'query' });
  });

  it.each([
    ['select * from gold.a, "OPS" . runs join Silver.b', 'select * from team_gold.a, team_ops.runs join team_silver.b'],
    [
      "select 'gold.a', a.gold.b /* ops.x */ from a -- it's silver.x",
      "select 'gold.a', a.gold.b /* ops.x */ from a -- it's silver.x",
    ],
    ['explain (type io, format json) select * from ops.a', 'explain (type io, format json) select * from team_ops.a'],
    ['select gold.id from gold.a as gold', 'select gold.id from team_gold.a as gold'],
  ])('names the Glue databases in %s', (sql, expected) => expect(athenaSql(sql, 'team')).toBe(expected));

  it.each(['drop table a', '/* select */ create table a as select 1', 'explain analyze insert into a values 1', ''])(
    'refuses "%s"',
    (sql) => expect(() => athenaSql(sql, 'team')).toThrow('only reads'),
  );
});

it('leaves an execution running on Ctrl-C, and says so', async () => {
  const interrupt = new AbortController();
  const reporter = { progress: vi.fn(() => interrupt.abort()), warn: vi.fn() };
  const actions = {
    StartExecution: () => ({ executionArn: 'arn:execution' }),
    GetExecutionHistory: () => ({ events: [{}, { stateEnteredEventDetails: { name: 'Silver' } }] }),
  };
  const stack = await connect(actions, interrupt.signal);
  await expect(stack.execute({ dataset: 'tides' }, reporter)).rejects.toThrow(/abort/i);
  expect(reporter.progress).toHaveBeenCalledWith('tides: Silver');
  expect(reporter.warn).toHaveBeenCalledWith(expect.stringContaining('goes on'));
});
