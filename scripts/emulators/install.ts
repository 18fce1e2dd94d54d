import { mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { cached, run, unpack } from './cache.ts';
import { findPython } from './runtimes.ts';

/** The `bin` folder of a Python environment that holds the packages. */
async function pythonTool(name: string, minor: number, packages: readonly string[]): Promise<string> {
  const environment = await cached(name, async (folder) => {
    await run(await findPython(minor), ['-m', 'venv', '.'], folder);
    await run(join(folder, 'bin', 'python'), ['-m', 'pip', 'install', '--quiet', ...packages], folder);
  });
  return join(environment, 'bin');
}

async function fromMaven(folder: string, artifacts: readonly string[]): Promise<void> {
  for (const artifact of artifacts) {
    const copy = ['dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${folder}`];
    await run('mvn', ['--batch-mode', '--quiet', ...copy], folder);
  }
}

export function installMiniStack(): Promise<string> {
  return pythonTool('ministack-1.5.33', 10, ['ministack==1.5.33', 'duckdb']);
}

export function installLocalStack(): Promise<string> {
  const pins = ['cbor2<5.8', 'pyopenssl<26', 'service-identity<25'];
  return pythonTool('localstack-4.14.0', 13, ['localstack-core[runtime]==4.14.0', ...pins]);
}

/** The folder of the jars that LocalStack's Step Functions evaluate JSONata with. */
export function installJsonata(): Promise<string> {
  const jackson = ['core', 'annotations', 'databind'].map(
    (name) => `com.fasterxml.jackson.core:jackson-${name}:2.16.2`,
  );
  return cached('jsonata-0.9.7', (folder) => fromMaven(folder, ['com.dashjoin:jsonata:0.9.7', ...jackson]));
}

export function installCfnLint(): Promise<string> {
  return pythonTool('cfn-lint-1.64', 10, ['cfn-lint==1.64.*']);
}

export function installDeltaRs(): Promise<string> {
  return pythonTool('deltalake-1.7.0', 10, ['deltalake==1.7.0', 'pyarrow']);
}

/** What the script that the benchmark is held against imports. */
export function installPeer(): Promise<string> {
  return pythonTool('peer', 10, ['duckdb', 'pyarrow', 'deltalake==1.7.0', 'reverse_geocoder']);
}

/** The `bin` folder of a Python with Spark, and the folder of Delta Lake's jars for it. */
export async function installSpark(): Promise<{ bin: string; jars: string }> {
  const artifacts = ['io.delta:delta-spark_2.13:4.0.1', 'io.delta:delta-storage:4.0.1'];
  const jars = await cached('delta-spark-4.0.1', (folder) => fromMaven(folder, artifacts));
  return { bin: await pythonTool('pyspark-4.0.1', 10, ['pyspark==4.0.1']), jars };
}

/** The `bin` folder of the Node that Lambda runs. */
export async function installNode24(arch: string = process.arch): Promise<string> {
  const name = process.platform === 'darwin' && arch === 'arm64' ? 'bin-darwin' : process.platform;
  const node = await cached(`node-24.23.0-${arch}`, async (folder) => {
    await run('npm', ['pack', '--silent', `node-${name}-${arch}@24.23.0`], folder);
    await unpack(folder);
  });
  return join(node, 'bin');
}

/** Trino's home, with no plugins but Delta Lake's and Hive's. */
export function installTrino(): Promise<string> {
  return cached('trino-476-delta-hive', async (folder) => {
    await fromMaven(folder, ['io.trino:trino-server:476:tar.gz']);
    // The archive's plugins share jars by hard links, so it has to be unpacked whole before any is dropped.
    await unpack(folder);
    await rename(join(folder, 'plugin'), join(folder, 'unused'));
    await mkdir(join(folder, 'plugin'));
    for (const name of ['delta-lake', 'hive']) await rename(join(folder, 'unused', name), join(folder, 'plugin', name));
    await rm(join(folder, 'unused'), { recursive: true });
  });
}
