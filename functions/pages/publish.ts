import { htmlOf, INDEX } from '../../dashboard/shell.ts';
import type { Config } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { BRONZE_FILES, RUNS } from '../../lake/ops-tables.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { messageOf } from '../../lake/support/errors.ts';
import { catalogTables } from '../deployment.ts';
import { storeReadings } from '../ledger/freshness/recency.ts';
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
  const attempt = <Result>(name: string, work: () => Promise<Result>): Promise<Result | undefined> =>
    work().catch((error: unknown) => {
      const warning = `The dashboard ${name}.html was not updated: ${messageOf(error)}`;
      lake.reporter.warn(warning);
      warnings.push(warning);
      return undefined;
    });
  const [stored, summaries] = await Promise.all([lake.store.list(FOLDER).catch(() => []), STORED_SUMMARIES.read(lake)]);
  for (const { name } of changed) summaries.delete(name);

  const publishPage = async (name: string): Promise<void> => {
    const isChanged = changed.some((dataset) => dataset.name === name);
    if (!isChanged && stored.some(({ key }) => key === keyOf(name))) return;
    // A missing page is only created, since its own dataset's run may be writing a newer one at this moment.
    await lake.store[isChanged ? 'replace' : 'create'](keyOf(name), await drawPage(lake, config, name));
  };
  const [index] = await lake.atOneLook(async () => {
    // The summaries share the pages' look at each table, which must come after the one at the runs that stamp them.
    await runsVersion(lake).catch(() => {});
    return Promise.all([
      attempt(INDEX, () => publishIndex(lake, config, summaries)),
      mapConcurrently(config.datasets, ({ name }) => attempt(name, () => publishPage(name))),
    ]);
  });
  if (index) await attempt(INDEX, () => settleIndex(lake, config, index));
  await storeReadings(lake);
  // No page reads ops.bronze_files, but every load writes it.
  await lake.storeLogs(catalogTables(config.datasets), [BRONZE_FILES]);
  return warnings;
}

/** The HTML of a dataset's page, or of the index. It only reads the lake, and uses no stored summary. */
export async function drawPage(lake: Lake, { datasets }: Config, name: string): Promise<Uint8Array> {
  const dataset = datasets.find((each) => each.name === name);
  const page = dataset ? datasetPage(lake, dataset) : healthPage(datasets, await summariesOf(lake, datasets));
  return htmlOf(await page, datasets);
}

interface Index {
  readonly runsVersion: number | undefined;
  readonly summaries: Summaries;
}

async function publishIndex(lake: Lake, { datasets }: Config, earlier: Summaries): Promise<Index> {
  const index = { runsVersion: await runsVersion(lake), summaries: await summariesOf(lake, datasets, earlier) };
  await lake.store.replace(keyOf(INDEX), await htmlOf(await healthPage(datasets, index.summaries), datasets));
  return index;
}

/** Runs that end together each write the index, and the slowest must not leave the others shown as running. */
async function settleIndex(lake: Lake, config: Config, first: Index): Promise<void> {
  let index = first;
  for (let drawn = 1; drawn < INDEX_ATTEMPTS && (await runsVersion(lake)) !== index.runsVersion; drawn++) {
    index = await publishIndex(lake, config, index.summaries);
  }
  await STORED_SUMMARIES.write(lake, index.summaries);
}

async function runsVersion(lake: Lake): Promise<number | undefined> {
  return (await lake.log(RUNS).latest())?.version;
}

function keyOf(name: string): string {
  return `${FOLDER}${name}.html`;
}
