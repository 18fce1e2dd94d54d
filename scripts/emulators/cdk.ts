import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { LakehouseProps } from '../../infra/settings/props.ts';
import type { Emulator } from './emulator.ts';

const ROOT = join(import.meta.dirname, '../..');
const CLI = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');

/** An emulator runs Lambdas on this machine's processor. */
export const LOCAL_ARCHITECTURE = process.arch === 'arm64' ? 'arm64' : 'x86_64';

/** Runs the real CDK CLI on this checkout's app, against an emulator, and returns what it printed. */
export async function cdk(
  { env }: Pick<Emulator, 'env'>,
  args: readonly string[],
  settings: LakehouseProps = {},
): Promise<string> {
  const context = Object.entries(settings).flatMap(([key, value]) => [
    '-c',
    `lakesmith:${key}=${JSON.stringify(value)}`,
  ]);
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [CLI, ...args, ...context], {
    cwd: ROOT,
    // A profile would take the place of the emulator's dummy credentials.
    env: { ...process.env, AWS_PROFILE: undefined, AWS_SESSION_TOKEN: undefined, CI: undefined, ...env },
    maxBuffer: 64 * 2 ** 20,
  });
  return stdout + stderr;
}

/** Naming the environment, and an empty app, saves synthesizing the stack just to find its account. */
export async function bootstrap(emulator: Emulator): Promise<void> {
  await cdk(emulator, ['bootstrap', `aws://000000000000/${emulator.env.AWS_REGION}`, '--app', '']);
}
