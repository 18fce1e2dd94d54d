import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeWithRealData, realFile } from '../support/real-data.ts';
import { breweriesPage, covidPage, weatherPage } from './datasets.ts';
import { earthquakesPage } from './earthquakes.ts';
import { grouped, succeed, suiteLake } from './support.ts';

const PAGES = ['index', 'earthquakes', 'breweries', 'weather', 'covid'];

function everyPage(lake: ReturnType<typeof suiteLake>, synthetic: string[]) {
  describe.each(PAGES)('%s.html', (name) => {
    it('names its source and time, says whether it is synthetic, and passes axe', async () => {
      const { page, violations } = await lake.open(name);
      expect(await page.locator('.facts').innerText()).toMatch(
        /Source: .+\s+(Data through .+\s+)?Data captured \d{4}-\d\d-\d\d \d\d:\d\d UTC/,
      );
      expect(await page.getByText('Synthetic data.').count()).toBe(Number(synthetic.includes(name)));
      expect(await page.locator('#content').innerText()).not.toMatch(/\b(NaN|undefined|null|Infinity)\b/);
      expect(await violations()).toEqual([]);
    });

    it('fits a phone, and passes axe in the dark', async () => {
      const { page, violations } = await lake.open(name, '', {
        width: 360,
        colorScheme: 'dark',
      });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
      expect(await page.evaluate(() => getComputedStyle(document.body).color)).toBe('rgb(233, 237, 244)');
      expect(await violations()).toEqual([]);
    });
  });

  describe('earthquakes', () => earthquakesPage(lake));
  describe('breweries', () => breweriesPage(lake));
  describe('weather', () => weatherPage(lake));
  describe('covid', () => covidPage(lake));

  it('shows the runs, checks, quarantine and tables that the lake has, on the index', async () => {
    const { csv, choose, cells } = await lake.open('index');
    const runs = await lake.query('select status, rows_read from ops.runs order by started_at desc');
    expect((await csv('runs')).map((run) => ({ status: run.Status, rows_read: Number(run['Rows read']) }))).toEqual(
      runs,
    );
    const byRule = async (name: string) =>
      (await csv(name))
        .map((row) => ({ rule: row.Rule!, n: Number(row.Rows) }))
        .sort((a, b) => (a.rule < b.rule ? -1 : 1));
    expect(await byRule('quarantine')).toEqual(
      await lake.query('select rule, count(*) as n from ops.quarantine group by dataset, rule order by rule'),
    );
    expect(await byRule('checks')).toEqual(
      await lake.query(
        'select rule, sum(failed_rows) as n from ops.checks where failed_rows > 0 group by dataset, rule order by rule',
      ),
    );

    await choose('dataset', 'breweries');
    expect((await cells('runs')).map((row) => row[1])).toEqual(['Breweries', 'Breweries']);
  });

  it('draws the lineage on the index, and shows the columns and checks of the table that is pressed', async () => {
    const { page, violations } = await lake.open('index');
    const [{ n }] = (await lake.query('select count(*) as n from earthquake_daily')) as [any];
    const node = page.locator('[data-node="gold.earthquake_daily"]');
    expect(await node.innerText()).toContain(`${grouped(n)} rows`);
    await node.press('Enter');
    const details = page.locator('.details', { hasText: 'Made from' });
    expect(await details.innerText()).toMatch(/Made from: gold.earthquake_events.*max_sig\s+integer/s);
    const path = await page.locator('path.on-path').evaluateAll((lines) => lines.map((line) => line.dataset.from));
    expect(path).toEqual(expect.arrayContaining(['bronze.earthquakes', 'silver.earthquake_events']));
    expect(path).not.toContain('bronze.weather');

    await page.locator('[data-node="silver.breweries"]').click();
    expect(await details.innerText()).toContain('valid_us_postal_code');
    expect(await violations()).toEqual([]);
  });

  it('calls a dataset stale once its time has passed, though nothing rewrote the index', async () => {
    const { page } = await lake.open('index');
    const freshness = () => page.locator('.datasets .panel-head .badge').allInnerTexts();
    expect(await freshness()).toEqual(['Stale data', 'Fresh', 'Stale data', 'Fresh']);
    await page.addInitScript(`Date.now = () => ${Date.now() + 10 * 3600_000}`);
    await page.reload();
    expect(await freshness()).toEqual(['Stale data', 'Fresh', 'Stale', 'Fresh']);
  });
}

describe('on the demo', () => {
  everyPage(
    suiteLake((lake) => succeed('demo', '--lake', lake)),
    ['index', 'breweries', 'weather', 'covid'],
  );
});

describeWithRealData('on the real data', () => {
  const inFolder = (folder: string, pattern: RegExp) =>
    readdirSync(realFile(folder))
      .filter((name) => pattern.test(name))
      .map((name) => realFile(`${folder}/${name}`));
  const lake = suiteLake(async (folder) => {
    const load = (...args: string[]) => succeed('import', ...args, '--lake', folder);
    await load('earthquakes', ...inFolder('usgs', /pairA/));
    await load('breweries', realFile('breweries/breweries.2026-05-29.json'), '--as-of', '2026-05-29');
    await load('breweries', realFile('breweries/breweries.2026-08-02.csv'), '--as-of', '2026-08-02');
    await load('weather', ...inFolder('nws', /^(2019|2021|2024)/));
    await load('covid', realFile('ecdc/published'));
  });
  everyPage(lake, []);
});
