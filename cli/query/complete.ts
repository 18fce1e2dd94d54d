import { codeTokens } from '../../lake/query/tokens.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';

const KEYWORDS = 'select from where group order having limit join distinct describe summarize explain pivot'.split(' ');
const BEFORE_A_TABLE = /(?:\b(?:from|join|describe|summarize|pivot|unpivot)|^\.schema|^\\d)\s+$/i;

/**
 * What the word at the end of `typed` could become, and that word. After `from` it is a table. Elsewhere it is a
 * column, of the tables that the statement names if it names any yet.
 */
export function complete(tables: readonly TableSchema[], typed: string, statement: string): [string[], string] {
  const word = /[\w.]*$/.exec(typed)?.[0] ?? '';
  const names = tables.flatMap(namesOf);
  const matching = (choices: readonly string[]): string[] =>
    [...new Set(choices)]
      .filter((choice) => choice.toLowerCase().startsWith(word.toLowerCase()))
      .map((choice) => word + choice.slice(word.length))
      .sort();
  if (BEFORE_A_TABLE.test(typed.slice(0, typed.length - word.length))) return [matching(names), word];

  const words = new Set(codeTokens(statement).map(({ text }) => text.replaceAll('"', '').toLowerCase()));
  const named = tables.filter(({ zone, name }) => words.has(name) && (zone === 'gold' || words.has(zone)));
  const alias = word.slice(0, word.lastIndexOf('.') + 1);
  const columns = (named.length > 0 ? named : tables).flatMap((table) => Object.keys(table.columns));
  const found = matching([...columns.map((column) => alias + column), ...(word ? KEYWORDS : [])]);
  const isZone = tables.some(({ zone }) => alias === `${zone}.`);
  return [found.length > 0 && !isZone ? found : matching(names), word];
}

/** What a query may call a table. */
export function namesOf(table: TableSchema): string[] {
  return table.zone === 'gold' ? [table.name, qualifiedName(table)] : [qualifiedName(table)];
}
