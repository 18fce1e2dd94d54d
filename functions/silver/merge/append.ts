import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { TAGS } from '../../../lake/dataset/tables.ts';
import { inPartition, type Partition, partitionText } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifiers } from '../../../lake/sql/quoting.ts';
import { count } from '../../../lake/support/words.ts';
import { INCOMING, type Merged, type Target } from './target.ts';

/** A file is its bytes, under whatever name, and its tags. */
const FILE = `concat(regexp_extract(source_file, '[0-9a-f]{64}'), ${TAGS})`;

/** Adds the rows of each file that the table does not hold yet. Only the partitions that they fall in are opened. */
export async function append(lake: Lake, table: SilverTable, target: Target): Promise<Merged> {
  const engine = await lake.engine();
  const draft = target.draft(table);
  const [columns, content] = [draft.columns, table.columns].map((each) => identifiers(Object.keys(each)));
  await engine.run(`create or replace temp table first_copies as select min(_file) from ${INCOMING} group by ${FILE}`);
  const touched = await engine.rows<{ partition: Partition }>(
    `select distinct ${partitionText(table)} as partition from ${INCOMING} order by all`,
  );

  let [kept, repeated] = [0, 0];
  for (const { partition } of touched) {
    const stored = await draft.relation(draft.filesIn(partition));
    await engine.run(`
      create or replace temp table known_files as select distinct ${FILE} from ${stored};
      create or replace temp view added as
      select ${columns} from ${INCOMING}
      where ${inPartition(table, partition)} and _file in (from first_copies) and ${FILE} not in (from known_files)`);
    const added = await engine.count('added');
    if (added === 0) continue;
    kept += added;
    repeated += await engine.count(`(
      select 1 from (select hash(${content}) as row, hash(${FILE}) as file, is_new from (select *, true as is_new from added union all select *, false from ${stored}))
      qualify is_new and min(file) over (partition by row) <> max(file) over (partition by row))`);
    await draft.write(partition, `from ${stored} union all from added`);
  }
  return { kept, warnings: repeated > 0 ? [overlap(table, repeated)] : [] };
}

function overlap({ name }: SilverTable, rows: number): string {
  return (
    `silver.${name} gained ${count(rows, 'row')} that another file holds too, and it appends, so both copies stay. ` +
    "If the files overlap, give the table a key and mode: 'upsert', or mode: 'snapshot' if each file is the whole table, " +
    'and rebuild it.'
  );
}
