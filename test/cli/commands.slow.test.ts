import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { lakesmith, temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import { featureCollection, syntheticFeature, syntheticFeatures } from '../support/usgs-server.ts';

const page = JSON.stringify(featureCollection(syntheticFeatures(3, '2024-01-01', '2024-01-02')));

async function loadedLake(content: unknown = page) {
  const lake = testLake(earthquakes());
  await lake.import(temporaryFile('synthetic.json', content));
  return { ...lake, cli: (...args: string[]) => lakesmith([...args, '--lake', lake.folder]) };
}

describe('the command line', () => {
  it('runs the demo offline in a lake of its own, and a second demo changes nothing', async () => {
    const cwd = temporaryFolder();
    const first = await lakesmith(['demo'], { cwd });
    expect(first.status).toBe(0);
    expect(first.stdout).toMatch(/earthquakes: 1,707 rows read, 1,707 kept, 0 superseded, 0 quarantined/);
    expect(first.stdout).toMatch(/^PR +Puerto Rico +52/m);
    expect(readFileSync(/Dashboards: +(.*)/.exec(first.stdout)![1]!, 'utf8')).toContain('earthquakes.html');
    expect(existsSync(join(cwd, '.lake'))).toBe(false);

    const tables = async () => {
      const { stdout } = await lakesmith(['status', '--json', '--lake', '.lake-demo'], { cwd });
      return JSON.parse(stdout).flatMap((status: any) => status.tables);
    };
    const before = await tables();
    expect((await lakesmith(['demo'], { cwd })).status).toBe(0);
    expect(await tables()).toEqual(before);
  });

  it('says how recent the data is, and with --check fails for what is stale', async () => {
    const lake = await loadedLake();
    const cwd = temporaryFolder();
    const status = (settings: string, ...args: string[]) => {
      const config = `import { earthquakes } from 'lakesmith/datasets';\nexport default { datasets: [earthquakes(${settings})] };`;
      writeFileSync(join(cwd, 'lakesmith.config.ts'), config);
      return lakesmith(['status', ...args, '--lake', lake.folder], { cwd });
    };
    expect(await status('')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^earthquakes: stale data.*Data through 2024-01-01/s),
    });
    const checked = await status('', '--check', '--json');
    expect(checked).toMatchObject({ status: 1, stderr: expect.stringContaining('earthquakes: No data in the last') });
    expect(JSON.parse(checked.stdout)).toMatchObject([
      { freshness: 'fresh', dataStale: true, dataThrough: expect.stringMatching(/^2024-01-01T/) },
    ]);
    expect((await status('{ freshness: false }', '--check')).status).toBe(0);

    await expect(lake.import(temporaryFile('error.json', '<html>'))).rejects.toThrow('HTML');
    expect(await status('{ freshness: false }', '--check')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Its last run failed'),
    });
  });

  it('gives the lineage of a table, with no lake', async () => {
    const { upstream, downstream, edges } = JSON.parse(
      (await lakesmith(['lineage', 'earthquake_events', '--json'])).stdout,
    );
    expect(upstream).toEqual(['bronze.earthquakes', 'silver.earthquake_events']);
    expect(downstream).toContain('gold.earthquake_daily');
    expect(edges).toContainEqual({ from: 'silver.earthquake_events', to: 'gold.earthquake_events' });
    expect((await lakesmith(['lineage'])).stdout).toMatch(/gold.earthquake_daily +← gold.earthquake_events\n/);
    expect(await lakesmith(['lineage', 'nothing'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Choose'),
    });
  });

  it('keeps the demo out of a real lake', async () => {
    expect(await (await loadedLake()).cli('demo')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/real lake/),
    });
  });

  it.each([
    ['cut.json', page.slice(0, -40), /cut.json.*(cut off|ends)/],
    ['error.json', '<!DOCTYPE html><html><body>503</body></html>', /error.json.*HTML/],
    ['breweries.json', [{ id: 'x', name: 'Synthetic Brewing', brewery_type: 'micro' }], /breweries.json.*USGS/],
    ['count.json', { count: 1, maxAllowed: 20000 }, /count.json.*count/],
  ])('refuses %s by name, and leaves the tables as they were', async (name, content, message) => {
    const lake = await loadedLake();
    const before = await lake.versions();
    const { status, stderr } = await lake.cli('import', 'earthquakes', temporaryFile(name, content));
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(await lake.versions()).toEqual(before);

    const [{ lastRun }] = JSON.parse((await lake.cli('status', '--json')).stdout);
    expect(lastRun).toMatchObject({ status: 'failed', error: expect.stringMatching(message) });
  });

  it('warns of a time of capture in the future', async () => {
    const args = ['import', 'earthquakes', temporaryFile('synthetic.json', page), '--as-of', '2999-01-01'];
    expect(await lakesmith(args, { cwd: temporaryFolder() })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('is in the future'),
    });
  });

  it('names a missing file or an empty folder, and makes no lake', async () => {
    const cwd = temporaryFolder();
    mkdirSync(join(cwd, 'empty'));
    expect(await lakesmith(['import', 'earthquakes', 'gone.json'], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/gone.json does not exist/),
    });
    expect((await lakesmith(['import', 'earthquakes', 'empty'], { cwd })).stderr).toMatch(/no files in empty/);
    expect(existsSync(join(cwd, '.lake'))).toBe(false);
  });

  it.each([
    [['nonsense'], /unknown command/],
    [['import', 'quakes', 'x.json'], /no dataset "quakes". Choose from: earthquakes/],
    [['run', 'earthquakes', '--from', '2024-02-30'], /not a date/],
    [['run', 'earthquakes', '--from', '2024-02-02', '--to', '2024-02-01'], /must be before/],
    [['query', 'select 1', '--format', 'xml'], /table, csv, json/],
    [['history', 'nothing'], /no table nothing/],
    [['status', '--lake', 'a', '--stack', 'b'], /cannot be used with/],
  ])('exits with 2 on %j', async (args, message) => {
    const result = await lakesmith(args, {
      cwd: temporaryFolder(),
      env: { LAKESMITH_EARTHQUAKES_URL: 'http://127.0.0.1:9' },
    });
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('shows examples in its help', async () => {
    expect(await lakesmith(['import', '--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Examples:\n +lakesmith import/),
    });
  });

  it('lists versions newest first, and reads a table as of any of them', async () => {
    const lake = await loadedLake();
    await lake.import(temporaryFile('more.json', [syntheticFeature({ id: 'more', time: '2024-05-01' })]));
    const history = JSON.parse((await lake.cli('history', 'earthquake_events', '--json')).stdout);
    expect(history.map(({ version, rows }: any) => [version, rows])).toEqual([
      [2, 4],
      [1, 3],
      [0, null],
    ]);
    const then = await lake.cli(
      'query',
      'select count(*) as n from earthquake_events',
      '--as-of',
      history[1].timestamp,
      '--format',
      'json',
    );
    expect(JSON.parse(then.stdout)).toEqual([{ n: 3 }]);
  });

  it('prints JSON with numbers as numbers, and dates and times in ISO 8601 UTC, in any time zone', async () => {
    const { folder } = await loadedLake();
    const sql = `
      select min(time) as time, min(time)::date as day, count(*) as n, sum(sig) as total, 1.5 as decimal, null as nothing,
        9007199254740993 as big
      from earthquake_events`;
    const { stdout } = await lakesmith(['query', sql, '--format', 'json', '--lake', folder], {
      env: { TZ: 'America/Anchorage' },
    });
    expect(stdout).toBe(
      '[\n{"time":"2024-01-01T00:00:00.000Z","day":"2024-01-01","n":3,"total":105,"decimal":1.5,"nothing":null,"big":9007199254740993}\n]\n',
    );
  });

  it('keeps source text as text in CSV and in a terminal', async () => {
    const places = ['=1+1', '@SUM(A1)', '-2', 'a "b", c', 'a;=1+1', 'red\x1b[31m'];
    const lake = await loadedLake(places.map((place, n) => syntheticFeature({ id: `e${n}`, time: 0, mag: -1, place })));
    const sql = 'select place_description as place, mag from earthquake_events order by id';
    expect((await lake.cli('query', `${sql} limit 5`, '--format', 'csv')).stdout).toBe(
      `place,mag\n'=1+1,-1\n'@SUM(A1),-1\n'-2,-1\n"a ""b"", c",-1\n"a;'=1+1",-1\n`,
    );
    expect((await lake.cli('query', sql)).stdout).toContain('red\uFFFD[31m');
  });
});
