import { glueDatabase } from '../../functions/deployment.ts';
import { renameTables, wordsOf } from '../../lake/sql/table-names.ts';
import { UsageError } from '../../lake/support/errors.ts';

const READS = ['select', 'with', 'values', 'table', 'show', 'describe'];

/** Gives `gold.x`, `silver.x` and `ops.x` their Glue names, and refuses a statement that could change anything. */
export function athenaSql(sql: string, lakeName: string): string {
  // `explain analyze` runs its statement, so what counts is the word after it.
  const verb = wordsOf(sql).find((word) => !['(', 'explain', 'analyze'].includes(word)) ?? '';
  if (!READS.includes(verb)) throw new UsageError('lakesmith query only reads. Start the SQL with SELECT or WITH.');
  return renameTables(sql, ({ zone }, table) => `${glueDatabase(lakeName, zone)}.${table}`);
}
