import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { identifier, identifiers } from '../../../lake/sql/quoting.ts';

/**
 * An `order by` list that puts the newest version of a row first. A full tie goes to the row with more filled in, and is
 * settled by content alone, so that the order of arrival never matters.
 */
export function newestFirst(table: SilverTable): string {
  const version = versionOf(table);
  const content = Object.keys(table.columns).filter((name) => !version.includes(name));
  return [...version, 'captured_at', ...content, 'source_file', 'ingested_at']
    .map((name) => `${identifier(name)} desc nulls last`)
    .join(', ');
}

/** The columns that two rows of one key share when nothing says which of them is newer. */
export function sameMoment(table: SilverTable, time = 'captured_at'): string {
  return `${identifiers([...table.key, ...versionOf(table)])}, ${time}`;
}

function versionOf({ merge }: SilverTable): string[] {
  return merge.mode === 'upsert' && merge.version ? [merge.version] : [];
}
