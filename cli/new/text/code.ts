/** Writes TypeScript as a formatter would. Every string goes through `quoted`, so text from a sample stays text. */

const WIDTH = 120;

/** Source to be written as it is. Its later lines are indented to where it lands. */
export class Code {
  constructor(readonly text: string) {}
}

/** A property with a comment above it. The comment is Lakesmith's own, and never text from a sample. */
export class Noted {
  constructor(
    readonly comment: string,
    readonly value: Value,
  ) {}
}

/** An object that has a line for each property, however short it is. */
export class Tall {
  constructor(readonly properties: Properties) {}
}

/** A call with one argument. */
export class Call {
  constructor(
    readonly name: string,
    readonly argument: Value,
  ) {}
}

/** Properties that are `undefined` are left out. */
export type Properties = { readonly [name: string]: Value | Noted | undefined };
export type Value = string | number | boolean | Code | Tall | Call | readonly Value[] | Properties;

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** A string literal. What cannot be seen, or turns the text around it, is escaped. */
export function quoted(text: string): string {
  const mark = text.split("'").length > text.split('"').length ? '"' : "'";
  const escaped = text.replace(/[\\\p{C}\p{Zl}\p{Zp}]/gu, (character) => {
    return ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`;
  });
  return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
}

const isPlainName = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);

/** `.data.items`, `[1]` or `['Time Series']`, to follow a value. */
export function access(path: readonly (string | number)[], optional = false): string {
  const step = (key: string | number): string => {
    if (typeof key === 'string' && isPlainName(key)) return `${optional ? '?' : ''}.${key}`;
    return `${optional ? '?.' : ''}[${typeof key === 'number' ? key : quoted(key)}]`;
  };
  return path.map(step).join('');
}

/** A template literal of SQL that Lakesmith wrote, starting on a line of its own. */
export function sqlBlock(lines: readonly string[]): Code {
  return new Code(
    `\`\n${indented(lines)
      .join('\n')
      .replace(/[\\`]|\$(?=\{)/g, '\\$&')}\``,
  );
}

export function indented(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => line && `  ${line}`);
}

/** The value between two texts, on one line if it fits at this depth of indentation. */
export function print(before: string, value: Value, after: string, depth = 0): string {
  if (value instanceof Call) return print(`${before}${value.name}(`, value.argument, `)${after}`, depth);
  const line = inline(value);
  const fits = line !== undefined && depth * 2 + (before + line + after).length <= WIDTH;
  if (value instanceof Code) return before + value.text + after;
  if (typeof value !== 'object') {
    return fits || !/^.{5,}: $/.test(before) ? before + line + after : `${before.trimEnd()}\n  ${line}${after}`;
  }
  if (fits) return before + line + after;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const parts = Array.isArray(value)
    ? value.map((item) => print('', item, ',', depth + 1))
    : entriesOf(value instanceof Tall ? value.properties : (value as Properties)).map(([name, item]) => {
        const [comment, inner] = item instanceof Noted ? [item.comment.replace(/^/gm, '// '), item.value] : ['', item];
        return `${comment && `${comment}\n`}${print(labelOf(name, inner), inner, ',', depth + 1)}`;
      });
  return [before + open, ...indented(parts), close + after].join('\n');
}

function inline(value: Value | Noted): string | undefined {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object') return String(value);
  if (value instanceof Code) return value.text.includes('\n') ? undefined : value.text;
  if (value instanceof Tall || value instanceof Noted) return undefined;
  const joined = (open: string, parts: (string | undefined)[], close: string): string | undefined =>
    parts.includes(undefined) ? undefined : open + parts.join(', ') + close;
  if (value instanceof Call) return joined(`${value.name}(`, [inline(value.argument)], ')');
  if (Array.isArray(value)) return joined('[', value.map(inline), ']');
  const parts = entriesOf(value as Properties).map(([name, item]) => joined(labelOf(name, item), [inline(item)], ''));
  return joined('{ ', parts, ' }');
}

function entriesOf(properties: Properties): [string, Value | Noted][] {
  return Object.entries(properties).filter((entry): entry is [string, Value | Noted] => entry[1] !== undefined);
}

/** A spread, a method and a variable of the property's own name need no label. */
function labelOf(name: string, value: Value | Noted): string {
  if (value instanceof Code && (value.text === name || /^(\.\.\.|\*\w+\()/.test(value.text))) return '';
  return `${isPlainName(name) ? name : quoted(name)}: `;
}
