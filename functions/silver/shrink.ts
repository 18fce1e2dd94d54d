import type { Dataset } from '../../lake/dataset/dataset.ts';
import { SNAPSHOT_COMPLETE } from '../../lake/dataset/rules.ts';
import type { SilverTable, Snapshot } from '../../lake/dataset/silver-table.ts';
import { historySchema, snapshotsSchema } from '../../lake/dataset/tables.ts';
import type { Lake } from '../../lake/lake.ts';
import { identifiers, literals } from '../../lake/sql/quoting.ts';
import { count, percent } from '../../lake/support/words.ts';
import type { SnapshotStamp } from '../ledger/progress.ts';
import type { Findings } from './check.ts';
import type { CleanedTable } from './cleaned.ts';
import type { SilverDraft } from './draft.ts';
import { isLater } from './merge/snapshot.ts';
import { type FoundSnapshot, pagesWarning } from './snapshots.ts';

/** A snapshot that the lake holds has no `id`. */
type Known = SnapshotStamp & { readonly id?: number };

/**
 * Holds each snapshot against the one captured before it, which may be in the lake or earlier in the list. A row that
 * is there but quarantined does not count as lacking.
 */
export async function checkShrinking(
  lake: Lake,
  dataset: Dataset,
  { table, rows }: CleanedTable,
  snapshots: readonly FoundSnapshot[],
  silver: SilverDraft,
): Promise<Findings[]> {
  if (snapshots.length === 0) return [];
  const { history } = table.merge as Snapshot;
  const timeline = await storedSnapshots(lake, table, silver);
  const pairs = snapshots.map((snapshot) => {
    // Without a history, the rows of any but the latest are gone.
    const previous = (history ? timeline : timeline.slice(-1)).findLast((one) => one.capturedAt <= snapshot.capturedAt);
    timeline.splice(timeline.findLastIndex((one) => !isLater(one, snapshot)) + 1, 0, snapshot);
    const storedAt = previous && previous.id === undefined ? new Date(previous.capturedAt) : null;
    return `(${literals([snapshot.id, previous?.id, storedAt])})`;
  });

  const key = identifiers(table.key);
  const stored = history
    ? `${await silver.draft(historySchema(table)).relation()} on valid_from <= _stored_at and coalesce(valid_to, 'infinity') > _stored_at`
    : `${await silver.draft(table).relation()} on _stored_at is not null`;
  const counts = await (await lake.engine()).rows<{ id: number; total: number; lacking: number }>(`
    with pairs as (select a as _next, b::integer as _snapshot, c::timestamptz as _stored_at from (values ${pairs.join(', ')}) as _(a, b, c)),
    previous as (
      select _next, ${key} from pairs join ${stored}
      union
      select _next, ${key} from pairs join ${rows} using (_snapshot) where _rule is null
    ),
    present as (select distinct _snapshot as _next, ${key}, true as _is_there from ${rows})
    select _next as id, count(*) as total, count(*) - count(_is_there) as lacking
    from previous left join present using (_next, ${key})
    group by _next`);
  const byId = new Map(counts.map((one) => [one.id, one]));
  return snapshots.map((snapshot) =>
    findingsOf(dataset, table, snapshot, byId.get(snapshot.id) ?? { total: 0, lacking: 0 }),
  );
}

/** Earliest first. */
async function storedSnapshots(lake: Lake, table: SilverTable, silver: SilverDraft): Promise<Known[]> {
  if (!(table.merge as Snapshot).history) {
    // A table that used to merge by key has rows, but no stamp.
    return [silver.state.snapshots?.[table.name] ?? { capturedAt: '0001-01-01T00:00:00.000Z', fingerprint: '' }];
  }
  const stored = await (await lake.engine()).rows<{ captured_at: Date; fingerprint: string }>(
    `select captured_at, fingerprint from ${await silver.draft(snapshotsSchema(table)).relation()} order by captured_at`,
  );
  return stored.map(({ captured_at, fingerprint }) => ({ capturedAt: captured_at.toISOString(), fingerprint }));
}

function findingsOf(
  dataset: Dataset,
  table: SilverTable,
  snapshot: FoundSnapshot,
  { total, lacking }: { total: number; lacking: number },
): Findings {
  const severity = dataset.severities[SNAPSHOT_COMPLETE] ?? (table.merge as Snapshot).onShrink ?? 'fail';
  const broken = lacking / total > dataset.shrinkLimit;
  const finding =
    `The snapshot in ${snapshot.name} lacks ${count(lacking)} of the ${count(total, 'row')} in the one before ` +
    `it (${percent(lacking / total)}), over the limit of ${percent(dataset.shrinkLimit)}.`;
  const isSplit = snapshot.batch.files.length > snapshot.files.length && snapshot.batch.filesTellTime;
  const remedy = `Load all its files together${isSplit ? ', with --as-of if they state different times' : ''}, or raise shrinkLimit.`;
  return {
    batch: snapshot.batch,
    checks: [{ rule: SNAPSHOT_COMPLETE, severity, failedRows: broken ? lacking : 0 }],
    quarantined: 0,
    warnings: [
      ...pagesWarning(snapshot),
      ...(broken && severity === 'warn' ? [`${finding} If that is a mistake, "lakesmith restore" undoes it.`] : []),
    ],
    failures: broken && severity === 'fail' ? [`${finding} ${remedy}`] : [],
  };
}
