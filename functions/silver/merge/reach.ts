import type { SilverTable, Upsert } from '../../../lake/dataset/silver-table.ts';
import { type DataFile, partitionText } from '../../../lake/delta/data-files.ts';
import type { Statistics } from '../../../lake/delta/statistics.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier, literal, type SqlValue } from '../../../lake/sql/quoting.ts';
import { duckDbType } from '../../../lake/sql/schema.ts';
import { INCOMING } from './target.ts';

const ORDERED_TYPES = ['integer', 'long', 'date', 'timestamp'];

/** Whether a row's earlier version may be in another partition, so that the files need key indexes. */
export function keysCanMove({ partitionBy, key, merge }: SilverTable): boolean {
  return partitionBy !== undefined && (!key.includes(partitionBy) || !!(merge as Upsert).aliases);
}

/**
 * The files that the log alone cannot rule out as holding a key of the batch. It knows each file's partition, and the
 * range of its whole numbers and times, so a key that holds either is looked for in few files however many there are.
 */
export async function filesInReach(
  engine: Engine,
  table: SilverTable,
  files: readonly DataFile[],
): Promise<readonly DataFile[]> {
  // An alias says nothing of the key of the row that it names.
  if (files.length < 2 || (table.merge as Upsert).aliases) return files;
  const isPinned = table.key.includes(table.partitionBy ?? '');
  const ranged = table.key.flatMap((name) => {
    const [type = 'string'] = table.columns[name] ?? [];
    return name !== table.partitionBy && ORDERED_TYPES.includes(type) ? [{ name, type: duckDbType(type) }] : [];
  });
  if (!isPinned && ranged.length === 0) return files;

  const known = files.map((file, at) => {
    const bounds = ranged.flatMap(({ name, type }) =>
      boundsOf(file, name).map((bound) => `${literal(bound)}::${type}`),
    );
    return `(${[at, `${literal(file.partition)}::varchar`, ...bounds].join(', ')})`;
  });
  const conditions = [
    isPinned ? `_partition in (select ${partitionText(table)} from ${INCOMING})` : 'true',
    ...ranged.map(
      ({ name }, n) => `(_low${n} is null or (
        _low${n} <= (select max(${identifier(name)}) from ${INCOMING})
        and _high${n} >= (select min(${identifier(name)}) from ${INCOMING})))`,
    ),
  ];
  const reached = await engine.rows<{ _at: number }>(`
    select _at
    from (values ${known.join(', ')}) as files (_at, _partition${ranged.map((_, n) => `, _low${n}, _high${n}`).join('')})
    where ${conditions.join(' and ')}
    order by _at`);
  return reached.map(({ _at }) => files[_at] as DataFile);
}

/** The least and greatest values of a column of the key, which is never null, or nulls if they are not certain. */
function boundsOf({ stats, tags }: DataFile, column: string): SqlValue[] {
  const { minValues, maxValues }: Partial<Statistics> = JSON.parse(stats ?? '{}');
  const bounds = [minValues?.[column], maxValues?.[column]];
  // Other writers round an upper bound down.
  return tags?.sha256 && !bounds.includes(undefined) ? bounds : [null, null];
}
