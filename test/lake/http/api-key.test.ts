import { inspect } from 'node:util';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { faults, type Reply } from '../../support/stand-in.ts';
import { failureOf, quickClient, serve } from './support.ts';

const KEY = 'sesame/open+up=9';
const env = 'THINGS_KEY';
const inQuery = { env, query: 'key' };
const inHeader = { env, header: 'X-Key', prefix: 'Bearer ' };

beforeEach(() => void vi.stubEnv(env, `${KEY}\n`));
afterEach(() => vi.unstubAllEnvs());

describe('an API key', () => {
  it('goes in its header or its parameter, and not in the response', async () => {
    const server = await serve();
    await quickClient({ url: server.url, apiKey: inHeader }).get('');
    const response = await quickClient({ url: server.url, apiKey: inQuery }).get('x', { query: { a: 1 } });
    expect(server.requests[0]!.headers['x-key']).toBe(`Bearer ${KEY}`);
    expect(server.requests[1]!.url.searchParams.get('key')).toBe(KEY);
    expect(response.url).toBe(`${server.url}/x?a=1`);
  });

  it('is hidden when a next link echoes it, and the link still works', async () => {
    const server = await serve();
    const echoed = encodeURIComponent(KEY);
    const client = quickClient({ url: server.url, apiKey: inQuery });
    const response = await client.get(`${server.url}/${echoed}/x?key=${echoed}&token=${echoed}&page=2`);
    expect(response.url).toBe(`${server.url}/REDACTED/x?token=REDACTED&page=2`);
    expect(Object.fromEntries(server.requests[0]!.url.searchParams)).toEqual({ key: KEY, token: KEY, page: '2' });
  });

  it.each([
    `Bad key ${KEY}`,
    `Bad request /x?key=${encodeURIComponent(KEY)}`,
    `Bad login?next=${encodeURIComponent(encodeURIComponent(KEY))}`,
    `Bad key ${KEY.replace('/', '\\/')}`,
    `${'.'.repeat(232)}${KEY}`,
    { detail: `Bad key ${KEY}`, correlationId: KEY },
  ])('is hidden when an error echoes it (%#)', async (body) => {
    const server = await serve(() => ({ status: 401, body }));
    const error = await failureOf(quickClient({ url: server.url, apiKey: inQuery }).get('x'));
    expect(error.message).toContain('REDACTED');
    expect(inspect(error)).not.toContain('sesame');
  });

  it('follows a redirect on its own origin', async () => {
    const server = await serve();
    server.inject(faults.status(301, { location: '/moved' }));
    await quickClient({ url: server.url, apiKey: { ...inHeader, ...inQuery } }).get('');
    const { url, headers } = server.requests[1]!;
    expect([url.pathname, url.searchParams.get('key'), headers['x-key']]).toEqual(['/moved', KEY, `Bearer ${KEY}`]);
  });

  it('stays behind on a redirect to another origin, as do private headers', async () => {
    const other = await serve();
    const server = await serve(({ url }) => ({ status: 302, headers: { location: `${other.url}/x${url.search}` } }));
    const connection = { url: server.url, headers: { 'X-Mine': 'sesame' }, apiKey: { ...inHeader, ...inQuery } };
    await quickClient(connection).get('', { query: { page: 2 } });
    expect(other.requests[0]!.url.search).toBe('?page=2');
    expect(JSON.stringify(other.requests)).not.toContain('sesame');
  });

  it('stops a redirect that would carry it elsewhere in the address', async () => {
    const other = await serve();
    const server = await serve(({ url }) => ({
      status: 302,
      headers: { location: `${other.url}/login?next=${encodeURIComponent(url.href)}` },
    }));
    await expect(quickClient({ url: server.url, apiKey: inQuery }).get('')).rejects.toThrow(/with the API key in/);
    expect(other.requests).toEqual([]);
  });

  it.each([
    ['', /Put it in the environment variable THINGS_KEY/],
    ['sesame\nopen', /^(?!.*sesame).*line break/],
  ])('is asked for, before any request, when it is %j', async (value, message) => {
    vi.stubEnv(env, value);
    const server = await serve();
    await expect(quickClient({ url: server.url, apiKey: { ...inHeader, secret: 's' } }).get('')).rejects.toThrow(
      message,
    );
    expect(server.requests).toEqual([]);
  });
});

describe('an API key on Lambda', () => {
  async function onLambda(reply: Reply) {
    const aws = await serve(() => reply);
    vi.stubEnv(env, undefined);
    vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', 'bronze');
    vi.stubEnv('AWS_ENDPOINT_URL', aws.url);
    return { aws, server: await serve() };
  }

  it.each([
    [{ secret: 'things' }, { SecretString: KEY }, { SecretId: 'things' }],
    [{ parameter: '/things' }, { Parameter: { Value: KEY } }, { Name: '/things', WithDecryption: true }],
  ])('is read once from %j', async (home, body, asked) => {
    const { aws, server } = await onLambda({ body });
    const client = quickClient({ url: server.url, apiKey: { ...inQuery, ...home } });
    await Promise.all([client.get('a'), client.get('b')]);
    expect(server.requests.map(({ url }) => url.searchParams.get('key'))).toEqual([KEY, KEY]);
    expect(aws.requests.map((request) => JSON.parse(request.body))).toEqual([asked]);
  });

  it.each([
    [400, 'ResourceNotFoundException', 'SourceError'],
    [400, 'AccessDeniedException', 'SourceError'],
    [500, 'InternalServiceError', 'SourceUnavailableError'],
  ])('names the secret after a %i %s', async (status, type, name) => {
    const { server } = await onLambda({ status, body: { __type: type, message: 'No' } });
    const error = await failureOf(quickClient({ url: server.url, apiKey: { ...inQuery, secret: 'things' } }).get(''));
    expect(error.name).toBe(name);
    expect(error.message).toContain(`secret "things": ${type}`);
  });
});
