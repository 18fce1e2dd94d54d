import type { SilverTable, Snapshot } from '../../../lake/dataset/silver-table.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers, literals } from '../../../lake/sql/quoting.ts';
import type { SnapshotStamp } from '../../ledger/progress.ts';
import { addToHistory } from './history.ts';
import { newestFirst } from './order.ts';
import { INCOMING, type Merged, type Target } from './target.ts';

/** One snapshot among the incoming rows, which carry its `id` as `_snapshot`. */
export interface IncomingSnapshot extends SnapshotStamp {
  readonly id: number;
  /** Its files, for a message. */
  readonly name: string;
}

/** Two snapshots of one instant are ordered by their content, so that the order of arrival never matters. */
export function isLater(a: SnapshotStamp, b: SnapshotStamp): boolean {
  return a.capturedAt + a.fingerprint > b.capturedAt + b.fingerprint;
}

/** Makes the last of some snapshots the whole table, unless a later one is there. A history takes them all. */
export async function replaceSnapshot(
  lake: Lake,
  table: SilverTable,
  snapshots: readonly IncomingSnapshot[],
  target: Target,
): Promise<Merged> {
  const engine = await lake.engine();
  const { history } = table.merge as Snapshot;
  const last = snapshots.reduce((latest, one) => (isLater(latest, one) ? latest : one));
  const wanted = history ? snapshots : [last];
  const key = identifiers(table.key);
  await engine.run(`
    create or replace temp table snapshot_rows as
    with times(_snapshot, _time) as (values ${wanted.map(({ id, capturedAt }) => `(${literals([id, new Date(capturedAt)])})`)})
    select * exclude (_time) replace (_time as captured_at)
    from (
      from ${INCOMING} join times using (_snapshot)
      qualify row_number() over (partition by _snapshot, ${key} order by ${newestFirst(table)}) = 1
    )
    order by _snapshot, ${key};
    create or replace temp view last_snapshot as from snapshot_rows where _snapshot = ${last.id}`);
  if (history) await addToHistory(lake, table, snapshots, target);

  const current = target.state.snapshots?.[table.name];
  const warnings = current ? rivalry(current, last) : [];
  if (current && isLater(current, last)) return { kept: 0, warnings };
  const stamp = { capturedAt: last.capturedAt, fingerprint: last.fingerprint };
  target.state = { ...target.state, snapshots: { ...target.state.snapshots, [table.name]: stamp } };
  await target.draft(table).overwrite('last_snapshot');
  return { kept: await engine.count('last_snapshot'), warnings };
}

function rivalry(current: SnapshotStamp, { name, ...stamp }: IncomingSnapshot): string[] {
  if (current.capturedAt > stamp.capturedAt) return [`A later snapshot than ${name} is loaded, and stays current.`];
  if (current.capturedAt < stamp.capturedAt || current.fingerprint === stamp.fingerprint) return [];
  return [
    `Another snapshot has the same time of capture as ${name}, and ${isLater(current, stamp) ? 'stays current' : 'gives way to it'}, ` +
      'by content alone. To say which is newer, import that one with a later --as-of.',
  ];
}
