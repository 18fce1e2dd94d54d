import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import {
  DescribeStateMachineCommand,
  GetExecutionHistoryCommand,
  SFNClient,
  ValidateStateMachineDefinitionCommand,
} from '@aws-sdk/client-sfn';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { AIR_KEY } from '../support/air-server.ts';
import { lakesmith, temporaryFolder } from '../support/lake.ts';
import { executionsOf } from './executions.ts';
import { API_KEY, implausibleLevel, order, startGauges } from './gauges.ts';
import { startLocalCloud } from './local-cloud.ts';
import { datasets } from './project/datasets.ts';
import changed from './project/first.config.ts';
import { startSources } from './sources.ts';

// `npm run local-cloud -- localstack`, and then what it tells its user to do. Each test starts where the last ended.

let sources: Awaited<ReturnType<typeof startSources>>;
let gauges: Awaited<ReturnType<typeof startGauges>>;
let cloud: ReturnType<typeof startLocalCloud>;
let sourceUrls: Record<string, string>;
let endpoint: string;
let stateMachineArn: string;
let sfn: SFNClient;
let executions: ReturnType<typeof executionsOf>;

/** Runs a command in another terminal, after the line that local-cloud printed for that. */
async function inTerminal(command: string) {
  const env = { ...process.env, ...sourceUrls };
  return promisify(exec)(`${await cloud.printed(/^ +(unset .*)/m)}; ${command}`, { env });
}

async function rows(sql: string) {
  const lake = await cloud.printed(/The lake is (\S+)\./);
  const env = { AWS_ENDPOINT_URL: endpoint, AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: undefined as any };
  const { stdout, stderr } = await lakesmith(['query', sql, '--lake', lake, '--format', 'json'], { env });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

async function errorsOfStages(executionArn: string | undefined) {
  const { events } = await sfn.send(new GetExecutionHistoryCommand({ executionArn }));
  return events!.flatMap(({ taskFailedEventDetails }) => taskFailedEventDetails?.error ?? []);
}

beforeAll(async () => {
  [sources, gauges] = await Promise.all([startSources(datasets.map(({ name }) => name)), startGauges()]);
  sourceUrls = { ...sources.env, LAKESMITH_TIDES_URL: gauges.url };
  cloud = startLocalCloud(['localstack', '--stay', '--empty'], { env: sourceUrls });
  await cloud.printed(/Press Ctrl-C/);
  endpoint = await cloud.printed(/Deploying to (\S+)/);
  stateMachineArn = await cloud.printed(/StateMachineArn = (\S+)/);
  sfn = new SFNClient({ endpoint });
  executions = executionsOf(sfn, () => stateMachineArn);
});

afterAll(async () => {
  await Promise.all([cloud?.dispose(), sources?.close(), gauges?.close()]);
});

describe('local-cloud', () => {
  it('prints a command that fetches through the state machine', async () => {
    const { stdout } = await inTerminal(`node dist/lakesmith.js ${await cloud.printed(/npx lakesmith (run earth.*)/)}`);
    expect(stdout).toContain('300 kept');
  });

  it("shows the deploy's progress, and not the SDK's warning about Node", () => {
    expect(cloud.output()).toMatch(/CREATE_COMPLETE.*AWS::StepFunctions::StateMachine/);
    expect(cloud.output()).not.toContain('NodeVersionSupportWarning');
  });

  it('prints the command to deploy that the manual gives', async () => {
    const manual = readFileSync('docs/emulators.md', 'utf8').replaceAll(/\\\n +/g, '');
    expect(manual).toContain((await cloud.printed(/^ +(npx cdk deploy .*)/m)).replace('arm64', 'x86_64'));
  });

  it('deploys a changed config with that command, and keeps the data', async () => {
    const secrets = new SecretsManagerClient({ endpoint });
    await secrets.send(new CreateSecretCommand({ Name: 'tides/key', SecretString: API_KEY }));
    await secrets.send(new CreateSecretCommand({ Name: 'air-quality/key', SecretString: AIR_KEY }));
    const configFile = join(import.meta.dirname, 'project', 'first.config.ts');
    const redeploy = await cloud.printed(/^ +(npx cdk deploy .*)/m);
    await inTerminal(`${redeploy} -c 'lakesmith:configFile=${configFile}' --output '${temporaryFolder()}'`);
    expect(await executions.execute({ dataset: 'tides' })).toMatchObject({ result: { rows: { kept: 2 } } });
    expect(await rows('select count(*) as n from earthquake_events')).toEqual([{ n: 300 }]);
  });
});

describe('the state machine', () => {
  it('is valid, and a broken one is not', async () => {
    const { definition } = await sfn.send(new DescribeStateMachineCommand({ stateMachineArn }));
    const validate = (definition?: string) => sfn.send(new ValidateStateMachineDefinitionCommand({ definition }));
    expect(await validate(definition)).toMatchObject({ result: 'OK', diagnostics: [] });
    expect(await validate(definition!.replace('"Choice"', '"Chance"'))).toMatchObject({ result: 'FAIL' });
  });

  it('fetches every dataset for the input {}, as often as it is given', { timeout: 600_000 }, async () => {
    const [first, second] = [await executions.runEveryDataset(), await executions.runEveryDataset()];
    const names = changed.datasets.map(({ name }) => name);
    for (const runs of [first, second]) expect(runs.map(({ dataset }) => dataset)).toEqual(names);
    const counts = changed.datasets.map(({ gold }) => `select count(*) as n from gold.${gold[0]!.name}`);
    for (const { n } of await rows(counts.join(' union all '))) expect(n).toBeGreaterThan(0);
    expect(new Set([...first, ...second].map(({ runId }) => runId)).size).toBe(2 * names.length);
  });

  it('tries a stage again when the source is down for now', async () => {
    gauges.replyOnce(order('be unavailable'));
    const { status, executionArn } = await executions.execute({ dataset: 'tides' });
    expect([status, await errorsOfStages(executionArn)]).toEqual(['SUCCEEDED', ['SourceUnavailableError']]);
  });

  it('does not try a failed gate again, and fails under its name', async () => {
    gauges.replyOnce(implausibleLevel);
    const { status, error, cause, executionArn } = await executions.execute({ dataset: 'tides' });
    expect([status, error, await errorsOfStages(executionArn)]).toEqual(['FAILED', 'QualityError', ['QualityError']]);
    expect(cause).toMatch(/^[^{]*plausible_level/);
  });
});

it("runs the pipeline from the command line, against LocalStack's S3", async () => {
  const lake = await cloud.printed(/The lake is (\S+)\./);
  await inTerminal(`node dist/lakesmith.js run earthquakes --from 1969-12-01 --to 1970-02-01 --lake ${lake}`);
  const years = 'select distinct year(time) as year from earthquake_events where year(time) < 2000 order by 1';
  expect(await rows(years)).toEqual([{ year: 1969 }, { year: 1970 }]);
});

it('passes verify --stack', async () => {
  const { stdout } = await inTerminal(
    'node dist/lakesmith.js verify --stack Lakesmith --config test/cloud/project/first.config.ts',
  );
  for (const { name } of changed.datasets) expect(stdout).toContain(`${name}: verified`);
});

it('stops on Ctrl-C, and leaves nothing', async () => {
  await cloud.pressCtrlC();
  await expect(fetch(`${endpoint}/_localstack/health`)).rejects.toThrow();
  expect(cloud.leftovers()).toEqual([]);
});
