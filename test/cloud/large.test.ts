import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { StopExecutionCommand } from '@aws-sdk/client-sfn';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { landImport } from '../../functions/bronze/import.ts';
import { localExecution, newRun } from '../../functions/ledger/run.ts';
import { silver } from '../../functions/silver/silver.ts';
import { vacuum } from '../../functions/upkeep/vacuum.ts';
import { S3Store } from '../../lake/store/s3.ts';
import { startTrino, type Trino } from '../../scripts/emulators/trino.ts';
import { lakesmith, temporaryFile, testLake } from '../support/lake.ts';
import { startStandIn } from '../support/stand-in.ts';
import { type Athena, startAthena } from './athena.ts';
import { startCloud } from './deployment.ts';
import { eventually } from './executions.ts';
import { payments } from './project/payments.ts';

// Workers and Athena on one deployment, in order: each test starts where the last one ended.

let cloud: Awaited<ReturnType<typeof startCloud>>;
let fate: Awaited<ReturnType<typeof startStandIn>>;
let trino: Trino;
let athena: Athena;
let stack: ReturnType<typeof testLake>;
let deaths = 0;

const loaded: object[][] = [];
const payment = (id: string, amount: number, year = 2024) => ({ id, amount, paid_at: `${year}-06-01T12:30:00.125Z` });
const RANKING = /^\s*unload.*rank\(\)/is;
const rankings = () => athena.queries.filter(({ sql }) => RANKING.test(sql));
const goldVersions = async () => Object.entries(await stack.versions()).filter(([name]) => name.startsWith('gold.'));
const keys = async (Prefix: string) => {
  const listing = new ListObjectsV2Command({ Bucket: cloud.outputs.LakeLocation!.slice('s3://'.length), Prefix });
  return (await cloud.s3.send(listing)).Contents?.map(({ Key }) => Key!) ?? [];
};

/** Commits records to silver from here, so that gold is stale. */
function intoSilver(...records: object[]) {
  loaded.push(records);
  return stack.use(async (lake) => {
    const files = [temporaryFile('payments.json', records)];
    await silver(
      lake,
      payments,
      await landImport(lake, payments, newRun('payments', 'import', localExecution()), { files }),
    );
  });
}

async function publish() {
  const { status, cause } = await cloud.execute({ dataset: 'payments' });
  expect(status, cause).toBe('SUCCEEDED');
}

async function expectRowsOfOneMachine() {
  const alone = testLake(payments);
  const latest = new Map(loaded.flat().map((record: any) => [record.id, record]));
  await alone.import(temporaryFile('all.json', [...latest.values()]));
  for (const { name } of payments.gold) {
    expect(await stack.rows(`from ${name} order by all`), name).toEqual(await alone.rows(`from ${name} order by all`));
  }
}

beforeAll(async () => {
  athena = await startAthena(() => trino);
  fate = await startStandIn(() => ({ body: deaths-- > 0 ? 'die' : 'live' }));
  cloud = await startCloud(athena.env);
  // Two small files are a worker's share.
  const environment = { ...athena.env, FATE_URL: fate.url, LAKESMITH_SHARE_MB: '2.5' };
  await cloud.deploy('large.config.ts', { schedules: false, workers: 2, environment });
  trino = await startTrino(cloud.emulator);
  // That client trusts the emulator's certificate.
  stack = testLake(payments, Object.assign(new S3Store(cloud.outputs.LakeLocation!), { client: cloud.s3 }) as S3Store);
});

afterAll(async () => {
  await Promise.all([trino?.stop(), cloud?.stop(), athena?.close(), fate?.close()]);
});

