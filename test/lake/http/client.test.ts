import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createClient } from '../../../lake/http/client.ts';
import { sleep } from '../../../lake/http/sleep.ts';
import { faults } from '../../support/stand-in.ts';
import { failureOf, quickClient, serve } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const always = { times: Number.POSITIVE_INFINITY };

describe('a request', () => {
  it.each([
    ['/v1', 'things', '/v1/things'],
    ['/v1/', '/things', '/v1/things'],
    ['/v1//', 'things?a=1', '/v1/things?a=1'],
    ['', 'things', '/things'],
    ['/v1/file.csv', '', '/v1/file.csv'],
    ['/v1?tenant=7', 'things', '/v1/things?tenant=7'],
  ])('joins the base "%s" and the path "%s" as %s', async (base, path, expected) => {
    const server = await serve();
    const response = await quickClient({ url: server.url + base }).get(path);
    expect([response.url, server.requests[0]!.url.href]).toEqual([server.url + expected, server.url + expected]);
  });

  it('sends the query, the headers and a User-Agent that names Lakesmith', async () => {
    const server = await serve();
    const client = quickClient({ url: server.url, headers: { Accept: 'a/b', 'X-Kept': '1' } });
    await client.get('', { query: { text: 'a&b=c d', zero: 0, absent: undefined }, headers: { accept: 'c/d' } });
    const { url, headers } = server.requests[0]!;
    expect(Object.fromEntries(url.searchParams)).toEqual({ text: 'a&b=c d', zero: '0' });
    expect(headers).toMatchObject({ accept: 'c/d', 'x-kept': '1', 'user-agent': expect.stringContaining('Lakesmith') });
  });

  it.each([
    ['gzip', gzipSync('["é"]'), { 'content-encoding': 'gzip' }],
    ['a byte-order mark', Buffer.from('\ufeff["é"]'), {}],
    ['UTF-16', Buffer.from('\ufeff["é"]', 'utf16le'), {}],
    ['a label that says HTML', '["é"]', { 'content-type': 'text/html' }],
  ])('reads JSON despite %s', async (_, body, headers) => {
    const server = await serve(() => ({ body, headers }));
    expect((await quickClient({ url: server.url }).get('')).json()).toEqual(['é']);
  });

  it('refuses a whole URL on another origin', async () => {
    const [server, other] = [await serve(), await serve()];
    await expect(quickClient({ url: server.url }).get(`${other.url}/x`)).rejects.toThrow(/leaves the source's own/);
    expect(other.requests).toEqual([]);
  });

  it('refuses a base URL that is no web address, or holds a password', async () => {
    const server = await serve();
    expect(() => createClient({ url: 'things' })).toThrow(/must start with http/);
    expect(() => createClient({ url: server.url.replace('//', '//me:hunter2@') })).toThrow(/^(?!.*hunter2).*password/);
  });

  it('waits its turn, also among requests made at once', async () => {
    vi.stubEnv('LAKESMITH_HTTP_PACE', '1');
    const server = await serve();
    const client = quickClient({ url: server.url, pauseMs: 40 });
    const start = Date.now();
    const responses = await Promise.all([client.get('a'), client.get('b'), client.get('c')]);
    expect(responses[2].requestedAt.getTime() - start).toBeGreaterThanOrEqual(70);
  });
});

describe('a passing failure', () => {
  const passing = [
    ['503', faults.status(503), /answered 503 Service Unavailable/],
    ['429', faults.status(429), /answered 429/],
    ['408', faults.status(408), /answered 408/],
    ['no answer', faults.hang, /sending nothing for 0.3 s/],
    ['a stalled body', faults.stall, /sending nothing for 0.3 s/],
    ['a trickling body', faults.trickle, /timed out/],
    ['a reset', faults.reset, /closed the connection/],
    ['a cut body', faults.cut, /closed the connection/],
    ['an HTML page', faults.html, /answered 200, but it is an HTML page/],
    ['bad gzip', faults.status(200, { 'content-encoding': 'gzip' }, 'not gzip'), /does not decompress/],
  ] as const;
  const limits = { silenceMs: 300, attemptMs: 700 };

  it.each(passing)('is retried: %s', async (_, fault) => {
    const server = await serve();
    server.inject(fault);
    expect((await quickClient({ url: server.url }, limits).get('')).json()).toEqual({ ok: true });
  });

  it.each(passing)('is named when it goes on: %s', async (_, fault, cause) => {
    const server = await serve();
    server.inject(fault, always);
    const error = await failureOf(quickClient({ url: server.url }, { ...limits, attempts: 2 }).get('things'));
    expect(error.name).toBe('SourceUnavailableError');
    expect(error.message).toMatch(cause);
    expect(error.message).toContain(`${server.url}/things`);
    expect(error.message).toContain('after 2 attempts');
  });

  it('is given up when the request has used its time, with attempts to spare', async () => {
    const server = await serve();
    server.inject(faults.trickle, always);
    await expect(quickClient({ url: server.url }, { overallMs: 100 }).get('')).rejects.toThrow(/not finishing/);
  });

  it("includes a failed check, and the source's own statuses", async () => {
    const server = await serve();
    server.inject(faults.short);
    server.inject(faults.status(403));
    const client = quickClient({ url: server.url, retryStatuses: [403] });
    await client.get('', { check: (response) => (response.text().endsWith('}') ? undefined : 'it ends early') });
    expect(server.requests).toHaveLength(3);
  });

  it('is handed over at once if accepted, or the second time if accepted when repeated', async () => {
    const server = await serve(() => ({ status: 504 }));
    const client = quickClient({ url: server.url });
    expect([(await client.get('', { accept: [504] })).status, server.requests.length]).toEqual([504, 1]);
    expect([(await client.get('', { acceptIfRepeated: [504] })).status, server.requests.length]).toEqual([504, 3]);
  });

  it.each([
    ['seconds', { 'retry-after': '1' }],
    [
      "a date on the source's clock",
      { date: 'Mon, 01 Jan 2001 00:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 00:00:01 GMT' },
    ],
  ])('is not retried before Retry-After, in %s, whatever the pace', async (_, headers) => {
    vi.stubEnv('LAKESMITH_HTTP_PACE', '0');
    const server = await serve();
    server.inject(faults.status(429, headers));
    const start = Date.now();
    const { requestedAt } = await quickClient({ url: server.url }).get('');
    expect(requestedAt.getTime() - start).toBeGreaterThanOrEqual(990);
  });

  it('is given up at once when Retry-After is too long', async () => {
    const server = await serve(() => ({ status: 429, headers: { 'retry-after': '3600' } }));
    const error = await failureOf(quickClient({ url: server.url }).get(''));
    expect([error.name, server.requests.length]).toEqual(['SourceUnavailableError', 1]);
    expect(error.message).toContain('a wait of 3600 s');
  });
});

describe('a permanent failure', () => {
  it.each([
    [
      { title: 'Bad', detail: 'No such station', correlationId: 'c0ffee' },
      ': "No such station" (correlationId c0ffee)',
    ],
    [{ error: { message: 'No such thing' } }, ': "No such thing"'],
    ['No\r\n\x1b[2Jsuch thing', ': "No [2Jsuch thing"'],
    ['x'.repeat(5000), `: "${'x'.repeat(240)}…"`],
    ['<html><body>Gone</body></html>', ''],
  ])('is not retried, and gives the reason in short (%#)', async (body, reason) => {
    const server = await serve(() => ({ status: 404, body }));
    const error = await failureOf(quickClient({ url: server.url }).get('x'));
    expect([error.name, server.requests.length]).toEqual(['SourceError', 1]);
    expect(error.message).toBe(`${server.url}/x answered 404 Not Found${reason}. Check the source's URL and path.`);
  });

  it('never quotes the body of a success', async () => {
    const server = await serve(() => ({ body: 'private words' }));
    const response = await quickClient({ url: server.url }).get('');
    expect(() => response.json()).toThrow(/^(?!.*private).*whole JSON/);
  });

  it.each([
    ['as sent', { body: Buffer.alloc(2 << 20) }],
    ['as declared', { body: 'xx', headers: { 'content-length': '9999999999' }, delivery: 'stall' as const }],
    ['once decompressed', { body: gzipSync(Buffer.alloc(8 << 20)), headers: { 'content-encoding': 'gzip' } }],
  ])('includes a body that is too large %s', async (_, reply) => {
    const server = await serve(() => reply);
    const error = await failureOf(quickClient({ url: server.url }, { bodyBytes: 1 << 20 }).get(''));
    expect([error.name, server.requests.length]).toEqual(['SourceError', 1]);
    expect(error.message).toContain('limit of 1 MiB');
  });

  it('includes redirects without end', async () => {
    const server = await serve();
    server.inject(faults.redirectToItself, always);
    await expect(quickClient({ url: server.url }).get('')).rejects.toThrow(/redirected more than 5 times/);
    expect(server.requests).toHaveLength(6);
  });

  it('includes a redirect away from HTTP', async () => {
    const server = await serve(() => ({ status: 302, headers: { location: 'data:,[]' } }));
    await expect(quickClient({ url: server.url }).get('')).rejects.toThrow(/not safe to follow/);
  });
});

describe('stopping the run', () => {
  it.each([
    ['a request', faults.hang],
    ['a wait', faults.status(429, { 'retry-after': '100' })],
  ])('ends %s with its own reason', async (_, fault) => {
    const [server, controller] = [await serve(), new AbortController()];
    server.inject(fault);
    const failure = failureOf(quickClient({ url: server.url }, { signal: controller.signal }).get(''));
    await vi.waitUntil(() => server.requests.length > 0, { timeout: 30_000 });
    controller.abort(new Error('Stopped'));
    expect((await failure).message).toBe('Stopped');
    await expect(sleep(1e9, controller.signal)).rejects.toThrow('Stopped');
  });
});

describe('the environment', () => {
  it('sets the time-out and the pace', async () => {
    vi.stubEnv('LAKESMITH_HTTP_TIMEOUT', '0.05');
    vi.stubEnv('LAKESMITH_HTTP_PACE', '0');
    const server = await serve();
    server.inject(faults.hang, always);
    await sleep(1e9);
    await expect(createClient({ url: server.url, pauseMs: 1e9 }).get('')).rejects.toThrow(/0.05 s. Gave up after 6/);
  });

  it('is refused when it holds no number', async () => {
    vi.stubEnv('LAKESMITH_HTTP_TIMEOUT', '30s');
    const { url } = await serve();
    expect(() => createClient({ url })).toThrow('LAKESMITH_HTTP_TIMEOUT is "30s"');
  });
});
