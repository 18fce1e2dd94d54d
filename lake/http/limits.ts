import { UsageError } from '../support/errors.ts';

export interface Limits {
  /** How long a source may send nothing, before its answer or in the middle of it. */
  readonly silenceMs: number;
  /** How long one attempt may take, which is what stops a body that trickles. */
  readonly attemptMs: number;
  /** How long all attempts at one request may take, with the waits between them. */
  readonly overallMs: number;
  readonly attempts: number;
  /** The wait before the first retry. It doubles each time. */
  readonly backoffMs: number;
  /** The longest `Retry-After` worth waiting for. */
  readonly retryAfterMs: number;
  /** The largest body, once decompressed. It is held in memory. */
  readonly bodyBytes: number;
  readonly redirects: number;
}

/**
 * A request sent at the very end of a slice's 240 s is over by 540 s, well inside a Lambda's 900.
 * The five waits between six attempts add up to between 15 and 31 s.
 */
export function defaultLimits(): Limits {
  // fetch itself gives up after 300 s of silence.
  const silenceMs = 1000 * numberFromEnvironment('LAKESMITH_HTTP_TIMEOUT', 60, 0.001, 300);
  return {
    silenceMs,
    attemptMs: 3 * silenceMs,
    overallMs: Math.max(5 * silenceMs, 300_000),
    attempts: 6,
    backoffMs: 1000,
    retryAfterMs: 120_000,
    bodyBytes: 256 * 2 ** 20,
    redirects: 5,
  };
}

/** The multiplier on our own pauses and back-off. A source's `Retry-After` is never scaled. */
export function pace(): number {
  return numberFromEnvironment('LAKESMITH_HTTP_PACE', 1, 0, 100);
}

function numberFromEnvironment(name: string, fallback: number, least: number, most: number): number {
  const text = process.env[name]?.trim();
  if (!text) return fallback;
  const value = Number(text);
  if (value >= least && value <= most) return value;
  throw new UsageError(`${name} is "${text}". Set it to a number from ${least} to ${most}, or unset it.`);
}
