import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { builtInDatasets } from 'lakesmith/datasets';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { AIR_KEY, startAirServer } from '../support/air-server.ts';
import { OWN_WORDS, writeOwnPage } from '../support/own-page.ts';
import { ROOT } from '../support/project-files.ts';
import { bytesIn, projectAt } from './project.ts';

const scratch = mkdtempSync(join(tmpdir(), 'package-'));
const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

/** Everything here is made from the last commit, since that is all that a git URL sees. */
const clone = projectAt(join(scratch, 'clone'));
const STALE_CHUNK = 'dist/chunk-STALE234.js';
let manifest: any;
let packed: { filename: string; size: number; unpackedSize: number; files: { path: string }[] };

beforeAll(async () => {
  await clone.run('git', ['clone', '--quiet', ROOT, '.']);
  manifest = JSON.parse(clone.read('package.json'));
  await clone.run('npm', ['ci']);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function pack() {
  clone.write(STALE_CHUNK, '');
  packed ??= JSON.parse(await clone.run('npm', ['pack', '--json', '--pack-destination', scratch]))[0];
  return join(scratch, packed.filename);
}

it('runs in a fresh clone after npm ci, where a new dataset passes its test', async () => {
  await clone.npx(['lakesmith', 'new', 'bike_stations']);
  await clone.run('node', ['--test', 'datasets/bike_stations/dataset.test.mjs']);
  await clone.npx(['biome', 'check', 'datasets/bike_stations']);
  await clone.run('git', ['checkout', 'lakesmith.config.ts']);
});

describe('the tarball', () => {
  const paths = () => packed.files.map(({ path }) => path);
  const code = () =>
    paths()
      .filter((path) => /^dist\/[^/]+\.js$/.test(path))
      .map(clone.read)
      .join('\n');
  const packagesIn = (text: string, pattern: RegExp) => new Set([...text.matchAll(pattern)].map((match) => match[1]!));
  beforeAll(async () => void (await pack()));

  it('holds the build and the licences, and no stale chunk', () => {
    console.log(
      `Packed ${megabytes(packed.size)}; unpacked ${megabytes(packed.unpackedSize)}; ${paths().length} files`,
    );
    const outside = paths().filter((path) => !/^(dist|docs|examples)\//.test(path) && path !== 'README.md');
    expect(outside.sort()).toEqual(['LICENSE', 'NOTICE', 'package.json']);
    expect(paths()).not.toContain(STALE_CHUNK);
  });

  it('holds the manual, with everything that it links to', () => {
    expect(paths()).toContain('docs/runbook.md');
    const links = paths()
      .filter((path) => path.endsWith('.md'))
      .flatMap((page) =>
        [...clone.read(page).matchAll(/\]\((?!\w+:|#)([^)#]+)/g)].map(([, link]) => posix.join(page, '..', link!)),
      );
    const isPacked = (link: string) => paths().some((path) => `${path}/`.startsWith(posix.join(link, '/')));
    expect(links.length).toBeGreaterThan(10);
    expect(links.filter((link) => !isPacked(link))).toEqual([]);
  });

  it('depends on just the packages that it loads', () => {
    const loads = /(?:^(?:import|\}) .*from |^import |\bimport\(|meta\.url\)\()"((?:@[\w-]+\/)?\w[\w:-]*)/gm;
    const loaded = [...packagesIn(code(), loads)].filter((name) => !isBuiltin(name));
    expect(loaded.sort()).toEqual(Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).sort());
  });

  it('holds the licence of each package that it bundles, and credits the owners of the data', () => {
    const bundled = [...packagesIn(code(), /^\/\/ node_modules\/((?:@[^/]+\/)?[^/]+)/gm)];
    expect(bundled).toContain('zod');
    for (const name of [...bundled, 'd3-geo']) expect(clone.read('dist/licences.txt')).toContain(`== ${name} (`);
    for (const { credit } of builtInDatasets()) expect(clone.read('NOTICE')).toContain(credit!.name);
  });
});

describe.each([
  { from: 'the tarball', type: 'module', source: async () => ['--ignore-scripts', await pack()] },
  { from: 'a git URL', type: undefined, source: async () => [`git+${pathToFileURL(clone.folder)}`] },
])('installed from $from, in a project whose type is $type', ({ type, source }) => {
  const project = projectAt(join(scratch, type ?? 'commonjs'));
  const lakesmith = (...args: string[]) => project.npx(['lakesmith', ...args]);
  const query = async (sql: string, ...args: string[]) =>
    JSON.parse(await lakesmith('query', sql, '--format', 'json', ...args));
  const EXAMPLE = ['--config', 'examples/lakesmith.config.ts'];

  beforeAll(async () => {
    project.write('package.json', { name: 'my-lake', private: true, type });
    await project.run('npm', ['install', ...(await source())]);
    console.log(`Installed with its dependencies: ${megabytes(bytesIn(join(project.folder, 'node_modules')))}`);
    cpSync(join(clone.folder, 'examples'), join(project.folder, 'examples'), { recursive: true });
  });

  it('runs the demo, with no CDK installed', async () => {
    expect(existsSync(join(project.folder, 'node_modules/aws-cdk-lib'))).toBe(false);
    await lakesmith('demo');
    const ran = await query(`select distinct dataset from ops.runs where status = 'succeeded'`, '--lake', '.lake-demo');
    expect(ran).toHaveLength(builtInDatasets().length);
  });

  it('imports, queries and writes dashboards', async () => {
    await lakesmith('import', 'earthquakes', 'node_modules/lakesmith/dist/assets/earthquakes-week.json');
    expect(await query('select count(*) as events from earthquake_events')).toEqual([{ events: 1707 }]);
    await lakesmith('dashboard', '--out', 'site');
    expect(project.read('site/earthquakes.html')).toContain('U.S. Geological Survey');
    expect(project.read('site/index.html')).toContain('earthquakes');
  });

  it('starts a dataset whose test passes', async () => {
    project.write('tsconfig.json', {});
    await lakesmith('new', 'bike_stations');
    expect(await project.run('node', ['--test', '--test-reporter=tap', 'datasets'])).toMatch(/# pass 2\n# fail 0/);
  });

  it('runs the example against its API, and gives it a dashboard', async () => {
    const server = await startAirServer();
    onTestFinished(server.close);
    await project.npx(['lakesmith', 'run', ...EXAMPLE], {
      LAKESMITH_AIR_QUALITY_URL: server.url,
      AIR_QUALITY_KEY: AIR_KEY,
    });
    const means = await query('select distinct pm25_avg from air_daily order by 1', ...EXAMPLE);
    expect(means).toEqual([{ pm25_avg: 11.5 }, { pm25_avg: 21.5 }, { pm25_avg: 31.5 }]);
    await lakesmith('dashboard', '--out', 'site', ...EXAMPLE);
    expect(project.read('site/air_quality.html')).toContain('Northport');
  });

  it('compiles a page of its own, and says where one is wrong', async () => {
    const TIDES = ['--config', 'tides.config.ts', '--lake', '.lake-tides'];
    writeOwnPage(project.folder, { 'tides/words.ts': 'const a = ;' });
    await lakesmith('import', 'tides', 'tides.csv', ...TIDES);
    await expect(lakesmith('dashboard', '--out', 'site', ...TIDES)).rejects.toThrow(/tides\/words.ts:1:11/);

    writeOwnPage(project.folder);
    await lakesmith('dashboard', '--out', 'site', ...TIDES);
    expect(project.read('site/tides.html')).toContain(OWN_WORDS);
  });

  describe('with CDK', () => {
    /** Prints values from a synthesized bundle. Away from the project, as on Lambda, it has no node_modules to lean on. */
    function inLambda(assembly: string, values: string) {
      const out = join(project.folder, assembly);
      const asset = readdirSync(out).find((name) => existsSync(join(out, name, 'assets')))!;
      const lambda = projectAt(mkdtempSync(join(scratch, 'lambda-')));
      cpSync(join(out, asset), lambda.folder, { recursive: true });
      const script = `const { bronze, config } = await import('./index.mjs'); console.log(${values});`;
      return lambda.run('node', ['--input-type=module', '--eval', script]);
    }

    beforeAll(async () => {
      const tools = ['aws-cdk-lib', 'constructs', 'aws-cdk', 'tsx', 'typescript', '@types/node'];
      await project.run('npm', ['install', ...tools.map((name) => `${name}@${manifest.devDependencies[name]}`)]);
      project.write('app.ts', project.read('examples/app.ts'));
    });

    it.each([
      { module: 'nodenext', moduleResolution: 'nodenext' },
      { module: 'esnext', moduleResolution: 'bundler' },
    ])('type-checks strictly under $moduleResolution resolution', async (resolution) => {
      const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith('.json'));
      project.write(
        'types.ts',
        `${entries.map((entry, n) => `export type * as entry${n} from 'lakesmith${entry.slice(1)}';`).join('\n')}
        import type { Column } from 'lakesmith';
        import { earthquakes } from 'lakesmith/datasets';
        import type { LakehouseProps } from 'lakesmith/cdk';
        import type { Plot, table } from 'lakesmith/dashboard';
        // @ts-expect-error
        export const plot: Plot.PlotOptions = { width: 'wide' };
        // @ts-expect-error
        export const options: Parameters<typeof table> = [1];
        // @ts-expect-error
        export const column: Column = ['float', ''];
        // @ts-expect-error
        export const name: number = earthquakes().name;
        // @ts-expect-error
        export const props: LakehouseProps = { memoryMb: '2048' };`,
      );
      const compilerOptions = { ...resolution, strict: true, skipLibCheck: false, noEmit: true, types: ['node'] };
      project.write('tsconfig.json', { compilerOptions, include: ['*.ts', 'datasets', 'tides'] });
      await project.npx(['tsc']);
    });

    it("synthesizes a short app, whose Lambdas hold the user's dataset", async () => {
      expect(project.read('app.ts').split('\n').length).toBeLessThanOrEqual(10);
      await project.npx(['cdk', 'synth', '--app', 'npx --no -- tsx app.ts', '--quiet', '--no-notices']);
      expect(project.read('cdk.out/AirQuality.template.json')).toContain('gold/bike_stations_by_category');
      expect(await inLambda('cdk.out', 'typeof bronze, config.datasets.at(-1).gold[0].sql')).toMatch(
        /^function.*from silver\.bike_stations/s,
      );
    });

    it('gives the Lambdas a page of its own, already compiled', async () => {
      project.write(
        'tides.mjs',
        `import { App } from 'aws-cdk-lib';
        import { LakesmithStack } from 'lakesmith/cdk';
        const app = new App({ outdir: 'tides.out' });
        new LakesmithStack(app, 'Tides', { settings: { configFile: 'tides.config.ts' } });
        app.synth();`,
      );
      await project.run('node', ['tides.mjs']);
      expect(await inLambda('tides.out', 'await config.datasets[0].dashboard.script()')).toContain(OWN_WORDS);
    });

    it('synthesizes the example from plain CommonJS', async () => {
      project.write(
        'app.cjs',
        `const { App } = require('aws-cdk-lib');
        const { LakesmithStack } = require('lakesmith/cdk');
        const app = new App({ outdir: 'plain.out' });
        new LakesmithStack(app, 'Plain', { settings: { configFile: 'examples/lakesmith.config.ts' } });
        app.synth();`,
      );
      await project.run('node', ['app.cjs'], { AIR_QUALITY_KEY: AIR_KEY });
      const template = project.read('plain.out/Plain.template.json');
      expect(template).toContain('secret:air-quality/key');
      expect(template).not.toContain(AIR_KEY);
    });
  });
});
