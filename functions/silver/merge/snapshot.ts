import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { SNAPSHOT_COMPLETE } from '../../../lake/dataset/rules.ts';
import type { SilverTable, Snapshot } from '../../../lake/dataset/silver-table.ts';
import { historySchema } from '../../../lake/dataset/tables.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers, literal } from '../../../lake/sql/quoting.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import { count, percent } from '../../../lake/support/words.ts';
import type { SnapshotStamp } from '../../ledger/progress.ts';
import type { Findings } from '../check.ts';
import { namesOf, type StagedTable, stagedRows } from '../clean.ts';
import type { SilverDraft } from '../draft.ts';
import { addToHistory } from './history.ts';
import { newestFirst } from './order.ts';

/** A snapshot was captured when its last file was. */
function stampOf({ files }: StagedTable): SnapshotStamp {
  const capturedAt = files
    .map((file) => file.capturedAt)
    .sort()
    .at(-1) as string;
  return { capturedAt, fingerprint: fingerprint(files.map((file) => file.sha256).sort()) };
}

/** Holds a snapshot against the one captured before it. A row that is there but quarantined does not count as lacking. */
export async function checkComplete(
  lake: Lake,
  dataset: Dataset,
  staged: StagedTable,
  silver: SilverDraft,
): Promise<Findings> {
  const { table } = staged;
  const { total, lacking } = await (await lake.engine()).row<{ total: number; lacking: number }>(`
    with previous as (${await previousRows(table, stampOf(staged), silver)})
    select
      (select count(*) from previous) as total,
      (select count(*) from previous anti join ${stagedRows(staged)} using (${identifiers(table.key)})) as lacking`);
  const severity = dataset.severities[SNAPSHOT_COMPLETE] ?? (table.merge as Snapshot).onShrink ?? 'fail';
  const broken = lacking / total > dataset.shrinkLimit;
  const finding =
    `The snapshot in ${namesOf(staged.files)} lacks ${count(lacking)} of the ${count(total, 'row')} in the one before ` +
    `it (${percent(lacking / total)}), over the limit of ${percent(dataset.shrinkLimit)}.`;
  return {
    checks: [{ rule: SNAPSHOT_COMPLETE, severity, failedRows: broken ? lacking : 0 }],
    warnings: broken && severity === 'warn' ? [`${finding} If that is a mistake, "lakesmith restore" undoes it.`] : [],
    failures: broken && severity === 'fail' ? [`${finding} Load all its files together, or raise shrinkLimit.`] : [],
  };
}

async function previousRows(table: SilverTable, { capturedAt }: SnapshotStamp, silver: SilverDraft): Promise<string> {
  const time = literal(new Date(capturedAt));
  if (!(table.merge as Snapshot).history)
    return `from ${await silver.draft(table).relation()} where captured_at <= ${time}`;
  const history = await silver.draft(historySchema(table)).relation();
  return `from ${history} where valid_from <= ${time} and (valid_to is null or valid_to > ${time})`;
}

/** Makes the view `incoming` the whole table, unless a later snapshot is there. Returns the rows kept, if it is current. */
export async function replaceSnapshot(
  lake: Lake,
  staged: StagedTable,
  silver: SilverDraft,
): Promise<number | undefined> {
  const { table } = staged;
  const engine = await lake.engine();
  const stamp = stampOf(staged);
  const key = identifiers(table.key);
  await engine.run(`
    create or replace temp table snapshot as
    select * replace (${literal(new Date(stamp.capturedAt))} as captured_at) from incoming
    qualify row_number() over (partition by ${key} order by ${newestFirst(table)}) = 1
    order by ${key}`);
  if ((table.merge as Snapshot).history) await addToHistory(lake, table, stamp, silver);

  const current = silver.state.snapshots?.[table.name];
  if (current && current.capturedAt + current.fingerprint > stamp.capturedAt + stamp.fingerprint) return undefined;
  silver.state = { ...silver.state, snapshots: { ...silver.state.snapshots, [table.name]: stamp } };
  await silver.draft(table).overwrite('snapshot');
  return engine.count('snapshot');
}
