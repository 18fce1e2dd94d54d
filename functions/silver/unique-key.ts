import type { Dataset } from '../../lake/dataset/dataset.ts';
import { uniqueKeyRule } from '../../lake/dataset/rules.ts';
import type { SilverTable } from '../../lake/dataset/silver-table.ts';
import type { PagedFetch } from '../../lake/dataset/source.ts';
import type { Engine } from '../../lake/sql/engine.ts';
import { identifier, identifiers, literal } from '../../lake/sql/quoting.ts';
import { recordJson } from './clean.ts';
import { byFile, type CleanedTable, type Share } from './cleaned.ts';
import { newestFirst, sameMoment } from './merge/order.ts';

/**
 * The rows again, with `_lost` true of each that differs from another of its key where nothing says which is newer.
 * The merge would keep the greater one, so the others are quarantined: they are not older, and may be other things.
 */
export async function markLosers(engine: Engine, dataset: Dataset, cleaned: CleanedTable): Promise<string> {
  const { table, rows } = cleaned;
  const none = `(select *, false as _lost from ${rows})`;
  if (table.merge.mode === 'append') return none;

  const [losers, peers, names] = [
    identifier(`losers_${table.name}`),
    peersOf(dataset, cleaned),
    Object.keys(table.columns),
  ];
  const content = `row(${identifiers(names)})`;
  await engine.run(`
    create or replace temp table ${losers} as
    select hash(${peers}) as peers from ${rows} where _rule is null group by all having count(*) > 1`);
  if ((await engine.count(losers)) === 0) return none;
  await engine.run(`
    create or replace temp table ${losers} as
    select _row from ${rows}
    where _rule is null and hash(${peers}) in (from ${losers})
    qualify ${content} is distinct from first_value(${content}) over (partition by ${peers} order by ${newestFirst(table)})`);

  const marked = `(select *, _row in (from ${losers}) as _lost from ${rows})`;
  const { name, severity } = uniqueKeyRule(dataset);
  if (severity !== 'quarantine') return marked;
  return `(
    select * replace (if(_lost, ${literal(name)}, _rule) as _rule, if(_lost, ${recordJson(table, names, 'null')}, _record) as _record)
    from ${marked})`;
}

/** What two rows share when they ought to be the same. */
function peersOf({ source }: Dataset, { table, files }: CleanedTable): string {
  if (table.merge.mode !== 'upsert') return `_snapshot, ${identifiers(table.key)}`;
  // The merge has rules of its own for a deletion, for a change of aliases, and for files with different fields.
  const lacking = byFile(files, (file) => file.lacking.join());
  const aliases = table.merge.aliases ? `, ${identifier(table.merge.aliases)}` : '';
  // The pages of a crawl, and the requests for each parent, differ in time only by the order in which they were made.
  const isPart = ({ batch, tags }: Share): boolean =>
    !batch.filesTellTime && !!(tags || (source.fetch as PagedFetch).isCrawl);
  const time = files.some(isPart) ? `if(${byFile(files, isPart)}, null, captured_at)` : undefined;
  return `_entry, ${sameMoment(table, time)}, _deleted, concat(${lacking})${aliases}`;
}

export function uniqueKeyRemedy({ name, key, merge }: SilverTable): string {
  const versions = merge.mode === 'upsert' ? 'name the column that orders them as merge.version, ' : '';
  return (
    `If (${key.join(', ')}) does not identify a row of silver.${name}, add the columns that do to its key, or use ` +
    `merge: { mode: 'append' } and no key. If they are versions of one row, ${versions}name where each file states its ` +
    'time as records.capturedAt, or import the files one at a time, each with its --as-of.'
  );
}
