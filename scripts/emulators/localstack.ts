import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { type Emulator, emulatorEnv } from './emulator.ts';
import { installJsonata, installLocalStack, installNode24 } from './install.ts';
import { findJava } from './runtimes.ts';
import { freePort, startServer } from './server.ts';

const ENTRY_POINT = '[localstack.lambda.runtime_executor]\nprocess = process_executor:ProcessExecutorPlugin\n';

/** LocalStack without Docker. Its Lambdas are child processes on Node 24, run by the executor in `lambda/`. */
export async function startLocalStack(): Promise<Emulator> {
  const java = await findJava(17);
  const [bin, jsonata, node] = await Promise.all([installLocalStack(), installJsonata(), installNode24()]);
  const address = `127.0.0.1:${await freePort()}`;
  const endpoint = `http://${address}`;
  const env = emulatorEnv(endpoint);

  const { stop } = await startServer('localstack', async (folder) => {
    // LocalStack would download these two, if it did not find them here.
    const libraries = join(folder, 'var/lib/localstack/lib');
    await link(jsonata, join(libraries, 'jsonata/0.9.7'));
    await link(java, join(libraries, 'java/21'));
    const plugins = await registerExecutor(join(folder, 'plugins'));
    return {
      command: join(bin, 'python'),
      args: ['-m', 'localstack.runtime.main'],
      env: {
        ...env,
        PATH: [node, process.env.PATH].join(delimiter),
        PYTHONPATH: plugins,
        TMPDIR: folder,
        XDG_CACHE_HOME: folder,
        FILESYSTEM_ROOT: folder,
        LAMBDA_RUNTIME_EXECUTOR: 'process',
        // It must neither think that it is in its own container, nor look for an engine.
        OVERRIDE_IN_DOCKER: '0',
        DOCKER_CMD: 'false',
        GATEWAY_LISTEN: address,
        // The default server ignores the host above, and listens on every interface.
        GATEWAY_SERVER: 'hypercorn',
        LOCALSTACK_HOST: address,
        DISABLE_EVENTS: '1',
        DNS_ADDRESS: '0',
        SKIP_SSL_CERT_DOWNLOAD: '1',
      },
      ready: async () => (await fetch(`${endpoint}/_localstack/health`)).ok,
    };
  });
  return { endpoint, env, stop };
}

/** Python takes any `.dist-info` folder on its path for an installed package, which is how LocalStack finds plug-ins. */
async function registerExecutor(folder: string): Promise<string> {
  for (const file of ['process_executor.py', 'runtime.ts']) {
    await link(join(import.meta.dirname, 'lambda', file), join(folder, file));
  }
  const info = join(folder, 'process_executor-0.dist-info');
  await mkdir(info);
  await writeFile(join(info, 'METADATA'), 'Name: process_executor\nVersion: 0\n');
  await writeFile(join(info, 'entry_points.txt'), ENTRY_POINT);
  return folder;
}

async function link(target: string, path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await symlink(target, path);
}
