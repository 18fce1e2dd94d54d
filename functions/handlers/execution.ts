import type { Config } from '../../lake/config.ts';
import { planRun, type Run } from '../ledger/run.ts';

export interface Execution {
  readonly id: string;
  readonly startedAt: string;
  readonly input: unknown;
}

/** What Step Functions gives a catcher. */
export interface CaughtError {
  readonly Error: string;
  readonly Cause?: string;
}

export interface StageEvent {
  readonly execution: Execution;
  /** What the last stage returned. */
  readonly run: Run | { readonly planned: false };
  readonly error?: CaughtError;
  /** Tells the dashboard stage to record the run's end first. */
  readonly records?: boolean;
}

/** What EventBridge sends when an execution has ended without success. */
export interface EndedEvent {
  readonly detail: {
    readonly executionArn: string;
    readonly status: 'FAILED' | 'TIMED_OUT' | 'ABORTED';
    readonly startDate: number;
    readonly input: string | null;
    readonly error?: string | null;
    readonly cause?: string | null;
  };
}

const MORE_MEMORY = 'Raise the memoryMb setting, which also buys CPU.';

/** The failures that Lambda reports itself, in words that say what to do. */
const PLAIN_WORDS: Readonly<Record<string, string>> = {
  'Runtime.OutOfMemory': `A stage ran out of memory. ${MORE_MEMORY}`,
  'Sandbox.Timedout': `A stage ran out of time. ${MORE_MEMORY}`,
  'Lambda.TooManyRequestsException': "Lambda kept throttling a stage. Raise the account's limit on concurrency.",
};

/** The run so far. Planning depends only on the execution, so whoever plans it again names the same run. */
export function runOf(config: Config, { execution, run }: StageEvent): Run {
  if ('runId' in run) return run;
  return planRun(config, execution.input, { id: execution.id, startedAt: new Date(execution.startedAt) });
}

/** An execution that another waited for fails that one with its own description, as JSON. */
export function innermost(error: CaughtError): CaughtError {
  const child = parseJson(error.Cause) as (Partial<CaughtError> & { Status?: string }) | undefined;
  if (error.Error !== 'States.TaskFailed' || !child?.Status) return error;
  return {
    Error: child.Error ?? child.Status,
    Cause: child.Cause ?? `The execution for gold ended as ${child.Status}.`,
  };
}

/** A Lambda's failure arrives as JSON with a stack trace. This is its message alone. */
export function causeOf({ Error: name, Cause: cause }: CaughtError): string {
  const message = PLAIN_WORDS[name] ?? (parseJson(cause) as { errorMessage?: string } | undefined)?.errorMessage;
  // A Fail state refuses a cause of more than 32,768 characters.
  return (message || cause || name).slice(0, 8000);
}

/** The event that the execution would have sent, had it been able to record its own failure. */
export function asStageEvent({ detail }: EndedEvent): StageEvent {
  const { executionArn: id, status, startDate, input, error, cause } = detail;
  const Cause = {
    FAILED: cause ?? undefined,
    TIMED_OUT: 'The execution timed out.',
    ABORTED: `The execution was stopped${cause ? `: ${cause}` : '.'}`,
  }[status];
  return {
    execution: { id, startedAt: new Date(startDate).toISOString(), input: parseJson(input) },
    run: { planned: false },
    error: { Error: status === 'FAILED' && error ? error : status, Cause },
  };
}

function parseJson(text: string | null | undefined): unknown {
  try {
    return JSON.parse(text ?? '');
  } catch {
    return undefined;
  }
}
