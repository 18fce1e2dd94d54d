import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { historySchema, snapshotsSchema } from '../../../lake/dataset/tables.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers, literals } from '../../../lake/sql/quoting.ts';
import type { SnapshotStamp } from '../../ledger/progress.ts';
import type { Target } from './target.ts';

/**
 * Fits the snapshots in the table `snapshot_rows` into the history at their times of capture, wherever those fall. Each
 * holds until the next, so that span is cut out of the history, filled with its rows, and joined to equal neighbours.
 */
export async function addToHistory(
  lake: Lake,
  table: SilverTable,
  arriving: readonly (SnapshotStamp & { readonly id: number })[],
  target: Target,
): Promise<void> {
  const engine = await lake.engine();
  const [history, snapshots] = [target.draft(historySchema(table)), target.draft(snapshotsSchema(table))];
  const stamps = arriving.map(
    ({ id, capturedAt, fingerprint }) => `(${literals([id, new Date(capturedAt), fingerprint])})`,
  );
  await engine.run(`
    create or replace temp table timeline as
    with stamps(_snapshot, captured_at, fingerprint) as (values ${stamps.join(', ')}),
    summaries as (
      select _snapshot, min(source_file) as source_file, min(ingested_at) as ingested_at, count(*) as rows
      from snapshot_rows
      group by _snapshot
    ),
    standing as (
      from (
        from ${await snapshots.relation()}
        union all by name
        select * replace (coalesce(rows, 0) as rows) from stamps left join summaries using (_snapshot)
      )
      qualify row_number() over (partition by captured_at order by fingerprint desc, _snapshot desc nulls last) = 1
    )
    select *, lead(captured_at) over (order by captured_at) as _next from standing`);
  if ((await engine.count('timeline where _snapshot is not null')) === 0) return;
  await snapshots.write(null, 'from timeline order by captured_at');

  const content = identifiers(Object.keys(table.columns));
  await history.write(
    null,
    `with untouched as (
      select min(captured_at) as _from, arg_max_null(_next, captured_at) as _to
      from (select *, count(_snapshot) over (order by captured_at) as _gap from timeline)
      where _snapshot is null
      group by _gap
    ),
    pieces as (
      select ${content}, greatest(valid_from, _from) as valid_from, least(valid_to, _to) as valid_to
      from ${await history.relation()}
      join untouched on valid_from < coalesce(_to, 'infinity') and coalesce(valid_to, 'infinity') > _from
      union all
      select ${content}, _from, _next
      from snapshot_rows join (select _snapshot, captured_at as _from, _next from timeline) using (_snapshot)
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
    select versions.*, timeline.source_file, timeline.captured_at, timeline.ingested_at
    from versions
    left join timeline on timeline.captured_at = versions.valid_from
    order by ${identifiers(table.key)}, valid_from`,
  );
}
