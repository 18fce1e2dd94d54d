import { fromColumns, fromKeys } from '../../../lake/read/reshape/from-objects.ts';
import { fromRows } from '../../../lake/read/reshape/from-rows.ts';
import type { SourceFile } from '../../../lake/read/reshape/source-file.ts';
import { Code, indented, type Properties, print } from '../text/code.ts';

export const HELPERS = { fromColumns, fromKeys, fromRows };

/** How far `read` is indented in a dataset. */
const DEPTH = 4;

/** A hook that is one expression. With `options`, the expression is a call that still lacks that last argument. */
export function arrowHook(expression: string, options?: Properties): string {
  const body = (before: string, depth: number): string =>
    options ? print(`${before}${expression}, `, options, '),', depth).slice(0, -1) : before + expression;
  const line = body('read: (file) => ', DEPTH);
  if (!line.includes('\n') && line.length < 120 - DEPTH * 2) return line;
  return ['read: (file) =>', ...indented([body('', DEPTH + 1)])].join('\n');
}

/** The way to a record, through loops inside one another. */
export interface Walk {
  /** The statement that declares `page`, which is left out where nothing uses that. */
  readonly start?: string;
  /** The head of each `for` or `if`. */
  readonly blocks: readonly string[];
  /** The expression for the record, inside them all. */
  readonly record: string;
  /** Expressions for the values that are added to it, by name. */
  readonly added: Readonly<Record<string, string>>;
}

export function generatorHook({ start, blocks, record, added }: Walk): string {
  const values = Object.entries(added).map(([name, code]) => [name, new Code(code)]);
  const yielded = values.length ? { '...': new Code(`...${record}`), ...Object.fromEntries(values) } : new Code(record);
  const body = blocks.reduceRight(
    (inner, head) => [`${head} {`, ...indented(inner), '}'],
    [print('yield ', yielded, ';', DEPTH + 1 + blocks.length)],
  );
  const usesPage = [...blocks, ...Object.values(added)].some((code) => /(^|[ (])page[.[)]/.test(code));
  return ['*read(file) {', ...indented([...(start && usesPage ? [start] : []), ...body]), '}'].join('\n');
}

/** The sample is examined through the very code that is written for it, so the two cannot differ. */
export function compile(hook: string): (file: SourceFile) => Iterable<unknown> {
  return new Function(...Object.keys(HELPERS), `'use strict'; return { ${hook} }.read`)(...Object.values(HELPERS));
}
