import { chmod } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildDashboards } from '../dashboard/build.ts';
import * as breweries from '../datasets/breweries/assets.ts';
import * as earthquakes from '../datasets/earthquakes/assets.ts';
import { finishPackage } from './package/index.ts';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

const [bundle] = await Promise.all([
  build({
    absWorkingDir: root,
    entryPoints: {
      lakesmith: 'bin/lakesmith.ts',
      index: 'index.ts',
      datasets: 'datasets/index.ts',
      cdk: 'infra/index.ts',
      handlers: 'functions/handlers/index.ts',
    },
    outdir: dist,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // zod is bundled, because the part in use loads in a fraction of the time that the package takes.
    external: [
      '@aws-*',
      '@duckdb/*',
      'aws-cdk-lib',
      'constructs',
      'commander',
      'csv-parse',
      'esbuild',
      'jiti',
      'sax',
      'saxen',
      'undici',
      'yauzl',
    ],
    metafile: true,
    logLevel: 'warning',
  }),
  ...[earthquakes, breweries].map(({ buildAssets }) => buildAssets(join(dist, 'assets'))),
  buildDashboards(root, join(dist, 'assets')),
]);
await chmod(join(dist, 'lakesmith.js'), 0o755);
if (process.argv.includes('--package')) finishPackage(root, bundle.metafile);
