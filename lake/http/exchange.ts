import type { SourceResponse } from '../dataset/source.ts';
import { fingerprint } from '../support/hash.ts';
import { isHttp } from './address.ts';
import type { SourceClock } from './clock.ts';
import type { Credentials } from './credentials.ts';
import { type Failure, failureOfNetwork } from './failure.ts';
import type { Limits } from './limits.ts';
import type { Route } from './proxy.ts';
import { toResponse } from './response.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** After a POST, these point to its result. The others say that the endpoint has moved, and it still needs the body. */
const TO_THE_RESULT = [302, 303];

/** Any other header may be a credential, so only these follow a redirect to another origin. */
const PUBLIC_HEADERS = ['user-agent', 'accept', 'accept-language', 'if-none-match', 'if-modified-since'];

export interface Exchange {
  /** Without the key. */
  readonly url: URL;
  readonly headers: Headers;
  /** Makes it a POST. */
  readonly body: string | undefined;
  readonly credentials: Credentials;
  readonly route: Route;
  readonly clock: SourceClock;
  readonly limits: Limits;
  readonly signal: AbortSignal | undefined;
}

/** One attempt at a request: its redirects and its whole body, against the clock. Only a stopped run throws. */
export async function exchange(request: Exchange): Promise<SourceResponse | Failure> {
  const { credentials, clock, limits, signal } = request;
  signal?.throwIfAborted();
  const sentAt = Date.now();
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timeOut = (what: string, milliseconds: number): NodeJS.Timeout =>
    setTimeout(() => controller.abort(`${what} ${+(milliseconds / 1000).toFixed(2)} s`), milliseconds);
  const silence = timeOut('timed out, sending nothing for', limits.silenceMs);
  const whole = timeOut('timed out, not finishing its answer in', limits.attemptMs);
  signal?.addEventListener('abort', stop);
  try {
    const answer = await follow(request, controller.signal, () => silence.refresh());
    if ('cause' in answer) return answer;
    clock.learn(answer.headers, sentAt);
    const body = await readBody(answer, limits.bodyBytes, () => silence.refresh());
    if ('cause' in body) return body;
    const { status, headers } = answer;
    const shown = { url: credentials.redact(nameOf(request)), body: credentials.redactBody(body) };
    return toResponse({ ...shown, status, headers, requestedAt: clock.at(sentAt) });
  } catch (error) {
    signal?.throwIfAborted();
    return controller.signal.aborted
      ? { cause: controller.signal.reason }
      : failureOfNetwork(error, request.route.proxy);
  } finally {
    clearTimeout(silence);
    clearTimeout(whole);
    signal?.removeEventListener('abort', stop);
  }
}

/** POSTs to one address differ only in their bodies, which may be long or private. */
function nameOf({ url, body }: Exchange): string {
  return body === undefined ? url.href : `${url.href}#post-${fingerprint(body).slice(0, 12)}`;
}

async function follow(request: Exchange, signal: AbortSignal, heard: () => void): Promise<Response | Failure> {
  const { credentials, limits } = request;
  const remedy = "Check the source's URL.";
  let [url, body] = [new URL(request.url), request.body];
  for (let redirects = 0; redirects <= limits.redirects; redirects++) {
    const atHome = url.origin === request.url.origin;
    const headers = new Headers([...request.headers].filter(([name]) => atHome || PUBLIC_HEADERS.includes(name)));
    if (body !== request.body) headers.delete('content-type');
    if (atHome) credentials.addTo(url, headers);
    else if (credentials.redact(url.href) !== url.href) {
      return { cause: `redirected to ${url.origin}, with the API key in the address`, remedy };
    } else if (body !== undefined) {
      const cause = `redirected a POST to ${url.origin}, and a body is not sent to another origin`;
      return { cause, remedy: 'If the source has moved there, change its URL.' };
    }
    const method = body === undefined ? 'GET' : 'POST';
    const response = await request.route.fetch(url, {
      method,
      headers: [...headers],
      body,
      signal,
      redirect: 'manual',
    });
    heard();
    const location = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || location === null) return response;
    await response.body?.cancel();
    const next = URL.parse(location, url.href);
    if (!next || !isHttp(next) || next.username || (url.protocol === 'https:' && next.protocol === 'http:')) {
      return { cause: 'redirected to an address that is not safe to follow', remedy };
    }
    credentials.removeFrom(next);
    url = next;
    if (TO_THE_RESULT.includes(response.status)) body = undefined;
  }
  return { cause: `redirected more than ${limits.redirects} times`, remedy };
}

/** Counts bytes as they are decompressed, so a small body that unpacks to a huge one is stopped too. */
async function readBody(response: Response, limit: number, heard: () => void): Promise<Uint8Array | Failure> {
  const reader = response.body?.getReader();
  if (!reader) return new Uint8Array();
  const declared = Number(response.headers.get('content-length'));
  const chunks: Uint8Array[] = [];
  for (let bytes = 0; Math.max(bytes, declared) <= limit; ) {
    const { done, value } = await reader.read();
    if (done) return Buffer.concat(chunks, bytes);
    heard();
    chunks.push(value);
    bytes += value.length;
  }
  await reader.cancel();
  return {
    cause: `sent more than the limit of ${+(limit / 2 ** 20).toFixed(2)} MiB for one response`,
    remedy: 'Ask for smaller pages, or save the file and use "lakesmith import".',
  };
}
