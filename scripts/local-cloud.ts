import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../cli/session/load-config.ts';
import { OUTPUTS } from '../functions/deployment.ts';
import type { LakehouseProps } from '../infra/settings/props.ts';
import { messageOf } from '../lake/support/errors.ts';
import { BOOTSTRAP, CDK_CLI, contextArguments, LOCAL_ARCHITECTURE } from './emulators/cdk.ts';
import { dockerAnswers, startLocalStackInDocker } from './emulators/docker.ts';
import { commandEnv, type Emulator } from './emulators/emulator.ts';
import { startLocalStack } from './emulators/localstack.ts';
import { startMiniStack } from './emulators/ministack.ts';

const ROOT = join(import.meta.dirname, '..');
const LAKESMITH_CLI = join(ROOT, 'dist', 'lakesmith.js');
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Schedules are off so that nothing calls a live source unasked. Neither emulator's Athena reads Delta tables. */
const SETTINGS: LakehouseProps = {
  architecture: LOCAL_ARCHITECTURE,
  catalog: false,
  // The open-source LocalStack accepts a layer, but never gives it to the function.
  duckdbLayer: false,
  schedules: false,
};
const DEPLOY = ['deploy', '--require-approval', 'never', ...contextArguments(SETTINGS)];

const interrupt = new AbortController();
const { signal } = interrupt;

async function start(choice: string): Promise<Emulator> {
  if (choice === 'localstack' && dockerAnswers()) return startLocalStackInDocker(signal);
  if (process.platform !== 'linux') {
    throw new Error('Without Docker the Lambdas need Linux. Start Docker, and run: npm run local-cloud -- localstack');
  }
  if (choice === 'ministack') return startMiniStack({ node24: true });
  console.error('No Docker engine answers, so LocalStack and its Lambdas will run as plain processes');
  return startLocalStack();
}

async function run(emulator: Emulator, program: string, args: readonly string[]): Promise<void> {
  signal.throwIfAborted();
  const options = { cwd: ROOT, env: commandEnv(emulator), signal };
  const child = spawn(process.execPath, [program, ...args], { ...options, stdio: ['ignore', 'inherit', 'inherit'] });
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error(`This failed: ${program} ${args.join(' ')}`);
}

/** Returns the lake's location. */
async function deploy(emulator: Emulator, folder: string): Promise<string> {
  const outputs = join(folder, 'outputs.json');
  console.error(`Deploying to ${emulator.endpoint}`);
  await run(emulator, CDK_CLI, BOOTSTRAP);
  await run(emulator, CDK_CLI, [...DEPLOY, '--output', join(folder, 'cdk.out'), '--outputs-file', outputs]);
  return JSON.parse(await readFile(outputs, 'utf8')).Lakesmith[OUTPUTS.lake];
}

async function loadSamples(emulator: Emulator, folder: string): Promise<void> {
  const lakesmith = (...args: string[]): Promise<void> =>
    run(emulator, LAKESMITH_CLI, [...args, '--stack', 'Lakesmith']);
  console.error("Sending each dataset's sample data through the state machine");
  for (const dataset of (await loadConfig()).datasets) {
    for (const { files, asOf, synthetic } of (await dataset.demo?.(await mkdtemp(join(folder, 'demo-')))) ?? []) {
      const options = [...(asOf ? ['--as-of', asOf.toISOString()] : []), ...(synthetic ? ['--synthetic'] : [])];
      await lakesmith('import', dataset.name, ...files, ...options);
    }
  }
  await lakesmith('status');
}

async function stayUp({ env }: Emulator, lake: string): Promise<void> {
  const variables = Object.entries(env).map(([name, value]) => `${name}='${value}'`);
  console.error(`
The lake is ${lake}. In another terminal, first:
  unset AWS_PROFILE AWS_SESSION_TOKEN; export ${variables.join(' ')}
To fetch from a source, and to query (start with --empty to fetch a dataset whose sample is synthetic):
  npx lakesmith run earthquakes --stack Lakesmith
  npx lakesmith query "from ops.runs" --lake ${lake}
To deploy again after a change:
  npx cdk ${DEPLOY.join(' ')}

Press Ctrl-C to stop the emulator, which discards the lake.`);
  while (!signal.aborted) await sleep(LONGEST_TIMER_MS, undefined, { signal }).catch(() => {});
}

const args = process.argv.slice(2);
const [choice = 'ministack', ...unknown] = args.filter((arg) => !['--stay', '--empty'].includes(arg));
if (!['ministack', 'localstack'].includes(choice) || unknown.length > 0) {
  console.error('Usage: npm run local-cloud -- [ministack | localstack] [--stay] [--empty]');
  process.exit(2);
}

// Left to itself a signal would end this process at once, with the emulator still running.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interrupt.abort());

const folder = await mkdtemp(join(tmpdir(), 'local-cloud-'));
let emulator: Emulator | undefined;
try {
  emulator = await start(choice);
  const lake = await deploy(emulator, folder);
  if (!args.includes('--empty')) await loadSamples(emulator, folder);
  if (process.stdin.isTTY || args.includes('--stay')) await stayUp(emulator, lake);
} catch (error) {
  console.error(signal.aborted ? 'Interrupted. Stopping the emulator.' : messageOf(error));
  process.exitCode = signal.aborted ? 130 : 1;
} finally {
  await emulator?.stop();
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
}
