import type { Import } from '../../functions/bronze/import.ts';
import { type Rehearsal, rehearseImport } from '../../functions/dry-run.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { withLake } from '../../lake/lake.ts';
import { QUARANTINE } from '../../lake/ops-tables.ts';
import { query } from '../../lake/query/query.ts';
import { identifier, identifiers, literal } from '../../lake/sql/quoting.ts';
import { tableText } from '../output/table.ts';
import { eachDataset } from '../session/loading.ts';
import type { Session } from '../session/session.ts';

const FIRST_ROWS = 10;
const EXAMPLES_OF_A_RULE = 3;

/** Shows what an import would load and set aside, and leaves the lake as it is. */
export async function showRehearsal(session: Session, dataset: Dataset, request: Import): Promise<void> {
  await session.withLake(async (lake) => {
    const rehearsal = await rehearseImport(lake, dataset, request);
    const { runId, landedAt } = rehearsal.batch;
    for (const { name, columns } of dataset.silver) {
      const sql = `
        select ${identifiers(Object.keys(columns))} from silver.${identifier(name)}
        where ingested_at = ${literal(new Date(landedAt))}
        limit ${FIRST_ROWS}`;
      await show(session, rehearsal, `The first rows for silver.${name}`, sql);
    }
    const setAside = `
      select table_name as "table", rule, count(*) over (partition by table_name, rule) as "rows", left(record, 300) as such_as
      from ops.quarantine
      where run_id = ${literal(runId)}
      qualify row_number() over (partition by table_name, rule order by record) <= ${EXAMPLES_OF_A_RULE}
      order by all`;
    await show(session, rehearsal, 'For the quarantine', setAside);
    await eachDataset(session, [dataset], async () => rehearsal.run);
  });
  session.terminal.print('This was a dry run, so nothing was written.');
}

/** Prints a query's rows under a heading, if it has any. */
function show({ terminal, signal }: Session, { store }: Rehearsal, heading: string, sql: string): Promise<void> {
  return withLake(store, { signal }, async (lake) => {
    const { columns, rows } = await query(lake, sql, { declared: async () => [QUARANTINE] });
    const found: unknown[][] = [];
    for await (const row of rows) found.push(row);
    if (found.length > 0) terminal.print(`${heading}:\n${tableText(columns, found)}\n`);
  });
}
