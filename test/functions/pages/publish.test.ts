import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import type { Dataset } from 'lakesmith';
import { earthquakes } from 'lakesmith/datasets';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { NO_SIG, unpackDays } from '../../../datasets/earthquakes/dashboard/days.ts';
import { yearly } from '../../../datasets/earthquakes/summaries.ts';
import { finishRun, startRun } from '../../../functions/ledger/ops-runs.ts';
import { localExecution, newRun } from '../../../functions/ledger/run.ts';
import { dashboard, publishDashboards } from '../../../functions/pages/publish.ts';
import { withLake } from '../../../lake/lake.ts';
import { literal } from '../../../lake/sql/quoting.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import type { ObjectStore } from '../../../lake/store/store.ts';
import { intercepted } from '../../support/faulty-store.ts';
import { lakesmith, temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';
import { quake, quakes, readings, spreadEarthquakes, tides } from './datasets.ts';

const html = (folder: string, name: string) => readFileSync(join(folder, 'dashboard', `${name}.html`), 'utf8');
const dataIn = (folder: string, page: string, name: string) =>
  JSON.parse(new RegExp(`data-name="${name}">(.*?)</script>`).exec(html(folder, page))![1]!);

async function loaded(dataset: Dataset, records: unknown) {
  const lake = testLake(dataset);
  await lake.import(temporaryFile('synthetic.json', records));
  return lake;
}

const publish = (store: string | ObjectStore, datasets: Dataset[], changed = datasets) =>
  withLake(store, {}, (lake) => publishDashboards(lake, { datasets }, changed));

/** Notes which data files are opened. */
class WatchedStore extends FolderStore {
  readonly opened: string[] = [];

  override localFile(key: string) {
    this.opened.push(key);
    return super.localFile(key);
  }
}

describe('publishing', () => {
  it('writes the changed pages, the index and any missing page, and leaves the others alone', async () => {
    const { folder } = await loaded(tides(), readings(5));
    const datasets = [tides(), earthquakes()];
    expect(await publish(folder, datasets, datasets.slice(0, 1))).toEqual([]);
    expect(html(folder, 'earthquakes')).toContain('No data yet');
    expect(html(folder, 'tides')).not.toContain('No data yet');

    const inodes = () =>
      ['index', 'tides', 'earthquakes'].map((name) => statSync(join(folder, `dashboard/${name}.html`)).ino);
    const before = inodes();
    await publish(folder, datasets, datasets.slice(0, 1));
    expect(inodes().map((inode, index) => inode === before[index])).toEqual([false, false, true]);
  });

  it('turns a page that fails into a warning that names its query, and writes the rest', async () => {
    const broken = tides({
      dashboard: { data: () => ({ levels: 'select levle from gold.tide_levels' }), script: () => '' },
    });
    const { folder, use } = await loaded(broken, readings(5));
    const config = { datasets: [broken, earthquakes()] };
    const { warnings } = await use((lake) =>
      dashboard(lake, config, broken, newRun('tides', 'import', localExecution())),
    );
    expect(warnings).toEqual([
      expect.stringMatching(/tides\.html was not updated: Dataset tides, query levels.*levle/),
    ]);
    expect(readdirSync(join(folder, 'dashboard'))).toEqual(['earthquakes.html', 'index.html']);
  });

  it('only warns when the store refuses every page', async () => {
    const store = new FolderStore((await loaded(tides(), readings(5))).folder);
    store.replace = () => Promise.reject(new Error('The disk is full.'));
    expect(await publish(store, [tides()])).toEqual(Array(2).fill(expect.stringContaining('The disk is full.')));
  });

  it('draws the index again when a run ends while it is being written', async () => {
    const { folder, use } = testLake(tides());
    const run = newRun('tides', 'import', localExecution());
    await use((lake) => startRun(lake, run));
    const store = new FolderStore(folder);
    let ending: Promise<void> | undefined;
    store.replace = async (key, body) => {
      if (key.endsWith('index.html')) ending ??= use((lake) => finishRun(lake, run, 'It broke.'));
      await ending;
      await new FolderStore(folder).replace(key, body);
    };
    await publish(store, [tides()]);
    expect(dataIn(folder, 'index', 'datasets')).toMatchObject([
      { lastSuccessAt: null, runs: [{ status: 'failed', message: 'It broke.' }] },
    ]);
  });

  it('covers the last 30 runs on the index, and still knows the last success before them', async () => {
    const { folder, use } = await loaded(tides({ quarantineGrace: 1 }), [
      ...readings(5),
      { ...readings(1)[0], id: 9, level_m: 99 },
    ]);
    await publish(folder, [tides()]);
    expect(dataIn(folder, 'index', 'quarantine')).toEqual({ dataset: ['tides'], rule: ['plausible'], rows: [1] });

    await use(async (lake) => {
      for (let n = 0; n < 30; n++) await finishRun(lake, newRun('tides', 'import', localExecution()), 'It broke.');
    });
    const store = new WatchedStore(folder);
    await publish(store, [tides()]);
    const [{ runs, lastSuccessAt }] = dataIn(folder, 'index', 'datasets');
    expect(runs.map((run: any) => run.status)).toEqual(Array(30).fill('failed'));
    expect(lastSuccessAt).toBeGreaterThan(0);
    expect(store.opened.filter((key) => key.startsWith('ops/quarantine'))).toEqual([]);
  });

  it('takes the other datasets from their stored summaries, until one is out of date or damaged', async () => {
    const { folder, use, import: load } = await loaded(tides(), readings(5));
    const datasets = [tides(), earthquakes()];
    const shown = async () => {
      const keys: string[] = [];
      const store = intercepted(new FolderStore(folder), ({ key }, proceed) => {
        keys.push(key);
        return proceed();
      });
      expect(await publish(store, datasets, datasets.slice(1))).toEqual([]);
      const rows = dataIn(folder, 'index', 'datasets')[0].tables[0].rows;
      return { rows, isRead: keys.some((key) => /tide/.test(key)) };
    };
    const later = (hours: number) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3600_000 });
    onTestFinished(() => void vi.useRealTimers());
    expect(await shown()).toEqual({ rows: 5, isRead: true });
    expect(await shown()).toEqual({ rows: 5, isRead: false });

    // A load that draws nothing, as when it dies before its last stage, or comes from an earlier release.
    await load(temporaryFile('synthetic.json', readings(6)));
    expect(await shown()).toEqual({ rows: 6, isRead: true });
    const path = join(folder, 'cache/summaries.json.gz');
    writeFileSync(path, readFileSync(path).fill(0, 40, 44));
    expect(await shown()).toEqual({ rows: 6, isRead: true });

    later(160);
    expect(await shown()).toEqual({ rows: 6, isRead: false });
    later(10);
    expect(await shown()).toEqual({ rows: 6, isRead: true });
    await use((lake) => startRun(lake, newRun('tides', 'import', localExecution())));
    await shown();
    later(2);
    expect(await shown()).toEqual({ rows: 6, isRead: true });
  });

  it('reads only the newest partitions of a table when they hold enough rows', async () => {
    const page = { data: () => ({ years: 'select year from gold.earthquake_events order by 1' }), script: () => '' };
    const dataset = { ...earthquakes(), dashboard: { ...page, enoughRows: { 'gold.earthquake_events': 2 } } };
    const { folder } = await loaded(
      dataset,
      quakes(...['0999', '2023', '2024'].map((year) => quake(year, `${year}-06-01`))),
    );
    await publish(folder, [dataset]);
    expect(dataIn(folder, 'earthquakes', 'years')).toEqual({ year: [2023, 2024] });
  });
});

