import { type TableName, ZONES, type Zone } from './schema.ts';

/** A comment, a string, a quoted name, a word, or any other character. */
const TOKEN = /--.*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+|\S/g;
const BEFORE_A_TABLE = ['from', 'join', 'table', 'describe'];

interface Token {
  /** Unquoted, and in lower case. */
  readonly word: string;
  readonly start: number;
  readonly end: number;
}

function tokensOf(sql: string): Token[] {
  return [...sql.matchAll(TOKEN)]
    .filter(([text]) => !/^(--|\/\*)/.test(text))
    .map(({ 0: text, index: start }) => {
      return { word: text.replace(/^"(.*)"$/, '$1').toLowerCase(), start, end: start + text.length };
    });
}

export function wordsOf(sql: string): string[] {
  return tokensOf(sql).map(({ word }) => word);
}

/** Puts something else in the place of each `zone.table`, outside strings and comments, in any dialect of SQL. */
export function renameTables(sql: string, rename: (table: TableName, asWritten: string) => string | undefined): string {
  const tokens = tokensOf(sql);
  const words = tokens.map(({ word }) => word);
  // In `from events as gold`, the word is an alias, and `gold.id` a column.
  const aliases = new Set(words.filter((_, at) => words[at - 1] !== '.' && words[at + 1] !== '.'));
  let result = sql;
  for (const [at, { word, start }] of [...tokens.entries()].reverse()) {
    const [before = '', after, name] = [words[at - 1], words[at + 1], tokens[at + 2]];
    if (!ZONES.includes(word as Zone) || after !== '.' || before === '.' || !name) continue;
    if (aliases.has(word) && !BEFORE_A_TABLE.includes(before)) continue;
    const other = rename({ zone: word as Zone, name: name.word }, sql.slice(name.start, name.end));
    if (other) result = result.slice(0, start) + other + result.slice(name.end);
  }
  return result;
}
