import { copyFileSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { defineConfig, defineDataset } from 'lakesmith';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import verifyCommand from '../../cli/commands/verify.ts';
import { Terminal } from '../../cli/output/terminal.ts';
import { type GlobalOptions, Session } from '../../cli/session/session.ts';
import { catalogTables, glueType } from '../../functions/deployment.ts';
import { refreshDataset } from '../../functions/pipeline.ts';
import { verifyDataset } from '../../functions/upkeep/verify/verify.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dataFilesOf, keysKey } from '../../lake/delta/data-files.ts';
import type { Zone } from '../../lake/sql/schema.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import type { ObjectStore } from '../../lake/store/store.ts';
import { startAws } from '../support/aws-stand-in.ts';
import { committing, failingAt, intercepted, isWrite, overtakenAt } from '../support/faulty-store.ts';
import { temporaryFolder } from '../support/lake.ts';
import { FIRST, openShops, SECOND, sale, sales, salesLake, THIRD, takings } from '../support/sales.ts';

const original = mkdtempSync(join(tmpdir(), 'verify-test-'));
afterAll(() => rmSync(original, { recursive: true, force: true }));

let lake: ReturnType<typeof salesLake>;
beforeEach(async () => {
  if (readdirSync(original).length === 0) await salesLake(new FolderStore(original)).load(FIRST, SECOND);
  const folder = temporaryFolder();
  cpSync(original, folder, { recursive: true });
  lake = salesLake(new FolderStore(folder));
});

/** Runs the command in this process. */
async function verify(options: GlobalOptions = { lake: lake.folder }, dataset = sales(), names: string[] = []) {
  const said = { out: '', err: '' };
  const terminal = Object.assign(new Terminal(), {
    print: (line: string) => (said.out += `${line}\n`),
    note: (line: string) => (said.err += `${line}\n`),
  });
  const session = new Session(options, terminal, new AbortController().signal);
  await verifyCommand(Object.assign(session, { config: async () => ({ datasets: [dataset] }) }), names);
  return { ...said, failed: terminal.failed };
}

const path = (key: string) => join(lake.folder, key);
const remove = (key: string) => rmSync(path(key), { recursive: true });
const putBack = (key: string) => copyFileSync(join(original, key), path(key));
const liveFile = (zone: Zone, name: string) =>
  lake.use(async (open) => {
    const log = open.log({ zone, name });
    return dataFilesOf(log.root, await log.latest())[0]!.key!;
  });
const bronzeFile = async (entry = 1): Promise<string> =>
  JSON.parse(readFileSync(path(`bronze/sales/journal/000000000${entry}.json`), 'utf8')).files[0].key;

/** Changes one byte, and not the size. */
function corrupt(key: string) {
  const bytes = readFileSync(path(key));
  bytes[5]! ^= 0xff;
  writeFileSync(path(key), bytes);
  return key;
}

const dieAtCommitTo = (table: string) =>
  expect(salesLake(failingAt(lake.store, committing(table))).load(THIRD)).rejects.toThrow('Injected');

it('says what it will read, passes a sound lake, and writes nothing', async () => {
  await expect(lake.load({ sales: [sale('y', -1)] })).rejects.toThrow('quarantine');
  const before = await lake.store.list('');
  const { out, err, failed } = await verify();
  expect({ err, failed }).toEqual({ err: '', failed: false });
  expect(out.split('\n')).toEqual([
    expect.stringMatching(
      /^Reading 5 files \(1 MiB\) of bronze and \d+ files \(1 MiB\) of 8 tables, in .* not be changed\.$/,
    ),
    'sales: verified',
    'ops: verified',
    '',
  ]);
  expect(await lake.store.list('')).toEqual(before);
  expect((await verify(undefined, undefined, ['sales'])).out).toMatch(/of 4 tables.*\nsales: verified\n$/);
});

it('keeps only a few downloads at a time, and asks the store for no write', async () => {
  await lake.load({ sales: Array.from({ length: 12 }, (_, n) => sale(`s${n}`, 1, 1, `${2000 + n}-01-01`)) });
  let [most, downloads] = [0, 0];
  const remote: ObjectStore = {
    ...intercepted(lake.store, (operation, proceed) =>
      isWrite(operation) ? Promise.reject(new Error('A write')) : proceed(),
    ),
    async localFile(key, spare) {
      copyFileSync(path(key), spare);
      [most, downloads] = [Math.max(most, readdirSync(dirname(spare)).length), downloads + 1];
      return spare;
    },
  };
  expect(await salesLake(remote).use((open) => verifyDataset(open, sales()))).toEqual([]);
  expect(downloads).toBeGreaterThan(40);
  expect(most).toBeLessThanOrEqual(8);
});

describe('finds, with a remedy that works,', () => {
  const remedies = {
    'Put it back': putBack,
    '"lakesmith rebuild sales --lake': () => lake.rebuild(),
    '"lakesmith rebuild sales --skip-failing --lake': () => lake.rebuild(true),
    '"lakesmith run sales --lake': () => lake.run(),
  };
  const [PUT_BACK, REBUILD, SKIP, RUN] = Object.keys(remedies) as (keyof typeof remedies)[];
  const removed = (key: string) => {
    remove(key);
    return key;
  };

  // Each fault returns what the message must name.
  it.each<[string, () => Promise<string> | string, keyof typeof remedies | undefined]>([
    ['a changed bronze file', async () => corrupt(await bronzeFile()), PUT_BACK],
    ['a bronze file that is lost for good', async () => removed(await bronzeFile(2)), SKIP],
    ['a gap in the journal', () => removed('bronze/sales/journal/0000000001.json'), PUT_BACK],
    ['a journal that has lost its end', () => removed('bronze/sales/journal/0000000002.json'), PUT_BACK],
    ['a changed silver file', async () => corrupt(await liveFile('silver', 'sales')), REBUILD],
    ['a changed key index', async () => corrupt(keysKey(await liveFile('silver', 'sales'))), REBUILD],
    ['a missing gold file', async () => removed(await liveFile('gold', 'takings')), REBUILD],
    ['a changed ops file', async () => corrupt(await liveFile('ops', 'runs')), PUT_BACK],
    ['a missing commit', () => removed('silver/sales/_delta_log/00000000000000000001.json'), PUT_BACK],
    ['a silver table that is gone', () => removed('silver/shops') && 'silver.shops has lost', REBUILD],
    ['a gold table that is gone', () => removed('gold/takings') && 'out of date: gold.takings.', RUN],
    ['silver behind the journal', () => dieAtCommitTo('silver/sales').then(() => 'Silver lacks 1 entry'), RUN],
    ['gold behind silver', () => dieAtCommitTo('gold/takings').then(() => 'out of date: gold.takings'), REBUILD],
  ])('%s', async (_, fault, remedy) => {
    const named = await fault();
    const { err, out, failed } = await verify();
    expect(failed).toBe(true);
    expect(err.trimEnd().split('\n')).toEqual([expect.stringContaining(named)]);
    expect(err).toContain(remedy);
    expect(out.match(/verified/g)).toHaveLength(1);
    await remedies[remedy!](named);
    expect((await verify()).failed).toBe(false);
  });

  it('a dataset that has not followed one that it uses', async () => {
    const gold = [{ ...openShops, name: 'copied', sql: 'from gold.open_shops' }];
    const copy = defineDataset({ name: 'copy', description: 'Synthetic.', uses: ['sales'], gold });
    const dependent = defineConfig({ datasets: [copy, sales()] }).datasets[0]!;
    await lake.use((open) => refreshDataset(open, dependent));
    await lake.load(THIRD);
    expect((await verify(undefined, dependent)).err).toMatch(/out of date: gold\.copied\..*"lakesmith run copy /);
    await salesLake(lake.store, dependent).run();
    expect(await verify(undefined, dependent)).toMatchObject({ failed: false, err: '' });
  });

  it('a model that has changed since gold was computed', async () => {
    const changed: Dataset = sales({ gold: [takings, { ...openShops, sql: `${openShops.sql} where shop > 'o'` }] });
    expect((await verify(undefined, changed)).err).toContain('Gold is out of date: gold.open_shops.');
    await salesLake(lake.store, changed).run();
    expect((await verify(undefined, changed)).failed).toBe(false);
  });
});

it("checks another tool's file, which has no hash, by its size and its rows", async () => {
  const key = await liveFile('gold', 'open_shops');
  const other = 'gold/open_shops/part-0.parquet';
  copyFileSync(path(key), path(other));
  const version = (await lake.versions())['gold.open_shops']! + 1;
  const commit = [
    { commitInfo: { timestamp: Date.now(), operation: 'OPTIMIZE' } },
    { remove: { path: key.split('/').at(-1), deletionTimestamp: Date.now(), dataChange: false } },
    {
      add: {
        path: 'part-0.parquet',
        partitionValues: {},
        size: statSync(path(other)).size,
        modificationTime: 0,
        dataChange: false,
      },
    },
  ];
  writeFileSync(
    path(`gold/open_shops/_delta_log/${String(version).padStart(20, '0')}.json`),
    commit.map((line) => JSON.stringify(line)).join('\n'),
  );
  expect(await verify()).toMatchObject({
    failed: false,
    err: expect.stringContaining('Another tool wrote 1 file of gold.open_shops'),
  });

  corrupt(other);
  expect((await verify()).err).toContain(`${other} is damaged: its rows cannot be read`);
  writeFileSync(path(other), 'PAR1');
  expect((await verify()).err).toContain(`${other} is damaged: its size`);
  await lake.rebuild();
  expect(await verify()).toMatchObject({ failed: false, err: '' });
});

it('does not take a file that is replaced and vacuumed meanwhile for a lost one', async () => {
  const rival = () => lake.load(THIRD).then(() => lake.vacuum());
  const store = overtakenAt(
    lake.store,
    ({ method, key }) => method === 'localFile' && key.startsWith('silver/shops/v'),
    rival,
  );
  expect(await salesLake(store).use((open) => verifyDataset(open, sales()))).toEqual([]);
});

describe('with --stack', () => {
  interface Script {
    /** Runs before Athena reads, and may change the SQL that it answers. */
    before?(sql: string): Promise<string> | string;
    failure?: string;
    missingFromGlue?: string;
  }

  /** A stack whose Athena is DuckDB, reading the lake as it is when each query arrives. */
  async function onStack({ before = (sql) => sql, failure, missingFromGlue }: Script = {}, names = ['sales']) {
    const asked: string[] = [];
    const answers: unknown[][] = [];
    await startAws(
      {
        GetTables: ({ DatabaseName }) => ({
          TableList: catalogTables([sales()])
            .filter(({ zone, name }) => DatabaseName === `team_${zone}` && name !== missingFromGlue)
            .map(({ zone, name, columns }) => ({
              Name: name,
              StorageDescriptor: {
                Location: `${lake.folder}/${zone}/${name}`,
                Columns: Object.entries(columns).map(([Name, [type]]) => ({ Name, Type: glueType(type) })),
              },
            })),
        }),
        async StartQueryExecution({ QueryString }) {
          asked.push(QueryString);
          answers.push(Object.values(await lake.row(await before(QueryString.replaceAll('team_', '')))));
          return { QueryExecutionId: 'query' };
        },
        GetQueryExecution: () => ({
          QueryExecution: {
            StatementType: 'DML',
            Status: { State: failure ? 'FAILED' : 'SUCCEEDED', StateChangeReason: failure },
          },
        }),
        GetQueryResults: () => ({
          ResultSet: {
            ResultSetMetadata: { ColumnInfo: [{ Type: 'bigint' }, { Type: 'bigint' }] },
            Rows: [['a', 'b'], answers.at(-1)!].map((row) => ({
              Data: row.map((value) => ({ VarCharValue: String(value) })),
            })),
          },
        }),
      },
      { outputs: { LakeLocation: lake.folder } },
    );
    return { ...(await verify({ stack: 'Team' }, sales(), names)), asked, answers };
  }

  it('agrees with Athena on every table, by a filter that keeps some rows and drops others', async () => {
    await lake.load({ shops: ["o'neil's; --", 'north', 'south'] });
    const { out, err, asked, answers } = await onStack({}, []);
    expect(err).toBe('');
    expect(out).toMatch(
      /Athena will run 8 queries.*\nsales: verified, and Athena agrees\nops: verified, and Athena agrees/,
    );
    expect(asked).toHaveLength(8);
    expect(asked[0]).toMatch(/from team_silver\."sales" where "year" >= \d{4} and "captured_at" >= timestamp '/);
    expect(asked[3]).toContain(`where "shop" >= 'o''neil''s; --'`);
    expect(answers[3]).toEqual([3, 2]);
  });

  it.each<[string, Script, RegExp]>([
    [
      'counts replaced rows too',
      { before: (sql) => sql.replace('count(*) from gold."takings")', 'count(*) + 1 from gold."takings")') },
      /^Error: sales: gold\.takings, at version \d: Athena counts 3 rows, and DuckDB 2\. Check .*\n$/,
    ],
    [
      'skips a file that it should read',
      { before: (sql) => sql.replace('"open_shops" where', '"open_shops" where false and') },
      /^Error: sales: gold\.open_shops, at version \d: Athena counts 0 rows where "shop" >= 'north', and DuckDB 2\./,
    ],
    ['fails', { failure: 'Access denied' }, /silver\.sales, at version \d: .*Access denied\. If it lacks a permission/],
    [
      'lacks a table',
      { missingFromGlue: 'takings' },
      /not asked\. Run "npx cdk deploy".*\n {2}team_gold\.takings is not in Glue/,
    ],
  ])('fails if Athena %s', async (_, script, message) =>
    expect(await onStack(script)).toMatchObject({ failed: true, err: expect.stringMatching(message) }),
  );

  it('asks again about a table that moved meanwhile, and gives up on one that never rests', async () => {
    let moves = 1;
    let sold = 0;
    const before = async (sql: string) => {
      if (sql.includes('silver."sales"') && moves-- > 0) await lake.load({ sales: [sale(`new${sold++}`, 1)] });
      return sql;
    };
    const once = await onStack({ before });
    expect(once.err).toBe('');
    expect(once.asked).toHaveLength(4 + 1);
    moves = 3;
    expect((await onStack({ before })).err).toContain('silver.sales changed each time that Athena was asked');
  });

  it('checks the bucket alone if there is no catalog, and aims a remedy at the stack', async () => {
    corrupt(await liveFile('gold', 'takings'));
    await startAws({}, { outputs: { LakeLocation: lake.folder, OperatorWorkgroup: '' } });
    expect((await verify({ stack: 'Team' })).err).toMatch(/no catalog.*\n.*"lakesmith rebuild sales --stack Team"/);
  });
});
