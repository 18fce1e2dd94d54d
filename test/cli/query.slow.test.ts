import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it, vi } from 'vitest';
import { withLake } from '../../lake/lake.ts';
import { startAws } from '../support/aws-stand-in.ts';
import { BIN, lakesmith, temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import { hasTerminal, inTerminal } from '../support/terminal.ts';
import { syntheticFeatures } from '../support/usgs-server.ts';

async function loadedLake() {
  const lake = testLake(earthquakes());
  await lake.import(temporaryFile('synthetic.json', syntheticFeatures(12, '2021-01-02', '2024-01-02')));
  return { ...lake, query: (...args: string[]) => lakesmith(['query', ...args, '--lake', lake.folder]) };
}

const inDuckDb = (sql: string) => withLake(temporaryFolder(), {}, async (lake) => (await lake.engine()).rows(sql));

/** An Athena that answers every query with one row, unless the query says "forever". */
async function startAthena() {
  const types = ['varchar', 'bigint', 'decimal', 'timestamp with time zone', 'date'];
  const cells = ['007', '9007199254740993', '0.10', '1906-04-18 13:12:21.123 UTC', undefined];
  const StopQueryExecution = vi.fn(() => ({}));
  const GetQueryExecution = vi.fn(({ QueryExecutionId }) => ({
    QueryExecution: { Status: { State: QueryExecutionId.includes('forever') ? 'RUNNING' : 'SUCCEEDED' } },
  }));
  const aws = await startAws(
    {
      StartQueryExecution: ({ QueryString }) => ({ QueryExecutionId: QueryString }),
      GetQueryExecution,
      StopQueryExecution,
      GetQueryResults: () => ({
        ResultSet: {
          ResultSetMetadata: { ColumnInfo: types.map((Type, n) => ({ Name: `c${n}`, Type, Scale: 2 })) },
          Rows: [{ Data: cells.map((VarCharValue) => ({ VarCharValue })) }],
        },
      }),
    },
    { outputs: { LakeLocation: temporaryFolder() } },
  );
  const env = {
    AWS_ENDPOINT_URL: aws.url,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return { env, GetQueryExecution, StopQueryExecution };
}

describe('query', () => {
  it('reads SQL from standard input or a file, and writes each kind of file', async () => {
    const lake = await loadedLake();
    const sql = `-- by year\nselect year, sum(events) as n, 1.50 as price, '=1' as text\nfrom earthquake_daily group by 1 order by 1;\n`;
    const [file, folder] = [temporaryFile('report.sql', `\uFEFF${sql}`), temporaryFolder()];
    for (const format of ['csv', 'json']) {
      const args = [BIN, 'query', '-', '--format', format, '--lake', lake.folder];
      const printed = execFileSync(process.execPath, args, { input: sql, cwd: folder, encoding: 'utf8' });
      expect(printed).toMatch(/2023.*4.*1\.50/);
      expect((await lake.query('--file', file, '--out', join(folder, `x.${format}`))).stderr).toMatch(/Wrote 3 rows/);
      expect(readFileSync(join(folder, `x.${format}`), 'utf8')).toBe(printed);
    }
    await lake.query('--file', file, '--out', join(folder, 'x.parquet'));
    expect(await inDuckDb(`select year, n::varchar as n, text from '${folder}/x.parquet'`)).toEqual(
      [2021, 2022, 2023].map((year) => ({ year, n: '4', text: '=1' })),
    );

    // A query that fails late leaves the earlier file as it was.
    writeFileSync(join(folder, 'x.csv'), 'earlier');
    const late = `select if(n = 900000, error('late'), n) from range(1000000) as numbers(n)`;
    expect(await lake.query(late, '--out', join(folder, 'x.csv'))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/late/),
    });
    expect(readFileSync(join(folder, 'x.csv'), 'utf8')).toBe('earlier');
    expect(readdirSync(folder).sort()).toEqual(['x.csv', 'x.json', 'x.parquet']);

    for (const [args, message] of [
      [[], /needs a terminal/],
      [['--file', join(folder, 'none.sql')], /none.sql cannot be read/],
      [['select 1', '--out', join(folder, 'x.xlsx')], /must end in/],
      [['select 1', '--out', join(lake.folder, 'gold/earthquake_daily/x.parquet')], /inside the lake/],
      [['select 1', '--out', join(lake.folder, 'lakesmith.json')], /inside the lake/],
    ] as const) {
      expect(await lake.query(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    }
  });

  it("writes Athena's rows to Parquet with their types", async () => {
    const [{ env }, out] = [await startAthena(), join(temporaryFolder(), 'x.parquet')];
    expect((await lakesmith(['query', 'select 1', '--out', out, '--stack', 'Team'], { env })).status).toBe(0);
    expect(
      await inDuckDb(`select c0, (c1 - 1)::varchar as c1, c2::varchar as c2, c3, typeof(c4) as c4 from '${out}'`),
    ).toEqual([
      { c0: '007', c1: '9007199254740992', c2: '0.10', c3: new Date('1906-04-18T13:12:21.123Z'), c4: 'DATE' },
    ]);
  });
});

describe.skipIf(!hasTerminal)('the prompt, in a terminal that python3 makes', () => {
  const [UP, CTRL_C] = ['\x1b[A', '\x03'];

  it('completes, recalls, fits, refuses and cancels, and sees new rows', async () => {
    const lake = await loadedLake();
    const env = { LAKESMITH_HISTORY: join(temporaryFolder(), 'history') };
    const { press, leave } = inTerminal(['query', '--lake', lake.folder], env);
    await press('', /lake> $/);
    await press('.tables\r', /silver.earthquake_events_displaced +One row.*…[\s\S]*lake> $/);
    await press('\\d ops.runs\r', /rows_kept +long[\s\S]*lake> $/);

    await press('select count(*) as n -- all; of them\r', /\.\.\. $/);
    await press('from silver.earthquake_ev', /_ev$/);
    await press('\t', /ents$/);
    await press(' where nearest_place_', /place_$/);
    await press('\t', /km$/);
    await press(' >= 0;\r', /^12\n1 row\nlake> $/m);

    const wide = await press('from earthquake_events;\r', /No room for \d+ more columns[\s\S]*lake> $/);
    expect(
      Math.max(
        ...wide
          .split('No room')[0]!
          .split('\n')
          .map((line) => line.length),
      ),
    ).toBeLessThanOrEqual(60);
    await press('delete from earthquake_events;\r', /read-only[\s\S]*lake> $/);
    await press("select 'never ended\r", /\.\.\. $/);
    await press(CTRL_C, /lake> $/);
    await press(
      "select 'be' || 'gun'; select sum(hash(n)) from range(1000000000000) as numbers(n); select 3;\r",
      /1 row/,
    );
    await new Promise((resolve) => setTimeout(resolve, 500));
    expect(await press(CTRL_C, /Cancelled.\nlake> $/)).not.toContain('row');

    await lake.import(temporaryFile('more.json', [{ ...syntheticFeatures(13, '2021-01-02', '2024-01-02')[12] }]));
    await press(`${UP.repeat(4)}\r`, /^13\n1 row\nlake> $/m);
    expect(await leave()).toBe(0);
    expect(statSync(env.LAKESMITH_HISTORY).mode & 0o777).toBe(0o600);

    const again = inTerminal(['query', '--lake', lake.folder], env);
    await again.press('', /lake> $/);
    await again.press(`${UP}\r`, /^13\n1 row/m);
    expect(await again.leave()).toBe(0);
  });

  it('stops a query in Athena on Ctrl-C, and takes the next', async () => {
    const { env, GetQueryExecution, StopQueryExecution } = await startAthena();
    const history = join(temporaryFolder(), 'history');
    const { press, leave } = inTerminal(['query', '--stack', 'Team'], { ...env, LAKESMITH_HISTORY: history });
    await press('', /Athena's SQL[\s\S]*lake> $/);
    await press('select forever;\r', /forever/);
    await vi.waitFor(() => expect(GetQueryExecution).toHaveBeenCalled(), { timeout: 60_000 });
    await press(CTRL_C, /Cancelled.\nlake> $/);
    expect(StopQueryExecution).toHaveBeenCalledOnce();
    await press('select 1;\r', /9007199254740993/);
    expect(await leave()).toBe(0);
  });
});
