import { accessSync, constants } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { publishDashboards } from '../functions/pages/publish.ts';
import { importFiles } from '../functions/pipeline.ts';
import { withLake } from '../lake/lake.ts';
import { spreadEarthquakes } from '../test/functions/pages/datasets.ts';
import { report } from './report.ts';
import { syntheticDay } from './synthetic.ts';

const LOADS = 3;

/** The most that the earthquakes page can be asked to carry. */
export async function benchPage(folder: string): Promise<void> {
  const dataset = spreadEarthquakes(1_000_000, 6);
  const [file, lake] = [join(folder, 'synthetic.json'), join(folder, 'lake')];
  await writeFile(file, syntheticDay());
  await withLake(lake, {}, async (open) => {
    await importFiles(open, dataset, { files: [file], synthetic: true });
    await publishDashboards(open, { datasets: [dataset] }, [dataset]);
  });
  await reportPage('The page of 1,000,000 over 200 countries', join(lake, 'dashboard/earthquakes.html'));
}

export async function reportPage(what: string, htmlPath: string): Promise<void> {
  const { bytes, drawMs, filterMs } = await measurePage(htmlPath);
  report(`${what}: size`, bytes / 1e6, 3, ' MB');
  report('  first drawn', drawMs, 1000, ' ms');
  report('  filtered', filterMs, 100, ' ms');
}

/** Starts the Chromium that is on the PATH. */
export function launchChromium(): Promise<Browser> {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(isProgram);
  if (!executablePath) throw new Error('There is no chromium on the PATH. Install it with "apt-get install chromium".');
  return chromium.launch({ executablePath });
}

/**
 * Measures the earthquakes page, opened from disk at 1280 × 900. Both times end when a frame has been rendered.
 * `drawMs` is the median of three loads, and `filterMs` is the slowest control, each by its median over those loads.
 */
async function measurePage(htmlPath: string): Promise<{ bytes: number; drawMs: number; filterMs: number }> {
  const browser = await launchChromium();
  try {
    const draws: number[] = [];
    const filters: number[][] = [];
    for (let load = 0; load < LOADS; load++) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
      draws.push(await timeDrawing(page, htmlPath));
      filters.push(await timeFilters(page));
      await page.close();
    }
    const byControl = (filters[0] ?? []).map((_, index) => median(filters.map((times) => times[index] as number)));
    return { bytes: (await stat(htmlPath)).size, drawMs: median(draws), filterMs: Math.max(...byControl) };
  } finally {
    await browser.close();
  }
}

/** Script text rather than functions, since tsx adds helpers to a function that the page lacks. */
const AFTER_A_FRAME = 'new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))';

async function timeDrawing(page: Page, htmlPath: string): Promise<number> {
  await page.addInitScript(`addEventListener('DOMContentLoaded', () => { window.drawnAt = ${AFTER_A_FRAME}; })`);
  await page.goto(pathToFileURL(htmlPath).href);
  if ((await page.locator('[data-drawn] .map svg').count()) === 0) throw new Error(`${htmlPath} drew no map.`);
  return page.evaluate<number>('window.drawnAt');
}

/** Turns each class on and off and takes each range of dates, on both kinds of map. */
function timeFilters(page: Page): Promise<number[]> {
  return page.evaluate<number[]>(`(async () => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const filters = [...all('button.card').flatMap((tile) => [tile, tile]), ...all('.range button')];
    const times = [];
    for (const control of [...filters, all('.panel .choice button')[1], ...filters]) {
      await new Promise((done) => setTimeout(done, 100));
      const start = performance.now();
      control.click();
      times.push((await ${AFTER_A_FRAME}) - start);
    }
    return times;
  })()`);
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