describe('the earthquakes page', () => {
  it.each([
    [20_000, 20_000, true],
    [21_000, 20_000, true],
    [101_000, 3000, false],
  ])('of %i events lists %i, the most significant among them', async (events, listed, readsEvents) => {
    const dataset = spreadEarthquakes(events, 2);
    const { folder, row } = await loaded(dataset, quakes(quake('a', '2024-01-01')));
    const store = new WatchedStore(folder);
    await publish(store, [dataset]);
    const { id } = dataIn(folder, 'earthquakes', 'events');
    expect(id).toHaveLength(listed);
    expect(id).toContain((await row('select id from earthquake_events order by sig desc, id limit 1')).id);
    expect(store.opened.some((key) => key.includes('/earthquake_events/'))).toBe(readsEvents);
  });

  it('keeps the 50 most significant events of each month and class', async () => {
    const { rows } = await loaded(spreadEarthquakes(6000, 1), quakes(quake('a', '2024-01-01')));
    const expected = await rows(`
      select id, row_number() over (partition by year, month(time), sig_class order by sig desc, id) as month_rank
      from earthquake_events qualify month_rank <= 50 order by id`);
    expect(expected.length).toBeLessThan(6000);
    expect(await rows('select id, month_rank from earthquake_highlights order by id')).toEqual(expected);
  });

  it('unpacks exactly the days that were packed', async () => {
    const around = (edge: number) => fc.integer({ min: edge - 2, max: edge + 2 });
    const day = fc.tuple(
      fc.oneof(fc.integer({ min: 1, max: 3 }), around(32)),
      fc.oneof(fc.integer({ min: 1, max: 10 }), fc.integer({ min: 1, max: 1e6 })),
      fc.option(fc.oneof(around(0), around(1023), fc.integer({ min: 0, max: 3000 }))),
    );
    await withLake(temporaryFolder(), {}, async (lake) => {
      const engine = await lake.engine();
      const property = fc.asyncProperty(
        fc.constantFrom(50, 1906, 2024),
        fc.array(day, { minLength: 1, maxLength: 10 }),
        async (year, days) => {
          let number = new Date(0).setUTCFullYear(year) / 86_400_000 - 1;
          const cells = days.map(([gap, events, sig]) => {
            number += gap;
            return [number, events, sig];
          });
          await engine.run(`
          create or replace table gold.earthquake_daily as
          select
            date '1970-01-01' + day as date, events::bigint as events, sig::integer as max_sig, ${year} as year,
            'JP' as country_code, 'Japan' as country_name, 'Low' as sig_class, 1.0 as max_mag
          from (values ${cells.map((cell) => `(${cell.map(literal)})`)}) as given(day, events, sig)`);
          const { packed_days } = await engine.row<{ packed_days: string }>(yearly.sql);
          expect([...unpackDays({ years: [year], days: [packed_days] })]).toEqual(cells.flat().map((n) => n ?? NO_SIG));
        },
      );
      await fc.assert(property, { seed: 6, numRuns: 40 });
    });
  });
});

