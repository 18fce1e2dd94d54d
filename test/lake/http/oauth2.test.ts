import { inspect } from 'node:util';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { faults, type Request } from '../../support/stand-in.ts';
import { failureOf, quickClient, serve } from './support.ts';

const SECRET = 'sesame/open+up=9';
const always = { times: Number.POSITIVE_INFINITY };

beforeEach(() => void vi.stubEnv('THINGS_SECRET', SECRET));
afterEach(() => vi.unstubAllEnvs());

const inHeader = ({ headers }: Request) =>
  headers.authorization === `Basic ${btoa(`me:${encodeURIComponent(SECRET)}`)}`;
const inBody = ({ body, headers }: Request) =>
  !headers.authorization && new URLSearchParams(body).get('client_secret') === SECRET;

/** An API that takes only the latest token and repeats it, with its token server on another origin. */
async function guarded({ admits = inHeader, seconds = 3600 } = {}) {
  const state = { issued: 0 };
  const issuer = await serve((request) =>
    admits(request)
      ? { body: { access_token: `sesame-token-${++state.issued}`, expires_in: seconds } }
      : { status: 401, body: { error: 'invalid_client', error_description: `Not ${request.body}` } },
  );
  const api = await serve(({ headers: { authorization } }) => ({
    status: authorization === `Bearer sesame-token-${state.issued}` ? 200 : 401,
    body: { message: authorization },
  }));
  const clientSecret = { env: 'THINGS_SECRET', secret: 'things' };
  const oauth2 = { tokenUrl: `${issuer.url}/token`, clientId: 'me', clientSecret, scope: 'read all' };
  return { issuer, api, state, get: quickClient({ url: api.url, oauth2 }).get };
}

it.each([
  ['a header', inHeader, 1],
  ['the body', inBody, 2],
])('gets one token for many requests, from a server that takes the secret in %s', async (_, admits, asked) => {
  const { issuer, api, get } = await guarded({ admits });
  const [response] = await Promise.all([get('a'), get('b'), get('c')]);
  expect([issuer.requests.length, api.requests.length]).toEqual([asked, 3]);
  expect(issuer.requests[0]!.body).toBe('grant_type=client_credentials&scope=read+all');
  expect(response.json()).toEqual({ message: 'Bearer REDACTED' });
});

it('renews a token that has expired, before it is refused', async () => {
  const { api, state, get } = await guarded({ seconds: 1e-6 });
  await get('a');
  await get('b');
  expect([state.issued, api.requests.map(({ status }) => status)]).toEqual([2, [200, 200]]);
});

it('renews a token that is refused, but only once for a request', async () => {
  const { issuer, api, state, get } = await guarded();
  await get('a');
  state.issued++;
  await get('b');
  expect(issuer.requests).toHaveLength(2);
  api.inject((reply) => ({ ...reply, status: 401 }), always);
  const error = await failureOf(get('c'));
  expect([error.name, issuer.requests.length]).toEqual(['SourceError', 3]);
  expect(inspect(error)).not.toContain('sesame');
});

it('retries the token server as it would the source', async () => {
  const { issuer, get } = await guarded();
  for (const fault of [faults.status(503), faults.short, faults.reset]) issuer.inject(fault);
  expect((await get('a')).status).toBe(200);
});

it('says why the secret was refused, without showing it', async () => {
  const { api, get } = await guarded({ admits: () => false });
  const error = await failureOf(get('a'));
  expect(error.message).toMatch(/\/token answered 401.*client_secret=REDACTED.*Check oauth2/);
  expect([error.name, api.requests]).toEqual(['SourceError', []]);
});

it('does not take the secret along a redirect to another origin', async () => {
  const { issuer, api, get } = await guarded();
  issuer.inject(faults.status(307, { location: api.url }), always);
  await expect(get('a')).rejects.toThrow('not sent to another origin');
  expect(api.requests).toEqual([]);
});

it('asks for the secret on a laptop, and reads it from its home in Lambda', async () => {
  vi.stubEnv('THINGS_SECRET', undefined);
  const { get } = await guarded();
  await expect(get('a')).rejects.toThrow('needs its client secret. Put it in the environment variable THINGS_SECRET');
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', 'bronze');
  vi.stubEnv('AWS_ENDPOINT_URL', (await serve(() => ({ body: { SecretString: SECRET } }))).url);
  expect((await get('a')).status).toBe(200);
});
