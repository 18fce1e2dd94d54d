import { GetTableCommand } from '@aws-sdk/client-glue';
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { CreateSecretCommand } from '@aws-sdk/client-secrets-manager';
import { ListExecutionsCommand, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { typedValue } from '../../cli/stack/athena-values.ts';
import { catalogTables } from '../../functions/deployment.ts';
import { Digits } from '../../lake/sql/decimals.ts';
import { startTrino, type Trino } from '../../scripts/emulators/trino.ts';
import { AIR_KEY } from '../support/air-server.ts';
import { temporaryFile } from '../support/lake.ts';
import { type Athena, startAthena } from './athena.ts';
import { startCloud } from './deployment.ts';
import { eventually } from './executions.ts';
import { API_KEY, implausibleLevel, LEVELS, order, startGauges } from './gauges.ts';
import { datasets } from './project/datasets.ts';
import second from './project/second.config.ts';
import { DECIMALS } from './project/tides.ts';
import { BACKFILL, startSources } from './sources.ts';

// One deployment's life, in order: each test starts where the last one ended.

/** What a writer that died would leave. */
const STRAYS = [`gold/tides/v0-${crypto.randomUUID()}.parquet`, `gold/tides/_v0-${crypto.randomUUID()}.keys`];

let sources: Awaited<ReturnType<typeof startSources>>;
let cloud: Awaited<ReturnType<typeof startCloud>>;
let gauges: Awaited<ReturnType<typeof startGauges>>;
let trino: Trino;
let athena: Athena;

const bucket = () => cloud.outputs.LakeLocation!.slice('s3://'.length);
const keys = async (Prefix: string) =>
  (await cloud.s3.send(new ListObjectsV2Command({ Bucket: bucket(), Prefix }))).Contents?.map(({ Key }) => Key!) ?? [];
const executions = async () =>
  (await cloud.sfn.send(new ListExecutionsCommand({ stateMachineArn: cloud.outputs.StateMachineArn }))).executions!;
const lastTidesRun = async () =>
  (await cloud.rows(`from ops.runs where dataset = 'tides' order by started_at desc limit 1`))[0];

/** Trino's rows, typed by the code that types Athena's. */
async function trinoRows(sql: string) {
  const { columns, rows } = await trino.query(sql, 'lakesmith_gold');
  const typed = (type: string, value: unknown) => {
    const result = typedValue(type, value === null ? undefined : String(value));
    // `JSON.parse` rounds the long decimals of the rows that these are held against.
    return result instanceof Digits ? Number(String(result)) : result;
  };
  return rows.map((row) => Object.fromEntries(columns.map(({ name, type }, at) => [name, typed(type, row[at])])));
}

const sorted = (rows: object[]) => rows.map((row) => JSON.stringify(row)).sort();

beforeAll(async () => {
  sources = await startSources(datasets.map(({ name }) => name));
  gauges = await startGauges();
  athena = await startAthena(() => trino);
  cloud = await startCloud({ ...sources.env, ...athena.env, LAKESMITH_TIDES_URL: gauges.url });
  await cloud.secrets.send(new CreateSecretCommand({ Name: 'tides/key', SecretString: API_KEY }));
  await cloud.secrets.send(new CreateSecretCommand({ Name: 'air-quality/key', SecretString: AIR_KEY }));
  await cloud.deploy('first.config.ts', { vacuumSchedule: 'rate(1 minute)', publicDashboards: true });
  for (const Key of STRAYS) await cloud.s3.send(new PutObjectCommand({ Bucket: bucket(), Key, Body: 'x' }));
  // It starts during the minute that the schedules take to fire.
  trino = await startTrino(cloud.emulator);
});

afterAll(async () => {
  await Promise.all([trino?.stop(), cloud?.stop(), sources?.close(), gauges?.close(), athena?.close()]);
});

describe('after the first deploy', () => {
  it('every table answers in Trino, before any run', async () => {
    for (const { zone, name, columns } of catalogTables(datasets)) {
      // The schedule of tides may fire at any moment.
      const result = await trino.query(
        `select * from lakesmith_${zone}.${name} ${zone === 'ops' ? `where dataset <> 'tides'` : ''}`,
      );
      expect(result.columns.map((column) => column.name)).toEqual(Object.keys(columns));
      if (!name.startsWith('tide')) expect(result.rows).toEqual([]);
    }
  });

  it('a schedule starts a run, which takes its API key from Secrets Manager', async () => {
    const first = await eventually(async () => (await executions()).at(-1)!.executionArn!);
    expect(await cloud.ended(first)).toMatchObject({
      status: 'SUCCEEDED',
      result: { dataset: 'tides', rows: { read: 2, kept: 2, quarantined: 0 }, warnings: [] },
    });
    expect(await trinoRows('select * from tides order by id')).toEqual(LEVELS);
  });

  it('the scheduled vacuum removes files that no version holds', async () => {
    await eventually(async () => expect((await keys('gold/tides/')).filter((key) => STRAYS.includes(key))).toEqual([]));
  });
});

describe('a second deploy', () => {
  it('keeps the data, and adds a column in Delta and in Glue', async () => {
    await cloud.deploy('second.config.ts', { schedules: false });
    for (const { executionArn } of await executions()) await cloud.ended(executionArn!);
    expect(await trinoRows('select * from tides order by id')).toEqual(LEVELS.map((row) => ({ ...row, note: null })));
    const { Table } = await cloud.glue.send(new GetTableCommand({ DatabaseName: 'lakesmith_gold', Name: 'tides' }));
    expect(Table!.StorageDescriptor!.Columns!.at(-1)).toMatchObject({
      Name: 'note',
      Type: 'string',
      Comment: 'A remark',
    });
  });

  it('is refused, with the remedy, if it changes the type of a column', async () => {
    await expect(cloud.deploy('incompatible.config.ts', { schedules: false })).rejects.toThrow(
      'the column note is string in the lake but declared long',
    );
    expect(await cloud.execute({ dataset: 'tides' })).toMatchObject({ status: 'SUCCEEDED' });
  });
});

describe('an execution', () => {
  it('runs on Node 24, in a role that can neither write gold nor delete bronze', async () => {
    gauges.replyOnce(order('describe the role'));
    const { result } = await cloud.execute({ dataset: 'tides' });
    expect(result.warnings).toEqual([expect.stringMatching(/^v24\.\S+ AccessDenied AccessDenied$/)]);
  });

  it('backfills in slices', async () => {
    const { status, result, cause } = await cloud.execute({
      dataset: 'earthquakes',
      from: BACKFILL.from,
      to: BACKFILL.to,
    });
    expect(status, cause).toBe('SUCCEEDED');
    expect(result.slice).toBeGreaterThan(1);
    expect(await trinoRows('select count(*) as n from earthquake_events')).toEqual([{ n: BACKFILL.events }]);
  });

  it('without a dataset starts one for each, which all publish gold and a dashboard', async () => {
    const results = await cloud.runEveryDataset();
    expect(results.map(({ dataset }) => dataset)).toEqual(second.datasets.map(({ name }) => name));
    for (const result of results) {
      expect(result.rows.read).toBeGreaterThan(0);
      expect(result.warnings.join()).not.toContain('dashboard');
    }
    const pages = ['index', ...second.datasets.map(({ name }) => name)].map((name) => `dashboard/${name}.html`);
    expect(await keys('dashboard/')).toEqual(pages.sort());
    const page = await cloud.s3.send(new GetObjectCommand({ Bucket: bucket(), Key: 'dashboard/tides.html' }));
    expect(page.ContentType).toBe('text/html; charset=utf-8');
    expect(await page.Body!.transformToString()).toContain('Synthetic tide gauges');
  });

  it('fails on a failed gate, and the next one succeeds', async () => {
    gauges.replyOnce(implausibleLevel);
    const { status, cause } = await cloud.execute({ dataset: 'tides' });
    expect(status).toBe('FAILED');
    expect(cause).toMatch(/^[^{]*plausible_level/);
    expect(await lastTidesRun()).toMatchObject({ status: 'failed', error: cause });
    expect(await cloud.execute({ dataset: 'tides' })).toMatchObject({ status: 'SUCCEEDED' });
  });

  it('publishes what it could fetch, and then fails with what it could not', async () => {
    gauges.replyOnce(order('lack a gauge'));
    expect(await cloud.execute({ dataset: 'tides' })).toMatchObject({ status: 'FAILED', cause: 'Gauge c is unknown.' });
    expect(await lastTidesRun()).toMatchObject({ status: 'failed', error: 'Gauge c is unknown.', rows_read: 2 });
  });

  it('lands a large response in parts', async () => {
    gauges.replyOnce(() => ({ body: JSON.stringify(LEVELS) + ' '.repeat(17 * 2 ** 20) }));
    const { status, cause } = await cloud.execute({ dataset: 'tides' });
    expect(status, cause).toBe('SUCCEEDED');
    const { Contents } = await cloud.s3.send(
      new ListObjectsV2Command({ Bucket: bucket(), Prefix: 'bronze/tides/files/' }),
    );
    expect(Contents!.find(({ Size }) => Size! > 2 ** 24)!.ETag).toMatch(/-3"$/);
  });

  it('that is delivered twice fetches once, and is one run', async () => {
    const input = { dataset: 'tides', scheduledAt: '2026-01-01T05:00:00Z' };
    const before = gauges.requests.length;
    const [one, other] = [await cloud.execute(input), await cloud.execute(input)];
    expect(other.result.runId).toBe(one.result.runId);
    expect(gauges.requests.length - before).toBe(1);
    expect(await cloud.rows(`select status from ops.runs where run_id = '${one.result.runId}'`)).toEqual([
      { status: 'succeeded' },
    ]);
  });

  it('that is stopped lands in ops.runs', async () => {
    let release: (() => void) | undefined;
    gauges.replyOnce(() => new Promise((resolve) => (release = () => resolve({ status: 404 }))));
    const executionArn = await cloud.start({ dataset: 'tides' });
    await eventually(() => expect(release).toBeDefined());
    await cloud.sfn.send(new StopExecutionCommand({ executionArn }));
    await eventually(async () => expect((await lastTidesRun()).error).toBe('The execution was stopped.'));
    expect(await cloud.rows(`from ops.runs where status = 'running'`)).toEqual([]);
    release!();
  });

  it.each([
    [{ dataset: 'nothing' }, 'There is no dataset "nothing"'],
    [{ datset: 'tides' }, 'is not understood'],
    [{ dataset: 'earthquakes', from: 'soon' }, 'soon'],
  ])('explains the input %j', async (input, cause) => {
    expect(await cloud.execute(input)).toMatchObject({ status: 'FAILED', cause: expect.stringContaining(cause) });
  });

  it('succeeds, with a warning, when the dashboard stage cannot run', async () => {
    const copy = await cloud.copyOfStateMachine(({ Dashboard }) => {
      Dashboard.Arguments.FunctionName = 'absent';
    });
    const { result } = await cloud.execute({ dataset: 'tides' }, copy);
    expect(result.warnings).toEqual([expect.stringContaining('The dashboards were not updated')]);
  });
});

describe('the command line with --stack', () => {
  const levelOfA = `select level_m from tides where id = 'a'`;

  it('runs, and fails with the cause', async () => {
    expect(await cloud.onStack('run', 'tides')).toContain('tides');
    gauges.replyOnce(implausibleLevel);
    const { status, stderr } = await cloud.cli('run', 'tides', '--stack', 'Lakesmith');
    expect(status).toBe(1);
    expect(stderr).toContain('plausible_level');
  });

  it('imports, reads an earlier version, restores, rebuilds and vacuums', async () => {
    const before = new Date().toISOString();
    const requests = gauges.requests.length;
    await cloud.onStack('import', 'tides', temporaryFile('levels.csv', 'id,level_m,note\na,7,Storm\n'));
    expect(gauges.requests.length).toBe(requests);
    expect(await cloud.rows(levelOfA)).toEqual([{ level_m: 7 }]);
    expect(JSON.parse(await cloud.onStack('query', levelOfA, '--as-of', before, '--format', 'json'))).toEqual([
      { level_m: 1.5 },
    ]);

    const started = (await executions()).length;
    expect(await cloud.onStack('restore', 'tides', '--to', before)).toContain('tides: restored');
    expect(await cloud.rows(levelOfA)).toEqual([{ level_m: 1.5 }]);
    await cloud.onStack('rebuild', 'tides');
    expect((await executions()).length - started).toBe(2);
    expect(await lastTidesRun()).toMatchObject({ kind: 'rebuild', status: 'succeeded' });
    expect(gauges.requests.length).toBe(requests);
    const files = (await keys('gold/tides/')).length;
    await cloud.onStack('vacuum', '--retain', '0h');
    expect((await keys('gold/tides/')).length).toBeLessThan(files);
    expect(await trinoRows(levelOfA)).toEqual([{ level_m: 1.5 }]);
  });

  it('checks Glue against the declared schemas', async () => {
    const status = async (config: string) => {
      const { stdout, stderr } = await cloud.cliWith(config, 'status', '--stack', 'Lakesmith');
      return stdout + stderr;
    };
    expect(await status('second.config.ts')).not.toContain('lakesmith_gold.');
    expect(await status('first.config.ts')).toContain(
      'lakesmith_gold.tides has the column note, which is not declared',
    );
  });

  it('says when there is no such stack', async () => {
    const { status, stderr } = await cloud.cli('status', '--stack', 'Other');
    expect([status, stderr]).toEqual([1, expect.stringContaining('There is no stack Other in us-east-1')]);
  });
});

describe('Trino, through Glue', () => {
  it.each(catalogTables(second.datasets).map(({ zone, name }) => [zone, name]))(
    'returns the rows of %s.%s that lakesmith query does',
    async (zone, name) => {
      const [theirs, ours] = await Promise.all([
        trinoRows(`select * from lakesmith_${zone}.${name}`),
        cloud.rows(`from ${zone}.${name}`),
      ]);
      expect(sorted(theirs)).toEqual(sorted(ours));
      // There has been one snapshot of the breweries, and so no change.
      if (zone === 'gold' && name !== 'brewery_changes') expect(ours.length).toBeGreaterThan(0);
    },
  );

  it('answers query --stack, and agrees with verify --stack, in the place of Athena', async () => {
    const levels = await cloud.onStack('query', 'select id, level_m from gold.tides order by id', '--format', 'json');
    expect(JSON.parse(levels)).toEqual(LEVELS);
    const report = await cloud.onStack('verify');
    for (const { name } of second.datasets) expect(report).toContain(`${name}: verified, and Athena agrees`);
  });

  it('gives query --stack every page of a long result, and the reason for a failure', async () => {
    const long = await cloud.onStack(
      'query',
      'select n from unnest(sequence(1, 2500)) t(n) order by n',
      '--format',
      'json',
    );
    expect(JSON.parse(long)).toEqual(Array.from({ length: 2500 }, (_, at) => ({ n: at + 1 })));
    const { status, stderr } = await cloud.cli('query', 'select depth from gold.tides', '--stack', 'Lakesmith');
    expect([status, stderr]).toEqual([1, expect.stringContaining("Column 'depth' cannot be resolved")]);
  });

  it.each(Object.entries(DECIMALS))('reads every digit of the decimal %s, and finds it', async (column, { value }) => {
    const sql = `select cast(${column} as varchar) from tide_decimals where ${column} = decimal '${value}'`;
    expect((await trino.query(sql, 'lakesmith_gold')).rows).toEqual([[value], [value]]);
  });

  it.each(datasets.flatMap(({ queries }) => Object.entries(queries ?? {})))(
    'answers the saved query %s alike',
    async (name, { sql }) => {
      // The engines may add floating-point numbers in different orders.
      const rounded = (rows: object[]) =>
        sorted(
          JSON.parse(JSON.stringify(rows), (_, value) =>
            typeof value === 'number' ? Number(value.toPrecision(10)) : value,
          ),
        );
      expect(rounded(await trinoRows(sql))).toEqual(rounded(await cloud.rows(name)));
    },
  );
});

it('keeps the lake when the stack is destroyed, for another to adopt', async () => {
  const lake = bucket();
  await cloud.destroy();
  await cloud.deploy('second.config.ts', { schedules: false, existingBucket: lake });
  expect(cloud.outputs.BucketOwnerMustSet).toContain('versioning');
  expect(await trinoRows('select count(*) as n from earthquake_events where year(time) < 2000')).toEqual([
    { n: BACKFILL.events },
  ]);
  expect(await cloud.execute({ dataset: 'tides' })).toMatchObject({ status: 'SUCCEEDED' });
});