describe('lakesmith dashboard', () => {
  it('writes every page into --out, and nothing into the lake', async () => {
    const { folder } = await loaded(earthquakes(), quakes(quake('a', '2024-01-01')));
    const before = readdirSync(folder, { recursive: true });
    const out = temporaryFolder();
    expect(await lakesmith(['dashboard', '--lake', folder, '--out', join(out, 'dashboard')])).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(readdirSync(join(out, 'dashboard'))).toEqual([
      'breweries.html',
      'covid.html',
      'earthquakes.html',
      'index.html',
      'weather.html',
    ]);
    expect(dataIn(out, 'earthquakes', 'events').id).toEqual(['a']);
    expect(readdirSync(folder, { recursive: true })).toEqual(before);
  });

  it('warns of a lake that does not exist, and does not start one', async () => {
    const cwd = temporaryFolder();
    expect(await lakesmith(['dashboard'], { cwd })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('There is no lake'),
    });
    expect([existsSync(join(cwd, '.lake')), existsSync(join(cwd, 'dashboards/index.html'))]).toEqual([false, true]);
  });

  it('refuses an --out that is not a local folder', async () => {
    for (const out of [temporaryFile('taken', ''), 's3://bucket']) {
      expect(await lakesmith(['dashboard', '--out', out])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(`--out is "${out}"`),
      });
    }
  });
});
