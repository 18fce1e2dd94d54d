import { glueDatabase } from '../../functions/deployment.ts';
import { ZONES, type Zone } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';

/** A comment, a string, a quoted name, a word, or any other character. */
const TOKEN = /--.*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+|\S/g;
const READS = ['select', 'with', 'values', 'table', 'show', 'describe'];
const BEFORE_A_TABLE = ['from', 'join', 'table', 'describe'];

/** Gives `gold.x`, `silver.x` and `ops.x` their Glue names, and refuses a statement that could change anything. */
export function athenaSql(sql: string, lakeName: string): string {
  const tokens = [...sql.matchAll(TOKEN)].filter(([text]) => !/^(--|\/\*)/.test(text));
  const words = tokens.map(([text]) => text.replace(/^"(.*)"$/, '$1').toLowerCase());

  // `explain analyze` runs its statement, so what counts is the word after it.
  const verb = words.find((word) => !['(', 'explain', 'analyze'].includes(word)) ?? '';
  if (!READS.includes(verb)) throw new UsageError('lakesmith query only reads. Start the SQL with SELECT or WITH.');

  // In `from events as gold`, the word is an alias, and `gold.id` a column.
  const aliases = new Set(words.filter((_, at) => words[at - 1] !== '.' && words[at + 1] !== '.'));
  let result = sql;
  for (const [at, { 0: text, index }] of [...tokens.entries()].reverse()) {
    const [before = '', word = '', after] = [words[at - 1], words[at], words[at + 1]];
    if (!ZONES.includes(word as Zone) || after !== '.' || before === '.') continue;
    if (aliases.has(word) && !BEFORE_A_TABLE.includes(before)) continue;
    result = result.slice(0, index) + glueDatabase(lakeName, word as Zone) + result.slice(index + text.length);
  }
  return result;
}
