import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CloudFormationClient, paginateListStackResources } from '@aws-sdk/client-cloudformation';
import { GetTablesCommand } from '@aws-sdk/client-glue';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { CreateSecretCommand } from '@aws-sdk/client-secrets-manager';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cdk } from '../../scripts/emulators/cdk.ts';
import { commandEnv } from '../../scripts/emulators/emulator.ts';
import { AIR_KEY } from '../support/air-server.ts';
import { startCloud } from './deployment.ts';
import { API_KEY, LEVELS, startGauges } from './gauges.ts';
import { datasets } from './project/datasets.ts';
import { buildRelease, hasHistory } from './released.ts';
import { startSources } from './sources.ts';

/** The resources that hold data, or that people and other systems know by name. */
const LASTING = [
  'AWS::Athena::WorkGroup',
  'AWS::Glue::Database',
  'AWS::Glue::Table',
  'AWS::S3::Bucket',
  'AWS::SNS::Topic',
  'AWS::StepFunctions::StateMachine',
];
const SETTINGS = { schedules: false, publicDashboards: true };

if (!hasHistory) console.warn('Skipping the upgrade: it needs the git history. Run "git fetch --unshallow".');

describe.skipIf(!hasHistory)('an upgrade from the last release, with its config unchanged', () => {
  let sources: Awaited<ReturnType<typeof startSources>>;
  let gauges: Awaited<ReturnType<typeof startGauges>>;
  let cloud: Awaited<ReturnType<typeof startCloud>>;
  let digestSql: string;
  let before: { template: string; resources: Record<string, string>; bronze: string[]; digests: any[] };

  const template = () => readFileSync(join(cloud.assembly, 'Lakesmith.template.json'), 'utf8');

  async function lastingResources() {
    const client = new CloudFormationClient(cloud.client);
    const lasting = [];
    for await (const page of paginateListStackResources({ client }, { StackName: 'Lakesmith' })) {
      lasting.push(...page.StackResourceSummaries!.filter(({ ResourceType }) => LASTING.includes(ResourceType!)));
    }
    return Object.fromEntries(lasting.map((r) => [`${r.ResourceType} ${r.LogicalResourceId}`, r.PhysicalResourceId!]));
  }

  async function bronze() {
    const Bucket = cloud.outputs.LakeLocation!.slice('s3://'.length);
    const { Contents } = await cloud.s3.send(new ListObjectsV2Command({ Bucket, Prefix: 'bronze/' }));
    return Contents!.map(({ Key, ETag }) => `${Key} ${ETag}`);
  }

  /** SQL that counts and hashes the rows of every table, over the columns that Glue now lists. */
  async function digestOfEveryTable() {
    const selects = [];
    for (const zone of ['silver', 'gold', 'ops']) {
      const { TableList } = await cloud.glue.send(new GetTablesCommand({ DatabaseName: `lakesmith_${zone}` }));
      for (const { Name, StorageDescriptor, PartitionKeys = [] } of TableList!) {
        const columns = [...StorageDescriptor!.Columns!, ...PartitionKeys].map((column) => `"${column.Name}"`);
        selects.push(`
          select '${zone}.${Name}' as name, count(*) as n, sum(hash(${columns.join(', ')}))::varchar as digest
          from ${zone}.${Name}`);
      }
    }
    return `${selects.join(' union all ')} order by name`;
  }

  /**
   * The lasting resources that AWS would replace or remove on the way from this template to ours. An emulator cannot
   * say: it changes in place much that AWS replaces. `cdk diff` carries AWS's own rules.
   */
  async function replacedSince(earlier: string) {
    const file = join(cloud.folder, 'earlier.json');
    writeFileSync(file, earlier);
    const diff = await cdk(cloud.emulator, ['diff', '--no-color', '--app', cloud.assembly, '--template', file]);
    const changes = diff.matchAll(/^\[[-~]\] (AWS::\S+) .* (?:replace|may be replaced|destroy|orphan) *$/gm);
    return [...changes].filter(([, type]) => LASTING.includes(type!)).map(([line]) => line);
  }

  beforeAll(async () => {
    [sources, gauges] = await Promise.all([startSources(datasets.map(({ name }) => name)), startGauges()]);
    cloud = await startCloud({ ...sources.env, LAKESMITH_TIDES_URL: gauges.url });
    await cloud.secrets.send(new CreateSecretCommand({ Name: 'tides/key', SecretString: API_KEY }));
    await cloud.secrets.send(new CreateSecretCommand({ Name: 'air-quality/key', SecretString: AIR_KEY }));
    const release = join(cloud.folder, 'release');
    const config = join(release, 'test/cloud/project/first.config.ts');
    await buildRelease(release);

    await cloud.deploy(config, SETTINGS, release);
    await cloud.runEveryDataset();
    digestSql = await digestOfEveryTable();
    const query = ['dist/lakesmith.js', 'query', digestSql, '--lake', cloud.outputs.LakeLocation!, '--format', 'json'];
    const options = { cwd: release, env: commandEnv(cloud.emulator) };
    const digests = JSON.parse((await promisify(execFile)(process.execPath, query, options)).stdout);
    before = { template: template(), resources: await lastingResources(), bronze: await bronze(), digests };

    await cloud.deploy(config, SETTINGS);
  });

  afterAll(async () => {
    await Promise.all([cloud?.stop(), sources?.close(), gauges?.close()]);
  });

  it('keeps every bucket, database, table, workgroup, state machine and topic', async () => {
    expect(template()).not.toBe(before.template);
    expect(new Set(Object.keys(before.resources).map((key) => key.split(' ')[0]))).toEqual(new Set(LASTING));
    expect(await lastingResources()).toMatchObject(before.resources);
  });

  it("replaces none of them by AWS's rules, as a new name or a new id would", async () => {
    expect(await replacedSince(before.template)).toEqual([]);
    const otherwise = before.template
      .replace('"StateMachineName": "', '"StateMachineName": "old-')
      .replaceAll('StorageBucket5CB7C8EA', 'OldBucket');
    expect(await replacedSince(otherwise)).toEqual(
      expect.arrayContaining([expect.stringMatching(/StateMachine .* replace/), expect.stringMatching(/OldBucket/)]),
    );
  });

  it('leaves bronze, and every row of every table, as they were', async () => {
    expect(before.digests.filter(({ n }) => n > 0).length).toBeGreaterThan(30);
    expect(await cloud.rows(digestSql)).toEqual(before.digests);
    expect(await bronze()).toEqual(before.bronze);
  });

  it('goes on with every dataset, and adds to the data', async () => {
    gauges.replyOnce(() => ({ body: [{ id: 'c', level_m: 3.5 }] }));
    await cloud.runEveryDataset();
    expect(await cloud.rows('from tides order by id')).toEqual([...LEVELS, { id: 'c', level_m: 3.5 }]);
    expect(await bronze()).toEqual(expect.arrayContaining(before.bronze));
    const after = await cloud.rows(digestSql);
    expect(after.filter(({ name, n }, at) => name.startsWith('silver.') && n < before.digests[at].n)).toEqual([]);
    const { status, stderr } = await cloud.cli('verify', '--lake', cloud.outputs.LakeLocation!);
    expect(status, stderr).toBe(0);
  });
});
