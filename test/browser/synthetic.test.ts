import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dataset } from 'lakesmith';
import { breweries, earthquakes, weather } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { publishDashboards } from '../../functions/pages/publish.ts';
import { quake, quakes, readings, spreadEarthquakes, tides } from '../functions/pages/datasets.ts';
import { temporaryFolder, testLake } from '../support/lake.ts';
import { OWN_WORDS, writeOwnPage } from '../support/own-page.ts';
import { expectFigures } from './earthquakes.ts';
import { open, succeed, suiteLake } from './support.ts';

async function load(folder: string, dataset: Dataset, records: unknown) {
  const lake = testLake(dataset, folder);
  const file = join(folder, 'synthetic.json');
  writeFileSync(file, JSON.stringify(records));
  await lake.import(file);
  expect(await lake.use((each) => publishDashboards(each, { datasets: [dataset] }, [dataset]))).toEqual([]);
  return join(folder, 'dashboard', `${dataset.name}.html`);
}

const pageOf = async (dataset: Dataset, records: unknown, view = '') =>
  open(await load(temporaryFolder(), dataset, records), view);

const MARKUP = '</script><!--<script><img src=x onerror=alert(1)>';

describe('source text', () => {
  const FORMULAS = ['=1+1', '+1+1', '-1+1', '@SUM(A1)', 'a;=1+1'];
  const listed = [MARKUP, '__proto__', 'a,"b"', ...FORMULAS].map((name, index) => ({
    id: String(index),
    name,
    brewery_type: 'micro',
    city: name,
    state: name,
    country: name,
    postal_code: '1',
    phone: '1',
    website_url: index === 0 ? 'javascript:alert(1)' : 'https://brewery.example/"onclick="alert(1)',
    longitude: -5,
    latitude: 50,
  }));

  it('stays text in tables, lists, charts and links', async () => {
    const { page, choose, cells, card } = await pageOf(breweries(), listed);
    expect(await card('Breweries')).toBe('8');
    expect(
      await page.locator('td a').evaluateAll((links) => links.map((link) => (link as HTMLAnchorElement).host)),
    ).toEqual(Array(7).fill('brewery.example'));
    await choose('country', MARKUP);
    expect(await cells('breweries')).toEqual([[MARKUP, 'micro', MARKUP, MARKUP, MARKUP, 'javascript:alert(1)']]);
    expect(await page.locator('img, [onclick], td a').count()).toBe(0);
  });

  it('cannot become a formula in a download', async () => {
    const { csv } = await pageOf(breweries(), listed);
    expect((await csv('breweries')).map((row) => row.Name).sort()).toEqual(
      [MARKUP, '__proto__', 'a,"b"', "'=1+1", "'+1+1", "'-1+1", "'@SUM(A1)", "a;'=1+1"].sort(),
    );
  });

  it("stays text in a dataset's title, and in an event's id and place", async () => {
    const dataset = {
      ...earthquakes(),
      title: MARKUP,
      description: MARKUP,
      credit: { name: MARKUP, url: 'javascript:alert(1)' },
    };
    const path = await load(
      temporaryFolder(),
      dataset,
      quakes(quake('../"x', '1906-04-18T13:12Z', { place: MARKUP, sig: null, mag: -0.5 })),
    );
    const { page, csv, card } = await open(path);
    expect(await page.locator('h1').innerText()).toBe(MARKUP);
    expect(await page.locator('main a').evaluateAll((links) => links.map((link) => link.getAttribute('href')))).toEqual(
      ['https://earthquake.usgs.gov/earthquakes/eventpage/..%2F%22x'],
    );
    expect(await card('Unrated')).toBe('1');
    expect(await csv('events')).toMatchObject([
      { Place: MARKUP, Magnitude: '-0.5', Significance: '', 'Time (UTC)': '1906-04-18T13:12:00.000Z' },
    ]);
    const index = await open(join(path, '../index.html'));
    expect(await index.page.locator('.datasets h2').innerText()).toBe(MARKUP);
  });

  it('could neither run nor load anything if it did become markup', async () => {
    const { page, problems } = await pageOf(tides(), readings(3));
    const refused = await page.evaluate(
      () =>
        new Promise<string[]>((resolve) => {
          const directives: string[] = [];
          document.addEventListener(
            'securitypolicyviolation',
            (event) => directives.push(event.effectiveDirective) === 2 && resolve(directives),
          );
          document.body.append(
            Object.assign(document.createElement('script'), { textContent: 'document.title = "ran"' }),
          );
          document.body.append(Object.assign(document.createElement('img'), { src: 'absent.png' }));
        }),
    );
    expect(refused.sort()).toEqual(['img-src', 'script-src-elem']);
    expect(await page.title()).not.toBe('ran');
    await expect.poll(() => problems.filter((problem) => problem.includes('Content Security Policy')).length).toBe(2);
    problems.length = 0;
  });
});

