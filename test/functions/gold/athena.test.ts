import { describe, expect, it } from 'vitest';
import { resolved } from '../../../functions/gold/spread/athena-sql.ts';
import { compareEngines } from '../../../functions/upkeep/compare.ts';
import { goldSchema } from '../../../lake/dataset/tables.ts';
import { startAws } from '../../support/aws-stand-in.ts';
import { openShops, sale, sales, salesLake, salesTable, takings } from '../../support/sales.ts';
import { intoSilver, spreadRun, WORKFORCE } from './spread.ts';

const inAthena = { ...takings, incremental: false, engine: 'athena' } as const;

describe('the SQL that Athena is given', () => {
  const tables = [
    { schema: { ...salesTable, zone: 'silver' as const } },
    { schema: goldSchema(takings), draft: 'DRAFT' },
  ];
  const given = (sql: string) => resolved('Here', 'team', sql, tables).replace(/\s+/g, ' ');

  it('names committed tables by Glue and drafts by a query, and leaves strings and unknown tables alone', () => {
    expect(given(`select takings.year, 'gold.takings' from GOLD."takings", silver . sales, silver.other;`)).toBe(
      `with "takings" as (DRAFT) select * from ( select takings.year, 'gold.takings' from "takings", team_silver."sales", silver.other )`,
    );
  });

  it("does not let a query of the table's name stand in for it", () => {
    expect(given('with takings (n) as (select 1) select * from gold.takings')).toMatch(
      /^with "_takings" .* from "_takings" \)$/,
    );
  });

  it('cannot reach a table by its name in Glue, whose changes nothing would follow', () => {
    expect(() => given('select * from team_silver.sales')).toThrow('write silver for team_silver');
  });
});

describe('a query that does not succeed', () => {
  /** The run's error, and the tokens of the queries that it started. */
  async function failing(Status: object, meanwhile = async (_: ReturnType<typeof salesLake>, _n: number) => {}) {
    const dataset = sales({ gold: [inAthena] });
    const lake = salesLake(undefined, dataset);
    await intoSilver(lake.store, dataset, [sale('a', 1)]);
    const tokens: string[] = [];
    await startAws({
      StartQueryExecution: ({ ClientRequestToken }) => ({ QueryExecutionId: String(tokens.push(ClientRequestToken)) }),
      GetQueryExecution: () => meanwhile(lake, tokens.length).then(() => ({ QueryExecution: { Status } })),
      StopQueryExecution: () => ({}),
    });
    const run = spreadRun(lake.store, dataset, 'fetch', { ...WORKFORCE, athena: 'team' });
    const message = await run.finish().catch((error) => error.message);
    expect((await lake.versions())['gold.takings']).toBe(0);
    return [message, new Set(tokens).size];
  }

  it.each([
    [
      { State: 'FAILED', StateChangeReason: 'No function foo' },
      /takings: .*its SQL.*No function foo\. .*duckdb, athena/,
      1,
    ],
    [{ State: 'CANCELLED', StateChangeReason: 'Bytes scanned limit was exceeded' }, /modelScanLimitMb/, 1],
    [
      { State: 'FAILED', StateChangeReason: 'Internal', AthenaError: { Retryable: true } },
      /Internal\. Run it again/,
      5,
    ],
  ])('leaves gold alone, and says what to do: %j', async (status, message, tries) => {
    expect(await failing(status)).toEqual([expect.stringMatching(message), tries]);
  });

  it('is paid for five times at most, if silver moves every time', async () => {
    const move = (lake: ReturnType<typeof salesLake>, n: number) =>
      intoSilver(lake.store, sales({ gold: [inAthena] }), [sale(`s${n}`, n)]);
    expect(await failing({ State: 'SUCCEEDED' }, move)).toEqual([expect.stringContaining('kept changing'), 5]);
  });
});

it('runs in DuckDB on a laptop, from its own text, and cannot be incremental', async () => {
  const violations = { duckdb: 'from gold.takings where total > 5', athena: 'nonsense' };
  const model = {
    ...inAthena,
    sql: { duckdb: takings.sql as string, athena: 'nonsense' },
    checks: { few: { description: 'Few', violations } },
  };
  const lake = salesLake(undefined, sales({ gold: [model] }));
  await lake.load({ sales: [sale('a', 3)] });
  await expect(lake.load({ sales: [sale('b', 3)] })).rejects.toThrow('failed its check few');
  expect(await lake.rows('from takings')).toEqual([{ year: 2024, total: 3 }]);
  expect(() => sales({ gold: [{ ...inAthena, incremental: true }] })).toThrow('Drop engine or incremental');
  expect(() => sales({ gold: [{ ...inAthena, sql: { duckdb: '' } as never }] })).toThrow('sql.athena is missing');
});

it('compares the engines by key: doubles to nine digits, and all else exactly', async () => {
  const model = {
    ...openShops,
    columns: { shop: ['string', 'It'], n: ['long', 'A count'], x: ['double', 'A measure'] } as const,
    sql: 'select shop, 4 as n, 0.1::double as x from silver.shops',
  };
  const dataset = sales({ gold: [model] });
  const lake = salesLake(undefined, dataset);
  await lake.load({ shops: ['a', 'b', 'c', 'd'] });
  async function* rows() {
    yield* [
      ['a', '4', '1.00000000000002E-1'],
      ['b', '3.5', '0.1'],
      ['c', '4', null],
      ['e', '4', '0.1'],
    ];
  }
  expect(
    await lake.use((open) => compareEngines(open, dataset, model, async () => ({ columns: [], rows: rows() }))),
  ).toEqual({
    rows: { duckdb: 4, athena: 4 },
    differing: 4,
    examples: [
      'shop=b: n is 4 in DuckDB and 3.5 in Athena',
      'shop=c: x is 0.1 in DuckDB and null in Athena',
      'shop=d: only DuckDB has it',
      'shop=e: only Athena has it',
    ],
  });
});
