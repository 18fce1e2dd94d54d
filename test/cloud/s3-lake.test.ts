import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { FolderStore } from '../../lake/store/folder.ts';
import { S3Store } from '../../lake/store/s3.ts';
import type { ObjectStore } from '../../lake/store/store.ts';
import {
  expectEightWritersAgree,
  expectVacuumAndRestoreToRaceSafely,
  modelOf,
  quakeLake,
  rivalBatches,
} from '../faults/quakes.ts';
import { temporaryFolder } from '../support/lake.ts';
import { startS3 } from '../support/s3.ts';
import { FIRST, SECOND, salesLake, modelOf as salesModelOf, THIRD } from '../support/sales.ts';
import { startUsgsServer } from '../support/usgs-server.ts';

let s3: Awaited<ReturnType<typeof startS3>>;

beforeAll(async () => {
  s3 = await startS3();
  for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
});

afterAll(async () => {
  vi.unstubAllEnvs();
  await s3?.stop();
});

async function bucket(name: string) {
  await s3.createBucket(name);
  return `s3://${name}`;
}

it('runs every command with --lake s3://', async () => {
  const lake = quakeLake(await bucket('commands'));
  const [fetched, imported] = rivalBatches(2);
  const usgs = await startUsgsServer({
    events: fetched!.features.toSorted((a, b) => a.properties.updated - b.properties.updated),
  });
  onTestFinished(usgs.close);
  vi.stubEnv('LAKESMITH_EARTHQUAKES_URL', usgs.url);
  const count = ['query', 'select count(*) as n from earthquake_events', '--format', 'json'];
  const [first, both] = [modelOf([fetched!]), modelOf([fetched!, imported!])];

  await lake.command('run', 'earthquakes', '--from', '2020-01-01', '--to', '2023-01-01');
  const good = new Date().toISOString();
  await lake.command('import', 'earthquakes', imported!.file);
  expect(await lake.content()).toEqual(both);
  expect(JSON.parse(await lake.command(...count, '--as-of', good))).toEqual([{ n: first.gold.length }]);

  await lake.command('restore', 'earthquakes', '--to', good);
  expect(await lake.content()).toEqual(first);
  await lake.command('restore', 'earthquakes', '--lift');
  await lake.command('rebuild', 'earthquakes');
  const history = JSON.parse(await lake.command('history', 'silver.earthquake_events', '--json'));
  expect(history.map(({ operation }: any) => operation).join()).toBe('REBUILD,MERGE,RESTORE,MERGE,MERGE,CREATE TABLE');

  expect(await lake.command('vacuum', '--retain', '0')).toMatch(/Removed [1-9]\d* files/);
  expect(await lake.content()).toEqual(both);
  const vacuumed = await lake.start([...count, '--as-of', good]).ended;
  expect(vacuumed).toMatchObject({ status: 1, stderr: expect.stringContaining('vacuumed') });

  expect(JSON.parse(await lake.command('status', '--json'))[0].lastRun).toMatchObject({ status: 'succeeded' });
  const out = temporaryFolder();
  await lake.command('dashboard', '--out', out);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(['index.html', 'earthquakes.html']));
});

it('runs the demo in a bucket', async () => {
  const lake = quakeLake(await bucket('demo'));
  await lake.command('demo');
  const statuses = JSON.parse(await lake.command('status', '--json'));
  expect(statuses.map(({ lastRun }: any) => lastRun.status)).toEqual(Array(4).fill('succeeded'));
});

it('names a bucket that does not exist', async () => {
  const { status, stderr } = await quakeLake('s3://no-such-lake').start(['status']).ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/s3:\/\/no-such-lake does not exist/)]);
});

it('opens a lake that was copied to a bucket, and then back, with its history', async () => {
  async function copy(from: ObjectStore, to: ObjectStore) {
    for (const { key } of await from.list('')) await to.create(key, (await from.read(key))!);
    return salesLake(to);
  }
  const local = salesLake();
  const first = await local.load(FIRST);
  await local.load(SECOND);
  const remote = await copy(local.store, new S3Store(await bucket('copied')));
  expect(await remote.rows('from silver.sales order by id')).toEqual(await local.rows('from silver.sales order by id'));
  await remote.load(THIRD);

  const back = await copy(remote.store, new FolderStore(temporaryFolder()));
  await back.holds(FIRST, SECOND, THIRD);
  expect(await back.content(first)).toEqual(salesModelOf(FIRST));
  await back.restore(first);
  await back.holds(FIRST);
});

it('lets eight processes write one dataset at once', async () => expectEightWritersAgree(await bucket('writers')));

it('lets vacuum and restore race imports', async () => expectVacuumAndRestoreToRaceSafely(await bucket('racing')));
