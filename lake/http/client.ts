import type { RequestOptions, SourceConnection, SourceResponse } from '../dataset/source.ts';
import { DatasetError, SourceError, SourceUnavailableError } from '../support/errors.ts';
import { addressOf, baseAddress } from './address.ts';
import { Credential } from './api-key.ts';
import { exchange } from './exchange.ts';
import { type Failure, failureOfStatus } from './failure.ts';
import { defaultLimits, type Limits, pace } from './limits.ts';
import { isHtml } from './response.ts';
import { wait } from './sleep.ts';

const USER_AGENT = 'Lakesmith (a lakehouse for public data)';

export interface ClientOptions extends Partial<Limits> {
  /** Stops a request or a wait at once, which then throws the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface Client {
  /** Throws `SourceUnavailableError` when a later run may succeed, and `SourceError` when it will not. */
  get(path: string, options?: RequestOptions): Promise<SourceResponse>;
}

export function createClient(connection: SourceConnection, { signal, ...overrides }: ClientOptions = {}): Client {
  const base = baseAddress(connection.url);
  const limits = { ...defaultLimits(), ...overrides };
  const takeTurn = spacedBy((connection.pauseMs ?? 0) * pace(), signal);
  let loading: Promise<Credential> | undefined;

  async function get(path: string, options: RequestOptions = {}): Promise<SourceResponse> {
    const url = addressOf(base, path, options.query);
    const headers = headersOf(connection, options);
    loading ??= connection.apiKey && Credential.load(connection.apiKey);
    const credential = await loading;
    credential?.removeFrom(url);
    const redact = (text: string): string => credential?.redact(text) ?? text;

    const statuses = new Set<number>();
    const judge = (response: SourceResponse): Failure | undefined => {
      if (response.status >= 300) {
        // A source that names a time to come back is busy, whatever was asked of it.
        const repeated = statuses.has(response.status) && !response.headers.has('retry-after');
        if (options.accept?.includes(response.status)) return undefined;
        if (repeated && options.acceptIfRepeated?.includes(response.status)) return undefined;
        statuses.add(response.status);
        return failureOfStatus(response, connection.retryStatuses ?? [], redact);
      }
      const isPage = isHtml(response) && !headers.get('accept')?.includes('html');
      const fault = isPage ? 'it is an HTML page, not data' : options.check?.(response);
      return fault ? { cause: `answered ${response.status}, but ${fault}` } : undefined;
    };

    await takeTurn();
    const deadline = performance.now() + limits.overallMs;
    for (let attempt = 1; ; attempt++) {
      const attemptMs = Math.max(1, Math.min(limits.attemptMs, deadline - performance.now()));
      const outcome = await exchange({ url, headers, credential, signal, limits: { ...limits, attemptMs } });
      const failure = 'cause' in outcome ? outcome : judge(outcome);
      if (!failure) return outcome as SourceResponse;

      const problem = redact(`${url.href} ${failure.cause}`);
      if (failure.remedy) throw new SourceError(`${problem}. ${failure.remedy}`);
      const askedMs = failure.retryAfterMs ?? 0;
      if (askedMs > limits.retryAfterMs) {
        throw new SourceUnavailableError(
          `${problem}, and asked for a wait of ${Math.ceil(askedMs / 1000)} s. Run again after that.`,
        );
      }
      const waitMs = Math.max(askedMs, backoff(attempt, limits.backoffMs));
      if (attempt >= limits.attempts || performance.now() + waitMs >= deadline) {
        throw new SourceUnavailableError(
          `${problem}. Gave up after ${attempt} ${attempt === 1 ? 'attempt' : 'attempts'}. ` +
            "Run again later, and check the source's URL if this goes on.",
        );
      }
      await wait(waitMs, signal);
      await takeTurn();
    }
  }

  return { get };
}

/** Half of each wait is random, so that clients that failed together do not come back together. */
function backoff(attempt: number, firstMs: number): number {
  return firstMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2) * pace();
}

/** Hands out starting times at least this far apart, also to requests made at once. */
function spacedBy(gapMs: number, signal: AbortSignal | undefined): () => Promise<void> {
  let next = 0;
  return () => {
    const now = performance.now();
    const turn = Math.max(now, next);
    next = turn + gapMs;
    return wait(turn - now, signal);
  };
}

function headersOf(connection: SourceConnection, options: RequestOptions): Headers {
  const headers = new Headers({ 'user-agent': USER_AGENT });
  for (const [name, value] of Object.entries({ ...connection.headers, ...options.headers })) {
    try {
      headers.set(name, value);
    } catch {
      // The original error quotes the value, which may be a credential.
      throw new DatasetError(`The source's header "${name}" cannot be sent. Use ASCII on one line.`);
    }
  }
  return headers;
}
