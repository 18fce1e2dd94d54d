import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { LakehouseProps } from '../../infra/settings/props.ts';
import { commandEnv, type Emulator } from './emulator.ts';

const ROOT = join(import.meta.dirname, '../..');

export const CDK_CLI = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');

/** An emulator runs Lambdas on this machine's processor. */
export const LOCAL_ARCHITECTURE = process.arch === 'arm64' ? 'arm64' : 'x86_64';

/** Naming the environment, and an empty app, saves synthesizing the stack just to find its account. */
export const BOOTSTRAP: readonly string[] = ['bootstrap', 'aws://000000000000/us-east-1', '--app', ''];

/** Settings, as the CDK CLI takes them. */
export function contextArguments(settings: LakehouseProps): string[] {
  return Object.entries(settings).flatMap(([key, value]) => [
    '-c',
    `lakesmith:${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  ]);
}

/** Runs the real CDK CLI on a checkout's app, against an emulator, and returns what it printed. */
export async function cdk(
  emulator: Pick<Emulator, 'env'>,
  args: readonly string[],
  settings: LakehouseProps = {},
  checkout: string = ROOT,
): Promise<string> {
  const options = { cwd: checkout, env: commandEnv(emulator), maxBuffer: 64 * 2 ** 20 };
  const command = [CDK_CLI, ...args, ...contextArguments(settings)];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, options);
  return stdout + stderr;
}
