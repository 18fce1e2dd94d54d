import type { Engine } from '../../lake/sql/engine.ts';
import { identifiers } from '../../lake/sql/quoting.ts';
import { groupBy } from '../../lake/support/group-by.ts';
import { fingerprint } from '../../lake/support/hash.ts';
import type { Batch } from '../ledger/manifest.ts';
import { byFile, type CleanedTable, namesOf, type Share } from './cleaned.ts';
import type { IncomingSnapshot } from './merge/snapshot.ts';

/** The files that together are one whole picture of a snapshot table. It was captured when the last of them was. */
export interface FoundSnapshot extends IncomingSnapshot {
  readonly batch: Batch;
  readonly files: readonly Share[];
}

/** No crawl pauses this long between two pages. */
const LONGEST_PAUSE_MS = 30 * 60_000;

/** Sorts a snapshot table's files into snapshots, in the order of their batches, and gives each row `_snapshot`. */
export async function findSnapshots(
  engine: Engine,
  cleaned: CleanedTable,
): Promise<{ snapshots: FoundSnapshot[]; rows: string }> {
  const groups: Share[][] = [];
  for (const files of groupBy(cleaned.files, ({ batch }) => batch)) {
    const moments = groupBy(files.toSorted(byCapture), ({ capturedAt }) => capturedAt);
    const mayBeSeveral = files[0]?.batch.filesTellTime && moments.length > 1;
    groups.push(...(mayBeSeveral ? await joinPages(engine, cleaned, moments) : [files]));
  }
  const snapshots = groups.map((files, id): FoundSnapshot => {
    const { batch, capturedAt } = files.toSorted(byCapture).at(-1) as Share;
    return {
      id,
      batch,
      files,
      name: namesOf(files),
      capturedAt,
      fingerprint: fingerprint(files.map((file) => file.sha256).sort()),
    };
  });
  const ids = new Map(snapshots.flatMap(({ id, files }) => files.map((file) => [file, id])));
  return {
    snapshots,
    rows: `(select *, ${byFile(cleaned.files, (file) => ids.get(file))} as _snapshot from ${cleaned.rows})`,
  };
}

/**
 * Imported files that state different times are several snapshots, or the pages of one. A page follows soon after the
 * one before, and brings keys of its own, but for the few that slip between pages.
 */
async function joinPages(
  engine: Engine,
  { table, files, rows }: CleanedTable,
  moments: readonly Share[][],
): Promise<Share[][]> {
  const numbers = new Map(moments.flatMap((shares, moment) => shares.map((file) => [file, moment])));
  const key = identifiers(table.key);
  const counts = await engine.rows<{ moment: number; before: number | null; keys: number }>(`
    select _moment as moment, _before as before, count(*) as keys
    from (
      select _moment, lag(_moment) over (partition by ${key} order by _moment) as _before
      from (select distinct ${key}, ${byFile(files, (file) => numbers.get(file))} as _moment from ${rows})
      where _moment is not null
    )
    group by all`);
  const byMoment = new Map(groupBy(counts, ({ moment }) => moment).map((own) => [own[0]?.moment, own]));

  const snapshots: { first: number; keys: number; files: Share[] }[] = [];
  for (const [moment, shares] of moments.entries()) {
    const [open, own] = [snapshots.at(-1), byMoment.get(moment) ?? []];
    const keys = sum(own);
    const repeated = open ? sum(own.filter(({ before }) => before !== null && before >= open.first)) : 0;
    const pause = Date.parse(shares[0]?.capturedAt ?? '') - Date.parse(open?.files.at(-1)?.capturedAt ?? '');
    if (open && pause < LONGEST_PAUSE_MS && repeated <= Math.min(keys, open.keys) / 2) {
      open.files.push(...shares);
      open.keys += keys - repeated;
    } else {
      snapshots.push({ first: moment, keys, files: [...shares] });
    }
  }
  return snapshots.map((snapshot) => snapshot.files);
}

/** Says that files with times of their own were joined, which is a judgement and may be wrong. */
export function pagesWarning({ batch, files, name }: FoundSnapshot): string[] {
  if (!batch.filesTellTime || files.every((file) => file.capturedAt === files[0]?.capturedAt)) return [];
  return [
    `${name} were taken for the pages of one snapshot, since they are minutes apart at most and hold different keys. ` +
      'If each is a whole snapshot, restore to before this import, and import them one at a time.',
  ];
}

function byCapture(a: Share, b: Share): number {
  return Date.parse(a.capturedAt) - Date.parse(b.capturedAt);
}

function sum(counts: readonly { keys: number }[]): number {
  return counts.reduce((total, { keys }) => total + keys, 0);
}
