import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { Annotations, Match } from 'aws-cdk-lib/assertions';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { checkSize } from '../../infra/code/lambda-code.ts';
import { settingsFromContext } from '../../infra/settings/settings.ts';
import { configWith, newFolder, synth } from './template.ts';

afterEach(() => vi.unstubAllEnvs());

describe('refuses at synth', () => {
  it.each<[object, string]>([
    [{ memoryMb: 128 }, 'memoryMb is 128. It must be a whole number from 1024 to 10240'],
    [{ temporaryStorageMb: '2GB' }, 'temporaryStorageMb is "2GB". It must be a whole number from 512 to 10240'],
    [{ logRetentionDays: 10 }, 'logRetentionDays is 10. It must be one of 1, 3, 5, 7, 14, 30,'],
    [{ name: 'My Lake' }, 'name is "My Lake". It must be at most 40 lower-case letters'],
    [{ existingBucket: 's3://lake' }, 'existingBucket is "s3://lake". It must be a bucket\'s name, without s3://'],
    [{ alarmEmail: 'team' }, 'alarmEmail is "team". It must be an email address'],
    [{ catalog: 'no' }, 'catalog is "no". It must be true or false'],
    [{ nestedCatalog: 'yes' }, `It must be true, false or 'moving'`],
    [{ name: 'default' }, "which every account's own schedule group has"],
    [{ name: 'primary' }, "which every account's own Athena workgroup has"],
    [{ configFile: 'nowhere.ts' }, 'configFile is "nowhere.ts". It must be a file'],
    [{ memory: 2048 }, 'There is no setting "memory". Choose from: name,'],
  ])('%j', (settings, message) => expect(() => synth(settings)).toThrow(message));

  it.each<[Parameters<typeof configWith>[0], object, string]>([
    [
      { dataset: `queries: { all: { description: ' ', sql: 'select 1' } }` },
      {},
      'query "all": its description is empty',
    ],
    [{ dataset: `schedule: 'cron(0 6 ? * FUNDAY *)'` }, {}, 'Its day of the week is "FUNDAY"'],
    [{}, { environment: { 'MY-KEY': 'a' } }, 'environment has the variable "MY-KEY"'],
    [{}, { environment: { STATIONS: 'a'.repeat(4090) } }, 'bytes, and Lambda allows 4096'],
  ])('what a deploy would refuse: case %#', (config, settings, message) =>
    expect(() => synth({ configFile: configWith(config), ...settings })).toThrow(message),
  );

  it('an API key that could only come from the template', () => {
    const configFile = configWith({ source: `apiKey: { env: 'TIDES_KEY', header: 'x-key' }` });
    expect(() => synth({ configFile })).toThrow('name it in apiKey.secret or apiKey.parameter');
  });

  it('a config that does not compile, naming the file', () => {
    const configFile = configWith({ dataset: '} oops' });
    expect(() => synth({ configFile })).toThrow(`Cannot load ${configFile}`);
  });

  it("code past Lambda's 250 MB", () => {
    const [bundle, layer] = [newFolder(), newFolder()];
    const grow = (folder: string, megabytes: number) => {
      writeFileSync(join(folder, 'sparse'), '');
      truncateSync(join(folder, 'sparse'), megabytes * 2 ** 20);
    };
    grow(layer, 70);
    grow(bundle, 180);
    checkSize(bundle, layer);
    grow(bundle, 181);
    expect(() => checkSize(bundle, layer)).toThrow('code is 181 MB and DuckDB is 70 MB');
  });
});

it('reads settings from the context, whether typed or text', () => {
  const context = { 'lakesmith:memoryMb': '3008', 'lakesmith:catalog': false, 'lakesmith:name': 'team', other: 1 };
  expect(settingsFromContext(new App({ context }))).toEqual({ memoryMb: 3008, catalog: false, name: 'team' });
});

it("takes a user's own dataset from a config that imports DuckDB, fitting its descriptions to Glue", () => {
  vi.stubEnv('LAKESMITH_TIDES_URL', 'http://127.0.0.1:8');
  const { all } = synth({
    configFile: configWith({
      imports: `import { DuckDBTypeId } from '@duckdb/node-api';`,
      dataset: `schedule: 'rate(6 hours)', staleAfterHours: 13, title: DuckDBTypeId[DuckDBTypeId.DOUBLE]`,
    }),
  });
  const { Columns } = all('Glue::Table').find(({ TableInput }) => TableInput.Name === 'tides').TableInput
    .StorageDescriptor;
  expect(Columns[1].Comment).toMatch(/^A long story\. x{238}\.\.\.$/);
  expect(all('Scheduler::Schedule')[0]).toMatchObject({
    Name: 'lakesmith-run-tides',
    ScheduleExpression: 'rate(6 hours)',
  });
  expect(all('CloudWatch::Alarm').at(-1)).toMatchObject({
    EvaluationPeriods: 13,
    Period: 3600,
    TreatMissingData: 'breaching',
  });
  expect(all('Lambda::Function')[0].Environment.Variables.LAKESMITH_TIDES_URL).toBe('http://127.0.0.1:8');
});

it('has neither a schedule nor a stale alarm for a dataset that turns its schedule off', () => {
  const { all } = synth({ configFile: configWith({ dataset: 'schedule: false' }) });
  expect(all('Scheduler::Schedule').map(({ Name }) => Name)).toEqual(['lakesmith-vacuum']);
  expect(all('CloudWatch::Alarm').filter(({ AlarmName }) => AlarmName.endsWith('stale'))).toEqual([]);
});

it('alarms when a dataset that uses another cannot follow it, and gives it no schedule of its own', () => {
  const others = `defineDataset({ name: 'copy', description: 'A copy', uses: ['tides'], gold: [{ ...table, name: 'copy', sql: 'from gold.tides' }] })`;
  const { all } = synth({ configFile: configWith({ others }) });
  expect(all('Scheduler::Schedule').map(({ Name }) => Name)).toEqual(['lakesmith-run-tides', 'lakesmith-vacuum']);
  expect(all('CloudWatch::Alarm').filter(({ AlarmName }) => /dependent|copy/.test(AlarmName))).toMatchObject([
    { MetricName: 'DependentFailed', Dimensions: [{ Name: 'service', Value: 'lakesmith' }], Statistic: 'Sum' },
  ]);
});

it('warns when a dataset may be quiet for longer than CloudWatch can watch', () => {
  const { stack } = synth({ configFile: configWith({ dataset: 'staleAfterHours: 800' }) });
  Annotations.fromStack(stack).hasWarning('*', Match.stringLikeRegexp('tides has no stale alarm'));
});

it('adopts a bucket without touching it, and says what its owner must add', () => {
  const { all, json } = synth({ configFile: configWith(), existingBucket: 'our-lake', publicDashboards: true });
  expect([...all('S3::Bucket'), ...all('S3::BucketPolicy')]).toEqual([]);
  expect(json.Outputs.LakeLocation.Value).toBe('s3://our-lake');
  expect(json.Outputs.BucketOwnerMustSet.Value).toContain('turn on versioning');
  expect(JSON.parse(json.Outputs.BucketOwnerMustAllow.Value).Resource).toMatch(/:::our-lake\/dashboard\/\*$/);
});

it('leaves out Glue and Athena without the catalog', () => {
  const { json } = synth({ configFile: configWith(), catalog: false });
  expect(JSON.stringify(json)).not.toMatch(/AWS::(Glue|Athena)/);
});
