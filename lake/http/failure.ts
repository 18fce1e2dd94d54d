import { STATUS_CODES } from 'node:http';
import type { SourceResponse } from '../dataset/source.ts';
import { codeOf, messageOf } from '../support/errors.ts';
import { shorten } from '../support/stated-error.ts';
import { isHtml } from './response.ts';

const PROXY_REMEDY = 'Give HTTPS_PROXY as http://user:password@host:port, or list the source in NO_PROXY.';

/** Why one attempt failed. The client turns the last of these into the error that users see. */
export interface Failure {
  /** Reads after the URL: "answered 404 Not Found". */
  readonly cause: string;
  /** Only a failure that another attempt would not cure has one. */
  readonly remedy?: string;
  readonly retryAfterMs?: number;
}

/** Explains a status that is not a success. Text is redacted before it is cut, so that half a key cannot survive. */
export function failureOfStatus(
  response: SourceResponse,
  retryStatuses: readonly number[],
  redact: (text: string) => string,
): Failure {
  const { status } = response;
  const { reason, correlationId } = explanationIn(response);
  const cause = [
    `answered ${status} ${STATUS_CODES[status] ?? ''}`.trim(),
    reason ? `: "${shorten(redact(reason))}"` : '',
    correlationId ? ` (correlationId ${shorten(redact(correlationId))})` : '',
  ].join('');
  const passing = status === 408 || status === 429 || status >= 500 || retryStatuses.includes(status);
  return passing ? { cause, retryAfterMs: retryAfterMs(response.headers) } : { cause, remedy: remedyFor(status) };
}

/** `Retry-After` is seconds or a date. A date is set against the source's own clock, which may differ from ours. */
function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const wait = Date.parse(value) - (Date.parse(headers.get('date') ?? '') || Date.now());
  return wait > 0 ? wait : undefined;
}

function remedyFor(status: number): string {
  if (status === 401 || status === 403) return "Check the source's credentials and headers.";
  if (status === 407) return PROXY_REMEDY;
  if (status === 404 || status === 410) return "Check the source's URL and path.";
  return "Check the request against the source's documentation.";
}

/** An RFC 7807 document, another JSON error or plain text. A web page or binary data explains nothing. */
function explanationIn(response: SourceResponse): { reason?: string; correlationId?: string } {
  if (response.body.length > 65_536 || isHtml(response)) return {};
  const text = response.text().trim();
  if (/^[<[]|[\0\ufffd]/.test(text)) return {};
  if (!text.startsWith('{')) return { reason: text };
  try {
    const { detail, title, message, error, errors, error_description: described, correlationId } = JSON.parse(text);
    const reasons = [detail, message, described, error?.message, error, errors?.[0]?.message, title];
    const reason = reasons.find((value) => value && typeof value === 'string');
    return { reason, correlationId: typeof correlationId === 'string' ? correlationId : undefined };
  } catch {
    return {};
  }
}

/** fetch says only "fetch failed" or "terminated", and keeps the reason in `cause`. */
export function failureOfNetwork(error: unknown, proxy: string | undefined): Failure {
  let reason = error;
  while ((reason as Error).cause) reason = (reason as Error).cause;
  const code = codeOf(reason) ?? '';
  const detail = messageOf(reason).trim() || code;
  if (/CERT|SIGNATURE/.test(code)) {
    const remedy = "Check the source's URL. Behind a proxy, name its certificate in NODE_EXTRA_CA_CERTS.";
    return { cause: `has a certificate that is not trusted (${detail})`, remedy };
  }
  if (/^Proxy response \(40[37]\)/.test(detail)) {
    return { cause: `was refused by the proxy (${detail})`, remedy: PROXY_REMEDY };
  }
  if (code.startsWith('Z_')) return { cause: `sent a body that does not decompress (${detail})` };
  if (/ECONNRESET|EPIPE|SOCKET|LENGTH_MISMATCH/.test(code)) {
    return { cause: `closed the connection before its answer was whole (${detail})` };
  }
  return { cause: `could not be reached (${detail})${proxy ? `, with ${proxy} set` : ''}` };
}
