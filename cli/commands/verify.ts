import type { Athena } from '../../functions/upkeep/verify/athena.ts';
import { type Extent, extentOf } from '../../functions/upkeep/verify/extent.ts';
import { verifyDataset, verifyOps } from '../../functions/upkeep/verify/verify.ts';
import { findDataset } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { count } from '../../lake/support/words.ts';
import type { GlobalOptions, Session } from '../session/session.ts';

export default async function verify(session: Session, names: string[]): Promise<void> {
  const { terminal } = session;
  const config = await session.config();
  const datasets = names.length > 0 ? [...new Set(names)].map((name) => findDataset(config, name)) : config.datasets;
  const tables = [...datasets.flatMap(tablesOf), ...(names.length > 0 ? [] : OPS_TABLES)];

  await session.withExistingLake(async (lake) => {
    const athena = await athenaOf(session, datasets);
    const extent = await extentOf(lake, datasets, tables);
    terminal.print(
      `Reading ${describe(extent.bronze)} of bronze and ${describe(extent.tables)} of ${count(tables.length, 'table')}, ` +
        `in ${lake.store.location}. The lake will not be changed.`,
    );
    if (athena) {
      terminal.print(
        `Athena will run ${count(tables.length, 'query', 'queries')}, each of which scans two columns of one table at most.`,
      );
    }

    const report = (subject: string, problems: readonly string[]): void => {
      for (const problem of problems) terminal.error(`${subject}: ${aimed(problem, session.options)}`);
      if (problems.length === 0) terminal.print(`${subject}: verified${athena ? ', and Athena agrees' : ''}`);
    };
    for (const dataset of datasets) report(dataset.name, await verifyDataset(lake, dataset, athena));
    if (names.length === 0) report('ops', await verifyOps(lake, athena));
  });
}

/** Athena, if there is a stack whose catalog is fit to be asked. */
async function athenaOf(session: Session, datasets: readonly Dataset[]): Promise<Athena | undefined> {
  const stack = await session.stack();
  if (!stack) return undefined;
  if (!stack.hasCatalog) {
    session.terminal.warn('The stack has no catalog, so Athena is not asked.');
    return undefined;
  }
  const differences = await stack.checkCatalog(datasets);
  if (differences.length === 0) return stack.query;
  session.terminal.error(
    'Glue differs from the declared schemas, so Athena is not asked. Run "npx cdk deploy". If a table was changed by ' +
      `hand, first deploy once with "-c lakesmith:nestedCatalog=moving", so that it is made afresh.\n  ${differences.join('\n  ')}`,
  );
  return undefined;
}

function describe({ files, bytes }: Extent): string {
  return `${count(files, 'file')} (${count(Math.ceil(bytes / 2 ** 20))} MiB)`;
}

/** Adds this command's options to each command in a remedy, which would otherwise act on `./.lake`. */
function aimed(problem: string, options: GlobalOptions): string {
  const flags = (['lake', 'stack', 'config'] as const).map((name) => {
    const value = options[name];
    if (value === undefined) return '';
    return ` --${name} ${/^[\w./:-]+$/.test(value) ? value : `'${value.replaceAll("'", `'\\''`)}'`}`;
  });
  return problem.replace(/"lakesmith [^"]*(?=")/g, (command) => command + flags.join(''));
}
