import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { bundleHandlers } from '../../infra/code/bundle.ts';
import { duckdbLayerFolder } from '../../infra/code/duckdb.ts';
import { installNode24 } from '../../scripts/emulators/install.ts';
import { lakesmith, temporaryFolder } from '../support/lake.ts';
import { startUsgsServer, syntheticFeatures } from '../support/usgs-server.ts';

const DAY = 86_400_000;
const QEMU = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'];

/** One run of the earthquakes and a rebuild, through all eight handlers. */
const ONE_RUN = `
  const handlers = await import('./code/index.mjs');
  const context = { memoryLimitInMB: '1024', getRemainingTimeInMillis: () => 900000 };
  const execution = { id: 'smoke', startedAt: new Date().toISOString(), input: { dataset: 'earthquakes' } };
  await handlers.provision({ RequestType: 'Create' }, context);
  let run = { planned: false };
  for (const stage of ['bronze', 'silver', 'gold', 'record', 'dashboard']) {
    run = await handlers[stage]({ execution, run }, context);
  }
  const rebuild = { ...execution, id: 'again', input: { dataset: 'earthquakes', rebuild: {} } };
  await handlers.upkeep({ execution: rebuild, run: { planned: false } }, context);
  await handlers.vacuum({ retainHours: 0 }, context);
  console.log(JSON.stringify({ arch: process.arch, run }));`;

it('every handler runs on an arm64 Node 24, with the layer that AWS gets', { timeout: 600_000 }, async () => {
  const emulated = process.arch !== 'arm64';
  if (emulated && spawnSync(QEMU[0]!, ['--version']).error) {
    throw new Error('Install qemu-user, libc6-arm64-cross, libstdc++6-arm64-cross and libatomic1-arm64-cross.');
  }
  const folder = temporaryFolder();
  const lake = join(folder, 'lake');
  bundleHandlers(undefined, join(folder, 'code'));
  const usgs = await startUsgsServer({ events: syntheticFeatures(50, Date.now() - 3 * DAY, Date.now() - DAY) });
  onTestFinished(usgs.close);

  const [command, ...args] = [...(emulated ? QEMU : []), join(await installNode24('arm64'), 'node')];
  const { stdout } = await promisify(execFile)(command!, [...args, '--input-type=module', '-e', ONE_RUN], {
    cwd: folder,
    env: {
      ...process.env,
      NODE_PATH: join(duckdbLayerFolder('arm64'), 'nodejs', 'node_modules'),
      LAKESMITH_LAKE: lake,
      LAKESMITH_EARTHQUAKES_URL: usgs.url,
      // It shortens the time limits too, which an emulated processor could not meet.
      LAKESMITH_HTTP_PACE: undefined,
    },
  });
  const last = JSON.parse(stdout.trim().split('\n').at(-1)!);
  expect(last).toMatchObject({ arch: 'arm64', run: { rows: { read: 50, kept: 50 }, warnings: [] } });
  const count = await lakesmith([
    'query',
    'select count(*) as n from earthquake_events',
    '--lake',
    lake,
    '--format',
    'json',
  ]);
  expect(JSON.parse(count.stdout)).toEqual([{ n: 50 }]);
});
