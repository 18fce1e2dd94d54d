import type { RequestOptions } from '../dataset/source.ts';
import { SourceError, UsageError } from '../support/errors.ts';

/** The source's URL or folder, unless the environment replaces it. */
export function addressInUse({ name, source }: { name: string; source: { url: string } }): string {
  return process.env[`LAKESMITH_${name.toUpperCase()}_URL`] || source.url;
}

export function baseAddress(text: string): URL {
  const url = URL.parse(text.trim());
  if (url?.username || url?.password) {
    throw new UsageError(`The URL of the source at ${url.host} holds a user name or password. Use apiKey instead.`);
  }
  if (!url || !isHttp(url)) {
    throw new UsageError(`The source's URL "${text}" is not a web address. It must start with http:// or https://.`);
  }
  return url;
}

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

export function isWhole(address: string): boolean {
  return /^[a-z][a-z0-9+.-]*:\/\//i.test(address);
}

/** Puts a path under the base URL, keeping the base's own path and query. A whole URL must share its origin. */
export function addressOf(base: URL, path: string, query: RequestOptions['query'] = {}): URL {
  const url = isWhole(path) ? URL.parse(path) : under(base, path);
  if (url?.origin !== base.origin || url.username || url.password) {
    throw new SourceError(
      `Refused to follow an address that leaves the source's own origin, ${base.origin}. ` +
        'If the source has moved, change its URL.',
    );
  }
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  url.hash = '';
  return url;
}

function under(base: URL, path: string): URL {
  const hasPath = path !== '' && !path.startsWith('?');
  const folder = hasPath ? base.pathname.replace(/\/*$/, '/') : base.pathname;
  const url = new URL(base.origin + folder + path.replace(/^\/+/, ''));
  for (const [name, value] of base.searchParams) if (!url.searchParams.has(name)) url.searchParams.set(name, value);
  return url;
}