describe('gold on workers and in Athena', () => {
  it('has the rows of one machine, through models that read each other, one of them empty', async () => {
    await intoSilver(payment('a', 10.1, 1969), payment('b', 20.2, 2023), payment('c', 30.3), {
      ...payment('d', 5),
      paid_at: null,
    });
    await publish();
    await expectRowsOfOneMachine();
    expect(await goldVersions()).toEqual(payments.gold.map(({ name }) => [`gold.${name}`, 1]));
    expect(await stack.rows('from large')).toEqual([]);
    expect(new Set(athena.queries.map(({ workgroup }) => workgroup))).toEqual(new Set(['lakesmith-models']));
    const filtered = `select id from ranked where paid_at > timestamp '2024-01-01 00:00 UTC'`;
    expect((await trino.query(filtered, 'lakesmith_gold')).rows).toEqual([['c']]);
  });

  it('asks Athena nothing when its inputs are unchanged', async () => {
    const [queries, versions] = [athena.queries.length, await goldVersions()];
    await publish();
    expect([athena.queries.length, await goldVersions()]).toEqual([queries, versions]);
  });

  it('publishes nothing when a check fails in Athena', async () => {
    const versions = await goldVersions();
    await intoSilver(payment('e', 2e6));
    const { status, cause } = await cloud.execute({ dataset: 'payments' });
    expect(status).toBe('FAILED');
    expect(cause).toMatch(/^gold.ranked failed its check plausible .* on 1 row, such as \{"id":"e"\}/);
    expect(await goldVersions()).toEqual(versions);
  });

  it('publishes nothing when a worker dies', async () => {
    const versions = await goldVersions();
    await intoSilver(payment('e', 600), payment('a', 11, 1969), payment('b', 21, 2023));
    deaths = 1;
    expect((await cloud.execute({ dataset: 'payments' })).status).toBe('FAILED');
    expect([deaths < 1, await goldVersions()]).toEqual([true, versions]);
  });

  it('stops its query when the execution is stopped', async () => {
    const [versions, before] = [await goldVersions(), rankings().length];
    athena.during(RANKING, ({ stop }) => new Promise((resolve) => stop.signal.addEventListener('abort', resolve)));
    const executionArn = await cloud.start({ dataset: 'payments' });
    const query = await eventually(() => rankings()[before] ?? expect.fail('It has not started'));
    await eventually(async () => expect((await keys('work/queries/')).length).toBe(athena.queries.length));
    await cloud.sfn.send(new StopExecutionCommand({ executionArn }));
    await vi.waitFor(() => expect(query.state).toBe('CANCELLED'), { timeout: 50_000 });
    expect(await goldVersions()).toEqual(versions);
  });

  it('asks again when silver moves during the query, and commits once', async () => {
    const before = rankings().length;
    athena.during(RANKING, () => intoSilver(payment('f', 700, 2023)));
    await publish();
    await expectRowsOfOneMachine();
    expect(rankings().length - before).toBe(2);
    expect((await goldVersions()).map(([, version]) => version)).toEqual([2, 2, 2, 2]);
  });

  it('commits once when two runs race, and stores no file again whose rows are the same', async () => {
    const unchanged = await keys('gold/ranked/year=1969/');
    await intoSilver(payment('g', 1));
    await Promise.all([publish(), publish()]);
    await expectRowsOfOneMachine();
    expect((await goldVersions()).map(([, version]) => version)).toEqual([3, 3, 3, 3]);
    expect(await keys('gold/ranked/year=1969/')).toEqual(unchanged);
  });

  it('takes more than 100 partitions, and vacuum then leaves only their files', async () => {
    await intoSilver(...Array.from({ length: 101 }, (_, n) => payment(`old${n}`, 450 + n, 1800 + n)));
    await publish();
    await expectRowsOfOneMachine();
    await stack.use((lake) => vacuum(lake, [payments], { retainHours: 0 }));
    expect((await keys('gold/ranked/year=')).length).toBe(105);
  }, 600_000);
});

describe('lakesmith compare', () => {
  it('finds that the engines agree', async () => {
    expect(await cloud.onStack('compare', 'ranked')).toContain('give the same 108 rows');
  });

  it('shows where they do not', async () => {
    const { status, stderr } = await cloud.cli('compare', 'gold.halved', '--stack', 'Lakesmith');
    expect([status, stderr]).toEqual([1, expect.stringContaining('id=f: half is 0.5 in DuckDB and 0 in Athena')]);
  });
});

it('runs the example in Athena after the dataset that it uses, as a laptop does in DuckDB', async () => {
  const file = 'examples/river_gauges/synthetic-levels.csv';
  const sql = 'from river_day_ranks order by all';
  const local = ['--config', 'examples/joined.config.ts', '--lake', `${cloud.folder}/lake`];
  await lakesmith(['import', 'river_gauges', file, ...local], { cwd: process.cwd() });
  const expected = JSON.parse(
    (await lakesmith(['query', sql, '--format', 'json', ...local], { cwd: process.cwd() })).stdout,
  );
  expect(expected.length).toBeGreaterThan(0);

  await cloud.onStack('import', 'river_gauges', `${process.cwd()}/${file}`);
  await eventually(async () => {
    expect(await stack.rows(`select status from ops.runs where dataset = 'river_ranks'`)).toEqual([
      { status: 'succeeded' },
    ]);
  });
  expect(await cloud.rows(sql)).toEqual(expected);
  expect(athena.queries.filter((query) => query.sql.includes('river_daily'))).toHaveLength(1);
});
