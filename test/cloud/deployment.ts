import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { Agent } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GlueClient } from '@aws-sdk/client-glue';
import { S3Client } from '@aws-sdk/client-s3';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import {
  CreateStateMachineCommand,
  DescribeExecutionCommand,
  DescribeStateMachineCommand,
  SFNClient,
  StartExecutionCommand,
} from '@aws-sdk/client-sfn';
import { expect, vi } from 'vitest';
import type { LakehouseProps } from '../../infra/index.ts';
import { BOOTSTRAP, cdk, LOCAL_ARCHITECTURE } from '../../scripts/emulators/cdk.ts';
import { startMiniStack } from '../../scripts/emulators/ministack.ts';
import { lakesmith } from '../support/lake.ts';

export const eventually = <Result>(check: () => Promise<Result> | Result) =>
  vi.waitFor(check, { timeout: 280_000, interval: 500 });

const inProject = (file: string) => join(import.meta.dirname, 'project', file);

/** MiniStack with IAM enforced and Node 24, bootstrapped, and the means to deploy to it and use what is deployed. */
export async function startCloud(sourceUrls: Record<string, string>) {
  const emulator = await startMiniStack({ enforceIam: true, node24: true });
  const env = { ...emulator.env, ...sourceUrls };
  const folder = mkdtempSync(join(tmpdir(), 'cloud-test-'));
  const httpsAgent = new Agent({ ca: readFileSync(env.AWS_CA_BUNDLE!) });
  const client = { endpoint: emulator.endpoint, requestHandler: { httpsAgent } };
  const sfn = new SFNClient(client);
  const outputs: Record<string, string> = {};
  let deployedConfig = '';

  const cliWith = (config: string, ...args: string[]) => lakesmith([...args, '--config', inProject(config)], { env });
  const cli = (...args: string[]) => cliWith(deployedConfig, ...args);
  const succeed = async (...args: string[]) => {
    const { status, stdout, stderr } = await cli(...args);
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  };
  const start = async (input: unknown, stateMachineArn = outputs.StateMachineArn) =>
    (await sfn.send(new StartExecutionCommand({ stateMachineArn, input: JSON.stringify(input) }))).executionArn!;
  const ended = (executionArn: string) =>
    eventually(async () => {
      const execution = await sfn.send(new DescribeExecutionCommand({ executionArn }));
      expect(execution.status).not.toBe('RUNNING');
      return { ...execution, result: execution.status === 'SUCCEEDED' ? JSON.parse(execution.output!) : undefined };
    });

  await cdk(emulator, BOOTSTRAP);
  return {
    emulator,
    outputs,
    sfn,
    glue: new GlueClient(client),
    s3: new S3Client({ ...client, forcePathStyle: true }),
    secrets: new SecretsManagerClient(client),
    cli,
    cliWith,
    start,
    ended,
    execute: async (input: unknown, stateMachineArn?: string) => ended(await start(input, stateMachineArn)),
    /** Runs a command with `--stack`, which must succeed. */
    onStack: (...args: string[]) => succeed(...args, '--stack', 'Lakesmith'),
    /** `lakesmith query` on the bucket. */
    rows: async (sql: string): Promise<any[]> =>
      JSON.parse(await succeed('query', sql, '--lake', outputs.LakeLocation!, '--format', 'json')),

    async deploy(config: string, settings: LakehouseProps) {
      const outputsFile = join(folder, 'outputs.json');
      await cdk(
        { env },
        ['deploy', '--require-approval', 'never', '--output', join(folder, 'cdk.out'), '--outputs-file', outputsFile],
        // MiniStack refuses a template that holds a saved query.
        { configFile: inProject(config), architecture: LOCAL_ARCHITECTURE, savedQueries: false, ...settings },
      );
      deployedConfig = config;
      Object.assign(outputs, JSON.parse(readFileSync(outputsFile, 'utf8')).Lakesmith);
    },
    async copyOfStateMachine(change: (states: any) => void) {
      const original = await sfn.send(new DescribeStateMachineCommand({ stateMachineArn: outputs.StateMachineArn }));
      const definition = JSON.parse(original.definition!);
      change(definition.States);
      const copy = { name: crypto.randomUUID(), definition: JSON.stringify(definition), roleArn: original.roleArn };
      return (await sfn.send(new CreateStateMachineCommand(copy))).stateMachineArn;
    },
    destroy: () => cdk({ env }, ['destroy', '--force', '--app', join(folder, 'cdk.out')]),
    async stop() {
      await emulator.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
