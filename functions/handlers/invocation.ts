import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { Logger } from '@aws-lambda-powertools/logger';
import { type Lake, withLake } from '../../lake/lake.ts';
import type { EngineOptions } from '../../lake/sql/engine.ts';
import { codeOf, isExplained, LakesmithError, messageOf } from '../../lake/support/errors.ts';
import { temporaryFolder } from '../../lake/support/temporary.ts';
import { MB_PER_CORE } from '../deployment.ts';

/** The part of Lambda's context that the handlers use. */
export interface Context {
  readonly awsRequestId: string;
  readonly memoryLimitInMB: string;
  getRemainingTimeInMillis(): number;
}

export const logger = new Logger();

/** Time to stop DuckDB, tidy up and say what happened, before Lambda kills the function without a word. */
const GRACE_MS = 15_000;

/** The state machine retries by name, and the SDK's errors have too many names to list. */
class TransientError extends LakesmithError {
  override name = 'TransientError';
}

/** The SDK has given up, or a download broke off. Even a refusal may pass, while a new role spreads through IAM. */
function isFromAws(error: unknown): boolean {
  if (!(error instanceof Error) || isExplained(error)) return false;
  return '$metadata' in error || error.name === 'TimeoutError' || codeOf(error) === 'ECONNRESET';
}

/** DuckDB's limit does not cover all that it allocates, and Node needs room too. */
export function engineFor(memoryMb: number): EngineOptions {
  return { memoryMb: Math.floor((memoryMb - 256) * 0.6), threads: Math.ceil(memoryMb / MB_PER_CORE) };
}

/** Opens the lake for one invocation, sized to the function, and leaves nothing behind in `/tmp`. */
export async function inLake<Result>(context: Context, work: (lake: Lake) => Promise<Result>): Promise<Result> {
  const deadline = new AbortController();
  const timer = setTimeout(
    () =>
      deadline.abort(new TransientError('The stage ran out of time. Raise the memoryMb setting, which also buys CPU.')),
    context.getRemainingTimeInMillis() - GRACE_MS,
  );
  try {
    const options = {
      engine: engineFor(Number(context.memoryLimitInMB)),
      signal: deadline.signal,
      reporter: { progress: () => {}, warn: (message: string) => logger.warn(message) },
    };
    return await inScratchFolder(() => withLake(process.env.LAKESMITH_LAKE as string, options, work));
  } catch (error) {
    if (deadline.signal.aborted) throw deadline.signal.reason;
    throw isFromAws(error)
      ? new TransientError(`A request to S3 failed: ${messageOf(error)}`, { cause: error })
      : error;
  } finally {
    clearTimeout(timer);
  }
}

/** The same for a step of a run, which takes up the logs where the last run left them. */
export function inRun<Result>(context: Context, work: (lake: Lake) => Promise<Result>): Promise<Result> {
  return inLake(context, async (lake) => {
    await lake.recallLogs();
    return work(lake);
  });
}

/** Points the temporary folder at one of this invocation's own, so that whatever a dataset leaves there goes too. */
async function inScratchFolder<Result>(work: () => Promise<Result>): Promise<Result> {
  const [root, folder] = [tmpdir(), temporaryFolder()];
  process.env.TMPDIR = folder;
  try {
    return await work();
  } finally {
    process.env.TMPDIR = root;
    await rm(folder, { recursive: true, force: true });
  }
}
