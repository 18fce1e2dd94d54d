import type { ArrayExpression, Node, ObjectProperty, Program } from '@babel/types';
import { parsed } from './text/identifier.ts';

/** Text to put at an offset, leaving all around it as its author formatted it. */
type Insertion = readonly [at: number, text: string];

/** The config with one more dataset imported and listed, or `undefined` if it has no one list to add it to. */
export function addToConfig(source: string, identifier: string, path: string): string | undefined {
  const program = parsed(source);
  if (program?.sourceType !== 'module') return undefined;
  const exported = program.body.filter((statement) => statement.type === 'ExportDefaultDeclaration');
  const [list] = [listsIn(exported), listsIn(program)].find((found) => found.length === 1) ?? [];
  if (!list) return undefined;

  const eol = source.includes('\r\n') ? '\r\n' : '\n';
  const insertions = [importOf(source, program, identifier, path), ...entryIn(source, list, identifier)];
  return insertions.reduceRight(
    (text, [at, added]) => text.slice(0, at) + added.replaceAll('\n', eol) + text.slice(at),
    source,
  );
}

/** Each `datasets` property of an object literal. */
function listsIn(tree: unknown): ObjectProperty[] {
  if (typeof tree !== 'object' || tree === null) return [];
  const node = tree as Node;
  if (node.type === 'ObjectPattern') return [];
  if (node.type !== 'ObjectProperty') return Object.values(node).flatMap(listsIn);
  const { name, value } = node.key as { name?: string; value?: unknown };
  return (name ?? value) === 'datasets' ? [node] : listsIn(node.value);
}

function importOf(source: string, { body }: Program, identifier: string, path: string): Insertion {
  const last = body
    .slice(
      0,
      body.findIndex((node) => node.type !== 'ImportDeclaration'),
    )
    .at(-1);
  if (last?.type !== 'ImportDeclaration')
    return [span(body[0] as Node).start, `import ${identifier} from '${path}';\n`];
  const { end } = span(last);
  const quoted = source[span(last.source).start] === '"' ? `"${path}"` : `'${path}'`;
  const comment = /^[ \t]*\/\/.*/.exec(source.slice(end))?.[0] ?? '';
  return [end + comment.length, `\nimport ${identifier} from ${quoted}${source[end - 1] === ';' ? ';' : ''}`];
}

function entryIn(source: string, { value, shorthand }: ObjectProperty, identifier: string): Insertion[] {
  if (value.type === 'ArrayExpression') return lastElement(source, value, identifier);
  const { start, end } = span(value);
  return [
    [start, `${shorthand ? 'datasets: ' : ''}[...`],
    [end, `, ${identifier}]`],
  ];
}

function lastElement(source: string, array: ArrayExpression, identifier: string): Insertion[] {
  const last = array.elements.at(-1);
  if (!last) return [[span(array).start + 1, identifier]];
  const { start, end } = span(last);
  const indent = /\n([ \t]*)$/.exec(source.slice(0, start))?.[1];
  if (indent === undefined) return [[end, `, ${identifier}`]];
  // On a line of its own, after any comment that ends the line before.
  const bottom = source.slice(0, span(array).end - 1).trimEnd().length;
  if (array.extra?.trailingComma) return [[bottom, `\n${indent}${identifier},`]];
  return [
    [end, ','],
    [bottom, `\n${indent}${identifier}`],
  ];
}

function span(node: Node): { start: number; end: number } {
  return node as { start: number; end: number };
}
