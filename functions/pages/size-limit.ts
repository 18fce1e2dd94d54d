import type { Readable } from '../../dashboard/pack.ts';
import { bytesOf, type DataFile } from '../../lake/delta/data-files.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import { mentions, qualifiedName } from '../../lake/sql/schema.ts';
import { groupBy } from '../../lake/support/group-by.ts';
import { count } from '../../lake/support/words.ts';

/** Every run draws its page, so a page must cost little however large its tables grow. */
const MOST_MB = 250;

export interface Limited {
  readonly tables: readonly Readable[];
  /** What the page must say of the rows that it lacks. */
  readonly partial?: string;
}

/** Cuts each table that the queries name, given newest partition first, to the whole partitions that a page may read. */
export function withinSizeLimit(tables: readonly Readable[], queries: Readonly<Record<string, string>>): Limited {
  const sql = Object.values(queries).join('\n');
  const notes: string[] = [];
  const cut = (table: Readable): Readable => {
    if (megabytes(table.files) <= MOST_MB) return table;
    const files: DataFile[] = [];
    for (const partition of groupBy(table.files, (file) => file.partition)) {
      if (megabytes(files) + megabytes(partition) > MOST_MB) break;
      files.push(...partition);
    }
    notes.push(noteOn(table, files));
    return { ...table, files };
  };
  const limited = tables.filter(({ schema }) => mentions(sql, schema)).map(cut);
  if (notes.length === 0) return { tables };
  const rule = `A page reads at most ${MOST_MB} MB of a table. A gold model that sums one up would be shown whole.`;
  return { tables: limited, partial: [...notes, rule].join(' ') };
}

function noteOn({ schema, files }: Readable, kept: readonly DataFile[]): string {
  const table = `${qualifiedName(schema)} has ${count(rowCount(files), 'row')} to show, in ${count(Math.ceil(megabytes(files)))} MB`;
  if (kept.length === 0) return `${table}, and none of them was read.`;
  const span = [...new Set([kept.at(-1)?.partition, kept[0]?.partition])].map(String).join(' to ');
  return `${table}, and only the ${count(rowCount(kept))} of ${schema.partitionBy} ${span} were read.`;
}

function megabytes(files: readonly DataFile[]): number {
  return bytesOf(files) / 1e6;
}
