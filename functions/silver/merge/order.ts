import type { SilverTable } from '../../../lake/dataset/silver-table.ts';
import { identifier } from '../../../lake/sql/quoting.ts';

/**
 * An `order by` list that puts the newest version of a row first. A full tie goes to the row with more filled in, and is
 * settled by content alone, so that the order of arrival never matters.
 */
export function newestFirst(table: SilverTable): string {
  const version = table.merge.mode === 'upsert' && table.merge.version ? [table.merge.version] : [];
  const content = Object.keys(table.columns).filter((name) => !version.includes(name));
  return [...version, 'captured_at', ...content, 'source_file', 'ingested_at']
    .map((name) => `${identifier(name)} desc nulls last`)
    .join(', ');
}
