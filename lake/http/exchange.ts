import type { SourceResponse } from '../dataset/source.ts';
import { codeOf, messageOf } from '../support/errors.ts';
import { isHttp } from './address.ts';
import type { Credential } from './api-key.ts';
import type { Failure } from './failure.ts';
import type { Limits } from './limits.ts';
import { toResponse } from './response.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** Any other header may be a credential, so only these follow a redirect to another origin. */
const PUBLIC_HEADERS = ['user-agent', 'accept', 'accept-language', 'if-none-match', 'if-modified-since'];

export interface Exchange {
  /** Without the key. */
  readonly url: URL;
  readonly headers: Headers;
  readonly credential: Credential | undefined;
  readonly limits: Limits;
  readonly signal: AbortSignal | undefined;
}

/** One attempt at a request: its redirects and its whole body, against the clock. Only a stopped run throws. */
export async function exchange(request: Exchange): Promise<SourceResponse | Failure> {
  const { url, credential, limits, signal } = request;
  signal?.throwIfAborted();
  const requestedAt = new Date();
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
    const body = await readBody(answer, limits.bodyBytes, () => silence.refresh());
    if ('cause' in body) return body;
    const { status, headers } = answer;
    const shown = { url: credential?.redact(url.href) ?? url.href, body: credential?.redactBody(body) ?? body };
    return toResponse({ ...shown, status, headers, requestedAt });
  } catch (error) {
    signal?.throwIfAborted();
    return controller.signal.aborted ? { cause: controller.signal.reason } : failureOfNetwork(error);
  } finally {
    clearTimeout(silence);
    clearTimeout(whole);
    signal?.removeEventListener('abort', stop);
  }
}

async function follow(request: Exchange, signal: AbortSignal, heard: () => void): Promise<Response | Failure> {
  const { credential, limits } = request;
  const remedy = "Check the source's URL.";
  let url = new URL(request.url);
  for (let redirects = 0; redirects <= limits.redirects; redirects++) {
    const atHome = url.origin === request.url.origin;
    const headers = new Headers([...request.headers].filter(([name]) => atHome || PUBLIC_HEADERS.includes(name)));
    if (atHome) credential?.addTo(url, headers);
    else if (credential && credential.redact(url.href) !== url.href) {
      return { cause: `redirected to ${url.origin}, with the API key in the address`, remedy };
    }
    const response = await fetch(url, { headers, signal, redirect: 'manual' });
    heard();
    const location = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || location === null) return response;
    await response.body?.cancel();
    const next = URL.parse(location, url.href);
    if (!next || !isHttp(next) || next.username || (url.protocol === 'https:' && next.protocol === 'http:')) {
      return { cause: 'redirected to an address that is not safe to follow', remedy };
    }
    credential?.removeFrom(next);
    url = next;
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

/** fetch says only "fetch failed" or "terminated", and keeps the reason in `cause`. */
function failureOfNetwork(error: unknown): Failure {
  const reason = (error as Error).cause ?? error;
  const code = codeOf(reason) ?? '';
  const detail = messageOf(reason).trim() || code;
  if (/CERT|SIGNATURE/.test(code)) {
    const remedy = "Check the source's URL. Behind a proxy, name its certificate in NODE_EXTRA_CA_CERTS.";
    return { cause: `has a certificate that is not trusted (${detail})`, remedy };
  }
  if (code.startsWith('Z_')) return { cause: `sent a body that does not decompress (${detail})` };
  if (/ECONNRESET|EPIPE|SOCKET|LENGTH_MISMATCH/.test(code)) {
    return { cause: `closed the connection before its answer was whole (${detail})` };
  }
  return { cause: `could not be reached (${detail})` };
}
