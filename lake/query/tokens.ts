/** A piece of SQL text. One that is still open runs to the end of the text. */
export interface Token {
  readonly kind: 'comment' | 'string' | 'name' | 'mark';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const TOKEN = new RegExp(
  [
    /(?<comment>--.*|\/\*)/,
    /(?<string>[eE]'(?:[^'\\]|\\[\s\S]?|'')*(?:'|$)|'(?:[^']|'')*(?:'|$)|\$(?<tag>[A-Za-z_]\w*|)\$[\s\S]*?(?:\$\k<tag>\$|$))/,
    /(?<name>"(?:[^"]|"")*(?:"|$)|\w+)/,
    /\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Enough to tell where a statement ends and what it names. Whether it only reads is for DuckDB's parser to say. */
export function tokensOf(sql: string): Token[] {
  const [tokens, pattern] = [[] as Token[], new RegExp(TOKEN)];
  for (let match = pattern.exec(sql); match; match = pattern.exec(sql)) {
    const { index: start, groups = {} } = match;
    if (match[0] === '/*') pattern.lastIndex = commentEnd(sql, start);
    const kind = (['comment', 'string', 'name'] as const).find((each) => groups[each]) ?? 'mark';
    tokens.push({ kind, text: sql.slice(start, pattern.lastIndex), start, end: pattern.lastIndex });
  }
  return tokens;
}

/** Comments nest. */
function commentEnd(sql: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === '/*' ? 1 : -1;
    if (depth === 0) return start + index + mark.length;
  }
  return sql.length;
}

/** The tokens that are not comments. */
export function codeTokens(sql: string): Token[] {
  return tokensOf(sql).filter(({ kind }) => kind !== 'comment');
}

/** The statements that a semicolon has ended, without it, and what follows the last of them. */
export function splitStatements(sql: string): { statements: string[]; rest: string } {
  const ends = tokensOf(sql).filter(({ text }) => text === ';');
  const statements = ends.map(({ start }, at) => sql.slice(ends[at - 1]?.end ?? 0, start).trim());
  return { statements: statements.filter((one) => codeTokens(one).length > 0), rest: sql.slice(ends.at(-1)?.end ?? 0) };
}