describe('a million earthquakes, spread over 200 countries and every day', () => {
  const lake = suiteLake((folder) => load(folder, spreadEarthquakes(1_000_000, 6), quakes(quake('a', '2024-01-01'))));

  it('fit in 3 MB', () => {
    expect(statSync(join(lake.folder, 'dashboard/earthquakes.html')).size).toBeLessThan(3_000_000);
  });

  it.each([
    ['', 'true'],
    [
      'from=2020-02-29&to=2023-01-17&class=Low,Unrated',
      `time::date between '2020-02-29' and '2023-01-17' and coalesce(sig, 0) < 100`,
    ],
    ['from=2024-12-31&to=2024-12-31&class=High', `time::date = '2024-12-31' and sig >= 500`],
  ])('keep exact figures, and say that the list is capped, in the view "%s"', async (view, where) => {
    const shown = await lake.open('earthquakes', view);
    await expectFigures(lake, shown, where);
    expect(await shown.page.getByText(/^Capped: [\d,]+ of [\d,]+ events/).count()).toBe(1);
  });
});

describe('the weather page', () => {
  const observed = (hours: number[], missing = -1) => ({
    features: hours.map((hour) => ({
      id: `https://api.weather.gov/stations/KXXX/observations/${hour}`,
      properties: {
        station: 'https://api.weather.gov/stations/KXXX',
        timestamp: new Date(Date.UTC(2023, 11, 1, hour)).toISOString(),
        temperature: { value: hour === missing ? null : hour % 24, unitCode: 'wmoUnit:degC' },
      },
    })),
  });

  it('breaks its line at a silence and at a missing value', async () => {
    const { page } = await pageOf(weather(), observed([0, 1, 2, 6, 7, 8, 9, 10, 11, 20], 9));
    const chart = page.locator('[aria-label="Temperature and dew point over time"]');
    const pieces = (await chart.locator('[data-mark="line"] path').getAttribute('d'))!.split('M').slice(1);
    expect(pieces.map((piece) => piece.split('L').length)).toEqual([3, 3, 2, 1]);
    expect(await chart.locator('circle').count()).toBe(1);
  });

  it('holds only the latest observations, and says so', async () => {
    const { page, cells } = await pageOf(weather(), observed([...Array(2000).keys()]));
    expect(await page.getByText('Capped').innerText()).toContain('1,500 of the lake’s 2,000');
    expect((await cells('observations'))[0]![0]).toBe('2024-02-22 07:00');
  });
});

describe('a dataset with no page of its own', () => {
  it('gets cards, charts of all its rows, and a capped table that sorts and downloads', async () => {
    const all = readings(1200).map((reading) => ({
      ...reading,
      level_m: reading.level_m + (reading.port === 'Cork' ? 10 : 0),
    }));
    const { page, card, bars, press, cells, csv, violations } = await pageOf(tides(), all);
    expect([await card('Tide levels'), await card('Latest at')]).toEqual(['1,200', '2024-02-19']);
    expect(await page.locator('.facts').innerText()).toContain('Source: 127.0.0.1:9');
    expect(await page.locator('h2').allInnerTexts()).toEqual([
      'Mean level m by day',
      'Mean level m by port',
      'Tide levels',
    ]);
    const cork = all.filter(({ port }) => port === 'Cork');
    expect((await bars('Mean level m by port'))[0]).toEqual([
      'Cork',
      (cork.reduce((sum, { level_m }) => sum + level_m, 0) / cork.length).toFixed(2),
    ]);
    expect(await page.getByText('Capped at the latest 1,000 of 1,200 rows').count()).toBe(1);
    await press('Id');
    expect((await cells('gold.tide_levels'))[0]).toEqual(['200', 'Cork', '2024-01-09 08:00', '11.5']);
    expect(await csv('gold.tide_levels')).toHaveLength(1000);
    expect(await violations()).toEqual([]);
  });

  it('can be given one that imports its parts from lakesmith/dashboard', async () => {
    const folder = temporaryFolder();
    const place = ['--config', writeOwnPage(folder), '--lake', join(folder, 'lake')];
    await succeed('import', 'tides', join(folder, 'tides.csv'), ...place);
    const { page, card, bars, violations } = await open(join(folder, 'lake', 'dashboard', 'tides.html'));
    expect(await card('Highest tide')).toBe(`7.3 ${OWN_WORDS}`);
    expect((await bars('Highest tide by port')).map(([port]) => port)).toEqual(['Brest', 'Dover']);
    expect(await page.locator('[aria-label="Ports as dots"] circle').count()).toBe(2);
    expect(await violations()).toEqual([]);
  });

  it('can be given one in plain JavaScript', async () => {
    const dashboard = {
      data: () => ({
        levels: `select max(level_m) as highest, 'nan'::double as odd, 'NaN' as word from gold.tide_levels`,
      }),
      script: () => `
        const { show, cards, card, rows, format } = lakesmith;\r
        const [{ highest, odd, word }] = rows('levels');
        show(cards(card('Highest', format.number(highest, 1)), card('Odd', format.number(odd) + word + '</script>')));`,
    };
    const { card } = await pageOf(tides({ dashboard }), readings(10));
    expect([await card('Highest'), await card('Odd')]).toEqual(['3.5', '–NaN</script>']);
  });
});
