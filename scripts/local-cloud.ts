import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { loadConfig } from '../cli/session/load-config.ts';
import type { LakehouseProps } from '../infra/settings/props.ts';
import { messageOf } from '../lake/support/errors.ts';
import { bootstrap, cdk, LOCAL_ARCHITECTURE } from './emulators/cdk.ts';
import { type Emulator, emulatorEnv } from './emulators/emulator.ts';
import { startMiniStack } from './emulators/ministack.ts';

const ROOT = join(import.meta.dirname, '..');

/** Schedules are off so that nothing calls a live source unasked. Neither emulator's Athena reads Delta tables. */
const SETTINGS: LakehouseProps = {
  architecture: LOCAL_ARCHITECTURE,
  schedules: false,
  catalog: false,
  // The open-source LocalStack accepts a layer, but never gives it to the function.
  duckdbLayer: false,
};

const EMULATORS: Readonly<Record<string, () => Promise<Emulator>>> = {
  ministack: () => startMiniStack({ node24: true }),
  async localstack(): Promise<Emulator> {
    const endpoint = 'http://127.0.0.1:4566';
    await run('docker', ['compose', 'up', '--wait']);
    return { endpoint, env: emulatorEnv(endpoint), stop: () => run('docker', ['compose', 'down']) };
  },
};

async function run(command: string, args: readonly string[], env: Emulator['env'] = {}): Promise<void> {
  const child = spawn(command, args, {
    cwd: ROOT,
    env: { ...process.env, AWS_PROFILE: undefined, ...env },
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error(`This failed: ${command} ${args.join(' ')}`);
}

async function deployAndRun(emulator: Emulator, folder: string): Promise<void> {
  const lakesmith = (...args: string[]): Promise<void> =>
    run(process.execPath, [join(ROOT, 'dist', 'lakesmith.js'), ...args, '--stack', 'Lakesmith'], emulator.env);

  console.error(`Deploying to ${emulator.endpoint}`);
  await bootstrap(emulator);
  await cdk(emulator, ['deploy', '--require-approval', 'never', '--output', join(folder, 'cdk.out')], SETTINGS);

  console.error("Sending each dataset's sample data through the state machine");
  for (const dataset of (await loadConfig()).datasets) {
    for (const { files, asOf, synthetic } of (await dataset.demo?.(await mkdtemp(join(folder, 'demo-')))) ?? []) {
      const options = [...(asOf ? ['--as-of', asOf.toISOString()] : []), ...(synthetic ? ['--synthetic'] : [])];
      await lakesmith('import', dataset.name, ...files, ...options);
    }
  }
  await lakesmith('status');
}

async function stayUp({ env }: Emulator): Promise<void> {
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  console.error(`\nIn another terminal:\n  unset AWS_PROFILE; export ${variables.join(' ')}`);
  console.error('  npx lakesmith run --stack Lakesmith\n');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C ends the question too.
  await terminal.question('Press Enter to stop the emulator. ').catch(() => {});
  terminal.close();
}

const [, , choice = 'ministack'] = process.argv;
const start = EMULATORS[choice];
if (!start) {
  console.error(`There is no emulator "${choice}". Choose from: ${Object.keys(EMULATORS).join(', ')}.`);
  process.exit(2);
}

const folder = await mkdtemp(join(tmpdir(), 'local-cloud-'));
let emulator: Emulator | undefined;
try {
  emulator = await start();
  await deployAndRun(emulator, folder);
  if (process.stdin.isTTY) await stayUp(emulator);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  await emulator?.stop();
  await rm(folder, { recursive: true, force: true });
}
