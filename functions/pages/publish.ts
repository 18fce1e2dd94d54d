import { htmlOf, INDEX } from '../../dashboard/shell.ts';
import type { Config } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { RUNS } from '../../lake/ops-tables.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { type Run, withWarnings } from '../ledger/run.ts';
import { datasetPage } from './dataset.ts';
import { healthPage } from './health.ts';
import { STORED_SUMMARIES, type Summaries, summariesOf } from './summaries.ts';

const FOLDER = 'dashboard/';

/** How often the index is drawn while other runs keep ending. The last of those draws it again anyway. */
const INDEX_ATTEMPTS = 3;

/** The last stage. The data is published by now, so a page that fails only adds a warning. */
export async function dashboard(lake: Lake, config: Config, dataset: Dataset, run: Run): Promise<Run> {
  return withWarnings(
    run,
    await publishDashboards(lake, config, [dataset, ...dependentsOf(config.datasets, [dataset])]),
  );
}

/**
 * Writes the pages of the datasets that changed, any page that is missing, and the index.
 * It never throws: it reports each page that failed as a warning, and returns those.
 */
export async function publishDashboards(lake: Lake, config: Config, changed: readonly Dataset[]): Promise<string[]> {
  const warnings: string[] = [];
  const attempt = (name: string, work: () => Promise<unknown>): Promise<unknown> =>
    work().catch((error: unknown) => {
      const warning = `The dashboard ${name}.html was not updated: ${messageOf(error)}`;
      lake.reporter.warn(warning);
      warnings.push(warning);
    });
  const stored = await lake.store.list(FOLDER).catch(() => []);

  const pages = mapConcurrently(config.datasets, ({ name }) =>
    attempt(name, async () => {
      const isChanged = changed.some((dataset) => dataset.name === name);
      if (!isChanged && stored.some(({ key }) => key === keyOf(name))) return;
      // A missing page is only created, since its own dataset's run may be writing a newer one at this moment.
      await lake.store[isChanged ? 'replace' : 'create'](keyOf(name), await drawPage(lake, config, name));
    }),
  );
  await Promise.all([pages, attempt(INDEX, () => publishIndex(lake, config, changed))]);
  return warnings;
}

/** The HTML of a dataset's page, or of the index. It only reads the lake, and uses no stored summary. */
export async function drawPage(lake: Lake, { datasets }: Config, name: string): Promise<Uint8Array> {
  const dataset = datasets.find((each) => each.name === name);
  const page = dataset ? datasetPage(lake, dataset) : healthPage(datasets, await summariesOf(lake, datasets));
  return htmlOf(await page, datasets);
}

/** Runs that end together each write the index, and the slowest must not leave the others shown as running. */
async function publishIndex(lake: Lake, { datasets }: Config, changed: readonly Dataset[]): Promise<void> {
  const runsVersion = async (): Promise<number | undefined> => (await lake.log(RUNS).latest())?.version;
  const stored = await STORED_SUMMARIES.read(lake);
  for (const { name } of changed) stored.delete(name);

  let summaries: Summaries = stored;
  for (let attempt = 0; attempt < INDEX_ATTEMPTS; attempt++) {
    const drawn = await runsVersion();
    summaries = await summariesOf(lake, datasets, summaries);
    await lake.store.replace(keyOf(INDEX), await htmlOf(await healthPage(datasets, summaries), datasets));
    if ((await runsVersion()) === drawn) break;
  }
  await STORED_SUMMARIES.write(lake, summaries);
}

function keyOf(name: string): string {
  return `${FOLDER}${name}.html`;
}
