import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { addToConfig } from '../../cli/new/add-to-config.ts';
import { identifierFor } from '../../cli/new/text/identifier.ts';
import { snakeCase } from '../../cli/new/text/names.ts';
import { contentsOf } from '../support/docks.ts';
import { lakesmith, temporaryFolder } from '../support/lake.ts';

const EMPTY = 'export default { datasets: [] };\n';

function project(files: Record<string, string> = {}) {
  const cwd = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return {
    cwd,
    run: (...args: string[]) => lakesmith(args, { cwd }),
    read: (name = 'lakesmith.config.ts') => readFileSync(join(cwd, name), 'utf8'),
  };
}

describe('lakesmith new', () => {
  it('writes a dataset whose test passes, and a config that keeps the built-in datasets', async () => {
    const { cwd, run } = project({ 'package.json': '{}' });
    expect(await run('new', 'bike_stations')).toMatchObject({ status: 0, stderr: '' });
    const test = spawnSync(process.execPath, ['--test', '--test-reporter=tap'], { cwd, encoding: 'utf8' });
    expect(test.stdout).toMatch(/# pass 2\n# fail 0/);
    expect((await run('rebuild', 'nothing')).stderr).toMatch(/Choose from: earthquakes, .*bike_stations\./);
  });

  it('adds to the config that --config names, and the demo finds the sample from elsewhere', async () => {
    const { cwd, read } = project({ 'my.config.mjs': EMPTY, 'tsconfig.json': '{}' });
    const config = ['--config', join(cwd, 'my.config.mjs')];
    expect((await lakesmith(['new', 'class', ...config])).status).toBe(0);
    expect(read('my.config.mjs')).toContain(`import classDataset from './datasets/class/index.`);
    const demo = await lakesmith(['demo', '--lake', join(cwd, 'lake'), ...config]);
    expect(demo.stdout + demo.stderr).toContain('class: 11 rows read, 9 kept, 1 superseded, 1 quarantined');
  });

  it.each([
    ['Bike-Stations', 'lower-case letters'],
    ['../up', 'lower-case letters'],
    ['index', 'taken by the health dashboard'],
    ['earthquakes', 'There is a dataset "earthquakes" already'],
    ['earthquake_events', 'has a table silver.earthquake_events already'],
    ['mine', 'exists already'],
  ])('refuses the name %s, and writes nothing', async (name, message) => {
    const { cwd, run } = project();
    mkdirSync(join(cwd, 'datasets/mine'), { recursive: true });
    writeFileSync(join(cwd, 'datasets/mine/index.ts'), 'mine');
    const before = contentsOf(cwd);
    expect(await run('new', name)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(contentsOf(cwd)).toEqual(before);
  });

  it('writes a dataset from a sample, whose test passes once the sample is gone', async () => {
    const { cwd, run } = project({ 'lakesmith.config.ts': EMPTY, 'my rates.csv': 'code,rate\nA,1.5\nB,2\n' });
    const { status, stdout } = await run('new', 'rates', '--from', 'my rates.csv');
    expect([status, stdout.split('\n')[0]]).toEqual([0, 'silver.rates: 2 rows, by code']);
    expect(stdout).toMatch(/The sample is kept.*lakesmith import rates 'my rates.csv'/s);
    rmSync(join(cwd, 'my rates.csv'));
    const test = spawnSync(process.execPath, ['--test', '--test-reporter=tap'], { cwd, encoding: 'utf8' });
    expect(test.stdout).toMatch(/# pass 2\n# fail 0/);
  });

  it('writes nothing from a sample that it cannot read', async () => {
    const { cwd, run } = project({ 'cut.json': '[{"id":1},{"id"' });
    const before = contentsOf(cwd);
    const refused = { status: 1, stderr: expect.stringContaining('cut.json is cut off') };
    expect(await run('new', 'rates', '--from', 'cut.json')).toMatchObject(refused);
    expect(contentsOf(cwd)).toEqual(before);
  });

  it('says what to add to a config that has no list of its own', async () => {
    const config = `export { default } from './other.ts';`;
    const { run, read } = project({ 'lakesmith.config.ts': config, 'other.ts': EMPTY });
    const { status, stderr } = await run('new', 'tides');
    expect([status, read()]).toEqual([1, config]);
    expect(stderr).toContain(`import tides from './datasets/tides/index.ts';`);
  });
});

it('names a column in Latin letters', () => {
  const names = ['Цена', 'ЦЕНА', 'Größe', 'Temp (°C)', 'dateÉchéance'].map(snakeCase);
  expect(names).toEqual(['tsena', 'tsena', 'grosse', 'temp_c', 'date_echeance']);
});

describe("adding to a config keeps its author's formatting", () => {
  it.each([
    ['[]', '[x]'],
    ['[a(), b]', '[a(), b, x]'],
    ['[a,]', '[a, x,]'],
    ['[(a) /* ] */]', '[(a), x /* ] */]'],
    [`[a({ s: 'datasets: [', r: /]/ })]`, `[a({ s: 'datasets: [', r: /]/ }), x]`],
    ['[\n\ta,\n\tb, // last ]\n]', '[\n\ta,\n\tb, // last ]\n\tx,\n]'],
    ['[\n  a({\n  }) // no comma\n]', '[\n  a({\n  }), // no comma\n  x\n]'],
    ['[\n  a\n]', '[\n  a,\n  x\n]'],
    ['all().filter(Boolean)', '[...all().filter(Boolean), x]'],
    ['live ? [a] : []', '[...live ? [a] : [], x]'],
  ])('datasets: %j', (before, after) => {
    const config = (list: string) => `// datasets: []\nexport default defineConfig({ datasets: ${list} });`;
    expect(addToConfig(`import a from 'a';\n${config(before)}`, 'x', './x.ts')).toBe(
      `import a from 'a';\nimport x from './x.ts';\n${config(after)}`,
    );
  });

  it.each([
    [
      '\ufeffimport {\r\n a\r\n} from "a" // é\r\nexport default { "datasets": [\r\n  a,\r\n] }',
      '\ufeffimport {\r\n a\r\n} from "a" // é\r\nimport x from "./x.ts"\r\nexport default { "datasets": [\r\n  a,\r\n  x,\r\n] }',
    ],
    [
      'const { datasets } = base;\nconst config: Config = { datasets };\nexport default config;',
      `import x from './x.ts';\nconst { datasets } = base;\nconst config: Config = { datasets: [...datasets, x] };\nexport default config;`,
    ],
    [
      'const old = { datasets: [] };\nexport default { datasets: [] } satisfies Config;',
      `import x from './x.ts';\nconst old = { datasets: [] };\nexport default { datasets: [x] } satisfies Config;`,
    ],
  ])('%j', (before, after) => {
    expect(addToConfig(before, 'x', './x.ts')).toBe(after);
  });

  it('does not choose between two lists', () => {
    expect(addToConfig('export default live ? { datasets: [] } : { datasets: [] };', 'x', './x.ts')).toBeUndefined();
  });

  it('picks an identifier that is free', () => {
    const names = ['air_quality_2', 'await', 'define_config'].map((name) => identifierFor(name, 'defineConfig()'));
    expect(names).toEqual(['airQuality2', 'awaitDataset', 'defineConfigDataset']);
  });
});
