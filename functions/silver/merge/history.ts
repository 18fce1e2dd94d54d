import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { historySchema, snapshotsSchema } from '../../../lake/dataset/tables.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers, literal } from '../../../lake/sql/quoting.ts';
import type { SnapshotStamp } from '../../ledger/progress.ts';
import type { SilverDraft } from '../draft.ts';

/**
 * Fits the table `snapshot` into the history at its time of capture, wherever that falls. It holds until the next
 * snapshot, so that span is cut out of the history, filled with its rows, and joined to equal neighbours.
 */
export async function addToHistory(
  lake: Lake,
  table: SilverTable,
  stamp: SnapshotStamp,
  silver: SilverDraft,
): Promise<void> {
  const engine = await lake.engine();
  const [history, snapshots] = [silver.draft(historySchema(table)), silver.draft(snapshotsSchema(table))];
  const [time, fingerprint] = [literal(new Date(stamp.capturedAt)), literal(stamp.fingerprint)];
  const earlier = await snapshots.relation();
  if ((await engine.count(`${earlier} where captured_at = ${time} and fingerprint > ${fingerprint}`)) > 0) return;

  await snapshots.write(
    null,
    `select * from ${earlier} where captured_at <> ${time}
    union all by name
    select
      min(source_file) as source_file, ${time} as captured_at, min(ingested_at) as ingested_at,
      count(*) as rows, ${fingerprint} as fingerprint
    from snapshot
    order by captured_at`,
  );

  const content = identifiers(Object.keys(table.columns));
  await history.write(
    null,
    `with snapshots as (from ${await snapshots.relation()}),
    next as (select min(captured_at) as _next from snapshots where captured_at > ${time}),
    old as (from ${await history.relation()}),
    pieces as (
      select ${content}, valid_from, least(valid_to, ${time}) as valid_to from old where valid_from < ${time}
      union all
      select ${content}, ${time}, _next from snapshot, next
      union all
      select ${content}, greatest(valid_from, _next), valid_to from old, next
      where _next is not null and (valid_to is null or valid_to > _next)
    ),
    starts as (
      select *, lag(valid_to) over (partition by ${content} order by valid_from) is distinct from valid_from as _starts
      from pieces
    ),
    spans as (select *, sum(_starts::integer) over (partition by ${content} order by valid_from) as _span from starts),
    versions as (
      select ${content}, min(valid_from) as valid_from, arg_max_null(valid_to, valid_from) as valid_to
      from spans
      group by ${content}, _span
    )
    select versions.*, snapshots.source_file, snapshots.captured_at, snapshots.ingested_at
    from versions
    left join snapshots on snapshots.captured_at = versions.valid_from
    order by ${identifiers(table.key)}, valid_from`,
  );
}
