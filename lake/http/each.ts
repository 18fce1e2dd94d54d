import * as z from 'zod/mini';
import type { FetchContext } from '../dataset/source.ts';
import { DatasetError, SourceError } from '../support/errors.ts';
import { isObject, shorten } from '../support/stated-error.ts';

type Value = string | number | boolean;

/** A parent's values by name, or its one value where the path has one `{name}`. */
type Parent = Readonly<Record<string, Value | null | undefined>> | string | number;

/** What to make a request for each of: a list, or a function that fetches one. */
export type Each = readonly Parent[] | ((context: FetchContext) => readonly Parent[] | Promise<readonly Parent[]>);

export type Tags = Readonly<Record<string, string>>;

/** @internal The package has no zod for its declarations to name. */
export const each = z.custom((value) => Array.isArray(value) || typeof value === 'function', 'a list or a function');

const PLACEHOLDER = /\{(\w+)\}/g;

/** Each parent's values as text, once. Without `each`, there is one request and no parent. */
export async function parentsOf(
  given: Each | undefined,
  paths: readonly string[],
  context: FetchContext,
): Promise<(Tags | undefined)[]> {
  if (given === undefined) return [undefined];
  const parents = typeof given === 'function' ? await given(context) : given;
  if (!Array.isArray(parents)) throw new DatasetError('The function in "each" must return a list.');
  if (parents.length === 0) context.warn('"each" lists nothing, so nothing was asked for.');
  const names = new Set(paths.flatMap((path) => [...path.matchAll(PLACEHOLDER)].map(([, name]) => name as string)));
  const tags = parents.map((parent) => tagsOf(parent, [...names]));
  return [...new Map(tags.map((one) => [JSON.stringify(one), one])).values()];
}

function tagsOf(parent: unknown, names: readonly string[]): Tags {
  if (!isObject(parent) && names.length !== 1) {
    throw new DatasetError(
      `"each" lists a bare value, but the path has no single {name} for it. List { id: … } objects.`,
    );
  }
  const given = isObject(parent) ? Object.entries(parent) : [[names[0] as string, parent] as const];
  const values = given.filter(([, value]) => value !== null && value !== undefined);
  for (const [name, value] of values) {
    if (isObject(value))
      throw new DatasetError(`"each" gives a nested value for "${name}". List only text and numbers.`);
    if (Number.isInteger(value) && !Number.isSafeInteger(value)) {
      throw new SourceError(`"each" gives a number for "${name}" that is too long to be exact. Give it as text.`);
    }
  }
  return Object.fromEntries(values.map(([name, value]) => [name, String(value)]));
}

export function hasPlaceholder(path: string): boolean {
  return path.search(PLACEHOLDER) >= 0;
}

/** Puts a parent's values in the place of each `{name}`. A value stays one part of the path, whatever it holds. */
export function filled(path: string, tags: Tags | undefined): string {
  if (!tags) return path;
  return path.replace(PLACEHOLDER, (_, name: string) => {
    const value = Object.hasOwn(tags, name) ? (tags[name] as string) : '';
    // An address drops "." and "..", however they are encoded.
    if (!/^\.{0,2}$/.test(value)) return encodeURIComponent(value);
    throw new SourceError(
      `The path "${path}" cannot be filled in from ${shorten(JSON.stringify(tags))}. ` +
        `Give every entry of "each" a value for "${name}" that is not empty, "." or "..".`,
    );
  });
}
