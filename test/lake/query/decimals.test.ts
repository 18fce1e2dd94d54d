import { expect, it } from 'vitest';
import { type Format, printResult } from '../../../cli/output/formats.ts';
import type { Terminal } from '../../../cli/output/terminal.ts';
import { typedValue } from '../../../cli/stack/athena-values.ts';
import { pack, readable } from '../../../dashboard/pack.ts';
import { goldSchema } from '../../../lake/dataset/tables.ts';
import { query } from '../../../lake/query/query.ts';
import type { QueryResult } from '../../../lake/query/result.ts';
import { digitsOf } from '../../../lake/sql/schema.ts';
import { AMOUNTS, amounts, amountsLake, DECIMALS, exactAmounts } from '../../support/amounts.ts';
import { testLake } from '../../support/lake.ts';

async function printedNumbers(result: QueryResult, format: Format) {
  let text = '';
  const write = (more: string) => {
    text += more;
  };
  const terminal = { write, print: write, note: () => {}, width: Infinity } as unknown as Terminal;
  await printResult(terminal, result, format, new AbortController().signal);
  if (format === 'json') expect(JSON.parse(text)[1]).toMatchObject({ money: 263076106741.03, share: 0.5 });
  return text.match(/-?[\d.]+/g);
}

function fromAthena(): QueryResult {
  const types = Object.values(DECIMALS).map(([type]) => type);
  const columns = Object.keys(DECIMALS).map((name, n) => ({ name, numeric: true, scale: digitsOf(types[n]!).scale }));
  async function* rows() {
    for (const row of AMOUNTS) yield row.map((text, n) => typedValue(types[n]!, text));
  }
  return { columns, rows: rows() };
}

it('keeps every digit of a decimal in each format, from the lake and from Athena, and in a page', async () => {
  const lake = await amountsLake();
  const sql = 'select * exclude (id) from gold.amounts order by id';
  for (const format of ['table', 'csv', 'json'] as const) {
    const local = lake.use(async (open) =>
      printedNumbers(await query(open, sql, { declared: async () => [] }), format),
    );
    expect(await local, format).toEqual(AMOUNTS.flat());
    expect(await printedNumbers(fromAthena(), format), format).toEqual(AMOUNTS.flat());
  }

  const { all } = await lake.use(async (open) =>
    pack(open, 'Test', { all: sql }, [await readable(open, goldSchema(exactAmounts))]),
  );
  expect(JSON.parse(all!).share[1]).toBe(0.5);
  for (const digits of AMOUNTS[2]!.slice(1)) expect(all).toContain(digits);
});

it('refuses a model that would round or overflow a decimal, until it says so', async () => {
  const { folder } = await amountsLake(amounts([]));
  const lakeWith = (expression: string) => {
    const columns = { id: exactAmounts.columns.id!, small: DECIMALS.small };
    const sql = `select id, ${expression} as small from silver.amounts`;
    return testLake(amounts([{ ...exactAmounts, columns, sql }]), folder);
  };
  await expect(lakeWith('small / 3').run()).rejects.toThrow(
    /DOUBLE, which would be rounded.*cast\(… as decimal\(4,2\)/,
  );
  await expect(lakeWith('small * 0.5').run()).rejects.toThrow(/DECIMAL\(\d+,3\), which would be rounded/);
  await expect(lakeWith('money').run()).rejects.toThrow(/gold.amounts: its SQL failed.*out of range/);
  const lake = lakeWith('cast(small / 3 as decimal(4,2))');
  await lake.run();
  expect(await lake.row('select max(small) as most from amounts')).toEqual({ most: 4.17 });
});
