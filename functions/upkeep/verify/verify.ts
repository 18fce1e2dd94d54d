import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { silverTablesOf, tablesOf } from '../../../lake/dataset/tables.ts';
import type { Lake } from '../../../lake/lake.ts';
import { OPS_TABLES } from '../../../lake/ops-tables.ts';
import type { TableName } from '../../../lake/sql/schema.ts';
import { LakeError } from '../../../lake/support/errors.ts';
import { count } from '../../../lake/support/words.ts';
import { staleGold } from '../../gold/stale.ts';
import { Journal } from '../../ledger/journal.ts';
import { progressOf, silverProgress } from '../../ledger/progress.ts';
import { checkSchemas } from '../../ledger/provision.ts';
import { type Athena, compareWithAthena } from './athena.ts';
import { verifyBronze } from './bronze.ts';
import { explainedAs, problemOf } from './findings.ts';
import { TableScan } from './table.ts';

/** Checks a dataset from bronze to gold, and writes nothing. Each problem comes with its remedy. */
export async function verifyDataset(lake: Lake, dataset: Dataset, athena?: Athena): Promise<string[]> {
  // A log that cannot be read is reported with its table.
  const progress = await silverProgress(lake, dataset).catch(explainedAs(() => progressOf(undefined)));
  const problems = await verifyBronze(lake, dataset, progress);
  for (const table of tablesOf(dataset)) problems.push(...(await verifyTable(lake, table, athena)));
  // Damage is mended first, since a run might only trip over it.
  const behind = problems.length === 0 && (await problemOf(() => checkUpToDate(lake, dataset)));
  return (behind ? [behind] : problems).map((problem) => problem.replaceAll('<dataset>', dataset.name));
}

export async function verifyOps(lake: Lake, athena?: Athena): Promise<string[]> {
  const problems: string[] = [];
  for (const table of OPS_TABLES) problems.push(...(await verifyTable(lake, table, athena)));
  return problems.map((problem) => problem.replaceAll(' <dataset>', ''));
}

async function verifyTable(lake: Lake, table: TableName, athena: Athena | undefined): Promise<readonly string[]> {
  const scan = new TableScan(lake, table);
  const problems = await scan.latest().then(
    (scanned) => scanned?.problems ?? [],
    explainedAs((message) => [message]),
  );
  return athena && problems.length === 0 ? compareWithAthena(athena, table, scan) : problems;
}

async function checkUpToDate(lake: Lake, dataset: Dataset): Promise<void> {
  await checkSchemas(lake, dataset);
  const { applied, state } = await silverProgress(lake, dataset);
  for (const table of silverTablesOf(dataset)) {
    const [wanted = -1, log] = [state.versions?.[table.name], lake.log(table)];
    if (((await log.latest())?.version ?? -1) >= wanted) continue;
    throw new LakeError(
      `${log.name} has lost its version ${wanted}. Run "lakesmith rebuild ${dataset.name}" to write it afresh from bronze.`,
    );
  }

  const catchUp =
    `If a run is under way, let it finish. Otherwise run "lakesmith run ${dataset.name}", or ` +
    `"lakesmith rebuild ${dataset.name}", which needs no source.`;
  const journal = new Journal(lake.store, dataset.name);
  let waiting = 0;
  // A batch that failed is never applied.
  for (const { number } of await journal.after(applied)) if (!(await journal.verdict(number))?.error) waiting++;
  if (waiting > 0)
    throw new LakeError(`Silver lacks ${count(waiting, 'entry', 'entries')} of bronze's journal. ${catchUp}`);

  const stale = await staleGold(lake, dataset);
  if (stale.length > 0) throw new LakeError(`Gold is out of date: ${stale.join(', ')}. ${catchUp}`);
}
