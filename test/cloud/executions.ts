import { DescribeExecutionCommand, type SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { expect, vi } from 'vitest';

export const eventually = <Result>(check: () => Promise<Result> | Result) =>
  vi.waitFor(check, { timeout: 280_000, interval: 250 });

/** Starts and follows executions, by default of the stack's own state machine. */
export function executionsOf(sfn: SFNClient, ownArn: () => string) {
  const start = async (input: unknown, stateMachineArn = ownArn()) =>
    (await sfn.send(new StartExecutionCommand({ stateMachineArn, input: JSON.stringify(input) }))).executionArn!;
  const ended = (executionArn: string) =>
    eventually(async () => {
      const execution = await sfn.send(new DescribeExecutionCommand({ executionArn }));
      expect(execution.status).not.toBe('RUNNING');
      return { ...execution, result: execution.status === 'SUCCEEDED' ? JSON.parse(execution.output!) : undefined };
    });
  const execute = async (input: unknown, stateMachineArn?: string) => ended(await start(input, stateMachineArn));
  const succeeded = async (executionArn: string) => {
    const { status, cause, result } = await ended(executionArn);
    expect(status, cause).toBe('SUCCEEDED');
    return result;
  };

  return {
    start,
    ended,
    execute,
    /** Sends the input `{}`, and gives the result of each execution that this starts. All must succeed. */
    async runEveryDataset() {
      const results = [];
      for (const { execution } of await succeeded(await start({}))) results.push(await succeeded(execution));
      return results;
    },
  };
}
