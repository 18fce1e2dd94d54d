import { existsSync, statfsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Suites that need more than Node, or many minutes. Each has its own npm script, and `.ci/run` calls them all. */
const HEAVY_SUITES = ['browser', 'readers', 'cloud', 'package', 'faults'];
const HEAVY_FILES = HEAVY_SUITES.map((name) => `test/${name}/**`);
const SLOW_FILES = 'test/**/*.slow.test.ts';

/** A lake syncs each file that it writes, which on a disk is a quarter of a small load's cost. */
function temporaryFolderInMemory(): { TMPDIR?: string } {
  const folder = '/dev/shm';
  if (!existsSync(folder)) return {};
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize > 2 ** 31 ? { TMPDIR: folder } : {};
}

/** Each worker runs file after file, and so loads DuckDB, the CDK and the AWS SDK once. */
const SHARED_WORKERS = { isolate: false, setupFiles: ['test/support/fresh-start.ts'] };

export default defineConfig({
  resolve: {
    alias: [
      { find: /^lakesmith$/, replacement: here('index.ts') },
      { find: 'lakesmith/datasets', replacement: here('datasets/index.ts') },
      { find: 'lakesmith/cdk', replacement: here('infra/index.ts') },
    ],
  },
  test: {
    testTimeout: 300_000,
    hookTimeout: 900_000,
    maxWorkers: '100%',
    env: {
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      // Nothing listens here: a test that forgets to name its emulator fails instead of reaching AWS.
      AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
      AWS_EC2_METADATA_DISABLED: 'true',
      // The stand-ins are reached directly, whatever proxy the machine names.
      no_proxy: '127.0.0.1,localhost',
      LAKESMITH_HTTP_PACE: '0.01',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
    },
    projects: [
      {
        extends: true,
        test: {
          name: 'core',
          include: ['test/**/*.test.ts'],
          exclude: [...HEAVY_FILES, SLOW_FILES],
          ...SHARED_WORKERS,
          // DuckDB takes its number of threads from this variable. Every core already has a worker.
          env: { ...temporaryFolderInMemory(), SLURM_CPUS_ON_NODE: '1' },
        },
      },
      {
        extends: true,
        test: {
          name: 'slow',
          include: [SLOW_FILES],
          exclude: HEAVY_FILES,
          ...SHARED_WORKERS,
          env: temporaryFolderInMemory(),
        },
      },
      ...HEAVY_SUITES.map((name) => ({
        extends: true as const,
        test: {
          name,
          include: [`test/${name}/**/*.test.ts`],
          // Each file of the cloud suite has an emulator of its own, and mostly waits for it.
          fileParallelism: name === 'cloud',
          env: {
            // The others run programs from the temporary folder, which memory may not allow.
            ...(name === 'faults' && temporaryFolderInMemory()),
            // CDK's own checks are a third of a synth. The test of the template asks for them.
            ...(name === 'cloud' && { CDK_VALIDATION: 'false' }),
          },
        },
      })),
    ],
  },
});
