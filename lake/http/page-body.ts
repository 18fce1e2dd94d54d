import type { SourceResponse } from '../dataset/source.ts';
import { SourceError } from '../support/errors.ts';

export function totalIn(
  body: unknown,
  path: string | undefined,
  { url }: SourceResponse,
  required: boolean,
): number | undefined {
  if (path === undefined || body === undefined) return undefined;
  const total = String(valueAt(body, path));
  if (/^\d+$/.test(total)) return Number(total);
  if (required) throw new SourceError(`${url} has no count at "${path}". Correct "total", or leave it out.`);
  return undefined;
}

export function hasMoreIn(
  body: unknown,
  path: string | undefined,
  { url }: SourceResponse,
  required: boolean,
): boolean | undefined {
  if (path === undefined) return undefined;
  const value = valueAt(body, path);
  if (typeof value === 'boolean') return value;
  if (required) throw new SourceError(`${url} has no true or false at "${path}". Correct "hasMore", or leave it out.`);
  return undefined;
}

/** Follows a dotted path. A key that itself holds dots, such as `@odata.nextLink`, is tried first. */
export function valueAt(value: unknown, path: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const fields = value as Record<string, unknown>;
  if (Object.hasOwn(fields, path)) return fields[path];
  const dot = path.indexOf('.');
  return dot < 0 ? undefined : valueAt(fields[path.slice(0, dot)], path.slice(dot + 1));
}

/** The `rel="next"` target of an RFC 8288 `Link` header. */
export function nextLinkIn(headers: Headers): string | undefined {
  for (const [, target, parameters] of (headers.get('link') ?? '').matchAll(/<([^<>]*)>([^<]*)/g)) {
    const relations = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters ?? '');
    if ((relations?.[1] ?? relations?.[2])?.toLowerCase().split(/\s+/).includes('next')) return target;
  }
  return undefined;
}
