import type { SourceResponse } from '../dataset/source.ts';
import { SourceError, SourceUnavailableError } from '../support/errors.ts';
import { type Exchange, exchange } from './exchange.ts';
import type { Failure } from './failure.ts';
import { pace } from './limits.ts';
import { wait } from './sleep.ts';

export interface Attempts {
  /** Awaited before each attempt. */
  prepare?(): Promise<void>;
  judge(response: SourceResponse): Failure | undefined;
}

/** Repeats a request until it is judged good. Throws `SourceUnavailableError` when a later run may succeed. */
export async function withRetries(request: Exchange, { prepare, judge }: Attempts): Promise<SourceResponse> {
  const { url, credentials, limits, signal } = request;
  await prepare?.();
  const deadline = performance.now() + limits.overallMs;
  for (let attempt = 1; ; attempt++) {
    const attemptMs = Math.max(1, Math.min(limits.attemptMs, deadline - performance.now()));
    const outcome = await exchange({ ...request, limits: { ...limits, attemptMs } });
    const failure = 'cause' in outcome ? outcome : judge(outcome);
    if (!failure) return outcome as SourceResponse;

    const problem = credentials.redact(`${url.href} ${failure.cause}`);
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
    await prepare?.();
  }
}

/** Half of each wait is random, so that clients that failed together do not come back together. */
function backoff(attempt: number, firstMs: number): number {
  return firstMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2) * pace();
}
