import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { type Emulator, emulatorEnv } from './emulator.ts';

const ROOT = join(import.meta.dirname, '../..');
const ENDPOINT = 'http://127.0.0.1:4566';

/** Listing projects needs both Compose and an engine behind it. */
export function dockerAnswers(): boolean {
  return spawnSync('docker', ['compose', 'ls'], { timeout: 20_000 }).status === 0;
}

/** LocalStack from `compose.yaml`, where each Lambda is a container. */
export async function startLocalStackInDocker(signal?: AbortSignal): Promise<Emulator> {
  const stop = (): Promise<void> => compose(['down']);
  try {
    await compose(['up', '--wait'], signal);
  } catch (error) {
    await stop();
    throw error;
  }
  return { endpoint: ENDPOINT, env: { ...emulatorEnv(ENDPOINT), ...sourcesOnHost(process.env) }, stop };
}

/** The sources that are set to this machine's loopback, under the name by which a container reaches this machine. */
export function sourcesOnHost(env: NodeJS.ProcessEnv): Record<string, string> {
  const loopback = /^(https?:\/\/)(?:localhost|127\.0\.0\.1|\[::1\])(?=[:/]|$)/;
  return Object.fromEntries(
    Object.entries(env)
      .filter(([name, url = '']) => /^LAKESMITH_\w+_URL$/.test(name) && loopback.test(url))
      .map(([name, url = '']) => [name, url.replace(loopback, '$1host.docker.internal')]),
  );
}

async function compose(args: readonly string[], signal?: AbortSignal): Promise<void> {
  // In a process group of its own, so that a second Ctrl-C cannot cut `down` short.
  const child = spawn('docker', ['compose', ...args], { cwd: ROOT, stdio: ['ignore', 2, 2], detached: true, signal });
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error(`This failed: docker compose ${args.join(' ')}`);
}
