import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { Agent } from 'node:https';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { GlueClient } from '@aws-sdk/client-glue';
import { S3Client } from '@aws-sdk/client-s3';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { CreateStateMachineCommand, DescribeStateMachineCommand, SFNClient } from '@aws-sdk/client-sfn';
import { expect } from 'vitest';
import type { LakehouseProps } from '../../infra/index.ts';
import { BOOTSTRAP, cdk, LOCAL_ARCHITECTURE } from '../../scripts/emulators/cdk.ts';
import { startMiniStack } from '../../scripts/emulators/ministack.ts';
import { lakesmith } from '../support/lake.ts';
import { executionsOf } from './executions.ts';

const inProject = (file: string) => resolve(import.meta.dirname, 'project', file);

/** MiniStack with IAM enforced and Node 24, bootstrapped, and the means to deploy to it and use what is deployed. */
export async function startCloud(sourceUrls: Record<string, string>) {
  const emulator = await startMiniStack({ enforceIam: true, node24: true });
  const env = { ...emulator.env, ...sourceUrls };
  const folder = mkdtempSync(join(tmpdir(), 'cloud-test-'));
  const assembly = join(folder, 'cdk.out');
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

  await cdk(emulator, BOOTSTRAP);
  return {
    emulator,
    client,
    /** Removed when the cloud stops. */
    folder,
    assembly,
    outputs,
    sfn,
    glue: new GlueClient(client),
    s3: new S3Client({ ...client, forcePathStyle: true }),
    secrets: new SecretsManagerClient(client),
    cli,
    cliWith,
    ...executionsOf(sfn, () => outputs.StateMachineArn!),
    /** Runs a command with `--stack`, which must succeed. */
    onStack: (...args: string[]) => succeed(...args, '--stack', 'Lakesmith'),
    /** `lakesmith query` on the bucket. */
    rows: async (sql: string): Promise<any[]> =>
      JSON.parse(await succeed('query', sql, '--lake', outputs.LakeLocation!, '--format', 'json')),

    async deploy(config: string, settings: LakehouseProps, checkout?: string) {
      const outputsFile = join(folder, 'outputs.json');
      await cdk(
        { env },
        ['deploy', '--require-approval', 'never', '--output', assembly, '--outputs-file', outputsFile],
        // MiniStack refuses a template that holds a saved query.
        { configFile: inProject(config), architecture: LOCAL_ARCHITECTURE, savedQueries: false, ...settings },
        checkout,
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
    destroy: () => cdk({ env }, ['destroy', '--force', '--app', assembly]),
    async stop() {
      await emulator.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
