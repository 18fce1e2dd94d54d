import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { routeTo } from '../../../lake/http/proxy.ts';
import { failureOf, quickClient, serve } from './support.ts';

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy'])
    for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, undefined);
});
afterEach(() => vi.unstubAllEnvs());

/** A proxy that forwards nothing: it answers plain requests itself, and wants a password for a tunnel. */
async function startProxy() {
  const asked: string[] = [];
  const server = createServer(({ method, url }, response) => {
    asked.push(`${method} ${url}`);
    response.end('"from the proxy"');
  }).on('connect', ({ url, headers }, socket) => {
    asked.push(`CONNECT ${url} ${atob(headers['proxy-authorization']!.slice(6))}`);
    socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, asked };
}

it('sends a request through HTTP_PROXY, unless NO_PROXY lists its host', async () => {
  const [proxy, server] = [await startProxy(), await serve()];
  vi.stubEnv('HTTP_PROXY', proxy.host);
  const { get } = quickClient({ url: server.url });
  expect((await get('a', { method: 'POST', json: {} })).json()).toBe('from the proxy');
  vi.stubEnv('NO_PROXY', 'example.org, 127.0.0.1');
  expect((await get('b')).json()).toEqual({ ok: true });
  expect(proxy.asked).toEqual([`POST ${server.url}/a`]);
});

it("asks HTTPS_PROXY for a tunnel, and reports a refusal without the proxy's password", async () => {
  const [proxy, server] = [await startProxy(), await serve()];
  vi.stubEnv('HTTPS_PROXY', `http://me:sesame@${proxy.host}`);
  const { message } = await failureOf(quickClient({ url: server.url.replace('http', 'https') }).get(''));
  expect(proxy.asked).toEqual([`CONNECT ${new URL(server.url).host} me:sesame`]);
  expect(message).toMatch(/^(?!.*sesame).*refused by the proxy.*407/);
});

it('does not route a loopback address to a proxy on another machine', async () => {
  vi.stubEnv('https_proxy', 'http://proxy.invalid:3128');
  expect((await routeTo(new URL('https://localhost'))).proxy).toBeUndefined();
  expect((await routeTo(new URL('https://source.invalid'))).proxy).toBe('https_proxy');
});

it('refuses a proxy of another kind, without showing it', async () => {
  vi.stubEnv('HTTPS_PROXY', 'socks5://me:sesame@proxy.invalid');
  await expect(routeTo(new URL('https://source.invalid'))).rejects.toThrow(/^(?!.*sesame)HTTPS_PROXY is not/);
});
