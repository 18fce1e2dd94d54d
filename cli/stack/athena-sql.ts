import { glueDatabase } from '../../functions/deployment.ts';
import { renameTables, wordsOf } from '../../lake/sql/table-names.ts';
import { UsageError } from '../../lake/support/errors.ts';

const READS = ['select', 'with', 'values', 'table', 'show', 'describe'];
const EXPLAIN = 'explain analyze verbose format text json graphviz type logical distributed validate io , )'.split(' ');

/** Gives `gold.x`, `silver.x` and `ops.x` their Glue names, and refuses a statement that could change anything. */
export function athenaSql(sql: string, lakeName: string): string {
  // `explain analyze` runs its statement, so what counts is the word after it.
  const words = wordsOf(sql);
  const verb = words.find((word) => word !== '(' && !(words[0] === 'explain' && EXPLAIN.includes(word))) ?? '';
  if (verb === 'pivot' || verb === 'unpivot') {
    throw new UsageError('Athena has no PIVOT. To run it in DuckDB, give --lake s3://bucket in place of --stack.');
  }
  if (!READS.includes(verb)) throw new UsageError('lakesmith query only reads. Start the SQL with SELECT or WITH.');
  return renameTables(sql, ({ zone }, table) => `${glueDatabase(lakeName, zone)}.${table}`);
}
