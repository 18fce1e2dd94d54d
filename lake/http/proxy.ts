import { UsageError } from '../support/errors.ts';
import { isHttp } from './address.ts';

/** How requests leave this machine. */
export interface Route {
  readonly fetch: (url: URL, init: RequestInit) => Promise<Response>;
  /** The variable that names a proxy, if one does. Its value may hold a password. */
  readonly proxy?: string;
}

let latest: { readonly settings: string; readonly route: Promise<Route> } | undefined;

/** Node's own fetch ignores `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`. undici takes a while to load, so only they load it. */
export async function routeTo(source: URL): Promise<Route> {
  const http = proxyIn('http_proxy');
  const https = proxyIn('https_proxy');
  const proxy = source.protocol === 'https:' ? (https ?? http) : (http ?? https);
  // A proxy on another machine would take a loopback address for its own.
  if (!proxy || (isLoopback(source) && !isLoopback(proxy.url))) return { fetch };

  const proxies = { httpProxy: http?.url.href ?? '', httpsProxy: https?.url.href ?? '' };
  const settings = JSON.stringify(proxies);
  if (latest?.settings !== settings) latest = { settings, route: through(proxies, proxy.variable) };
  return latest.route;
}

async function through(proxies: { httpProxy: string; httpsProxy: string }, proxy: string): Promise<Route> {
  // Bundled for Lambda, a CommonJS package has only a default export.
  const { default: undici } = await import('undici');
  // Most proxies open a tunnel only for HTTPS.
  const dispatcher = new undici.EnvHttpProxyAgent({ ...proxies, proxyTunnel: false });
  return { proxy, fetch: (url, init) => undici.fetch(url, { ...(init as object), dispatcher }) as Promise<never> };
}

function proxyIn(name: string): { variable: string; url: URL } | undefined {
  const variable = [name, name.toUpperCase()].find((spelling) => process.env[spelling]?.trim());
  if (!variable) return undefined;
  const value = (process.env[variable] as string).trim();
  const url = URL.parse(value.includes('://') ? value : `http://${value}`);
  if (url && isHttp(url)) return { variable, url };
  throw new UsageError(`${variable} is not the address of an HTTP proxy. Set it to http://host:port, or unset it.`);
}

function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}
