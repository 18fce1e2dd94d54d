import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DescribeExecutionCommand,
  type DescribeExecutionOutput,
  GetExecutionHistoryCommand,
  SFNClient,
  StartExecutionCommand,
} from '@aws-sdk/client-sfn';
import type { Run, Upkeep } from '../../functions/ledger/run.ts';
import { LakesmithError } from '../../lake/support/errors.ts';
import type { Reporter } from '../../lake/support/reporter.ts';

const POLL_MS = 1000;

/** What the state machine is asked to do. With `entry`, it publishes that landed batch and fetches nothing. */
export interface ExecutionInput extends Upkeep {
  readonly dataset: string;
  readonly from?: string;
  readonly to?: string;
  readonly entry?: number;
}

/** Starts an execution and follows it. Ctrl-C only stops following, since a backfill may have hours to go. */
export async function execute(
  stateMachineArn: string,
  input: ExecutionInput,
  reporter: Reporter,
  abortSignal: AbortSignal,
): Promise<Run> {
  const client = new SFNClient({ maxAttempts: 8 });
  // With a name, a request that the SDK sends twice starts one execution.
  const name = `${input.dataset.slice(0, 40)}-${randomUUID()}`;
  const { executionArn } = await client.send(
    new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }),
    { abortSignal },
  );

  let execution: DescribeExecutionOutput;
  try {
    do {
      await sleep(POLL_MS, undefined, { signal: abortSignal });
      const { events = [] } = await client.send(
        new GetExecutionHistoryCommand({
          executionArn,
          reverseOrder: true,
          maxResults: 20,
          includeExecutionData: false,
        }),
        { abortSignal },
      );
      const state = events.find((event) => event.stateEnteredEventDetails)?.stateEnteredEventDetails?.name;
      if (state) reporter.progress(`${input.dataset}: ${state}`);
      execution = await client.send(new DescribeExecutionCommand({ executionArn }), { abortSignal });
    } while (execution.status === 'RUNNING');
  } catch (error) {
    reporter.warn(`The execution ${name} goes on. Follow or stop it in the Step Functions console.`);
    throw error;
  }

  if (execution.status === 'SUCCEEDED') return JSON.parse(execution.output as string);
  const failure = new LakesmithError(causeOf(execution));
  if (execution.status === 'FAILED' && execution.error) failure.name = execution.error;
  throw failure;
}

function causeOf({ name, status, cause, error }: DescribeExecutionOutput): string {
  if (status === 'ABORTED') return `The execution ${name} was stopped. What it had published stays.`;
  if (status === 'TIMED_OUT') return `The execution ${name} timed out. What it had published stays.`;
  return cause || `The execution ${name} failed with ${error}.`;
}
