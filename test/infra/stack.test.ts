import { readFileSync } from 'node:fs';
import { Validations } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { AwsSolutionsChecks } from 'cdk-nag';
import { beforeAll, describe, expect, it } from 'vitest';
import { catalogTables, MAX_RETRIES, MAX_SLICES } from '../../functions/deployment.ts';
import { LakesmithStack } from '../../infra/index.ts';
import config from '../../lakesmith.config.ts';
import { configWith, newApp, readable, synth } from './template.ts';

const RUNBOOK = 'https://wiki.example.com/runbook';

describe('the default stack', () => {
  let stack: ReturnType<typeof synth>;
  let other: typeof stack;
  beforeAll(() => {
    stack = synth();
    other = synth({ runbookUrl: RUNBOOK }, 'Team-B');
  });
  const definition = () =>
    JSON.parse(
      stack.entries('StepFunctions::StateMachine').find(([id]) => id.startsWith('Pipeline'))![1].Properties
        .DefinitionString,
    );

  it('keeps one private, versioned bucket when it goes', () => {
    const [[, bucket], ...others] = stack.entries('S3::Bucket') as any;
    expect(others).toEqual([]);
    expect(bucket).toMatchObject({ DeletionPolicy: 'Retain', UpdateReplacePolicy: 'Retain' });
    expect(bucket.Properties.VersioningConfiguration.Status).toBe('Enabled');
    expect(Object.values(bucket.Properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    const expiring = bucket.Properties.LifecycleConfiguration.Rules.filter((rule: any) => rule.ExpirationInDays);
    expect(expiring.map((rule: any) => rule.Prefix)).toEqual(['athena-results/', 'work/']);
  });

  it('fits a new account, and has nothing that bills by the hour', () => {
    const functions = stack.all('Lambda::Function').filter(({ Handler }) => Handler.startsWith('index.'));
    expect(functions).toHaveLength(8);
    for (const lambda of functions) {
      expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      expect(lambda.MemorySize).toBeLessThanOrEqual(3008);
      expect(lambda.ReservedConcurrentExecutions).toBeUndefined();
    }
    for (const lambda of stack.all('Lambda::Function')) expect(lambda.LoggingConfig.LogGroup).toBeDefined();
    expect(new Set(stack.all('Logs::LogGroup').map((group) => group.RetentionInDays))).toEqual(new Set([30]));
    expect(['EC2::VPC', 'KMS::Key', 'Glue::Crawler', 'CloudFront::Distribution'].flatMap(stack.all)).toEqual([]);
  });

  it('declares every table in Glue as a Delta table, after its log exists', () => {
    const tables = stack.entries('Glue::Table').map(([, table]) => table);
    expect(tables).toHaveLength(catalogTables(config.datasets).length);
    for (const { Properties, DependsOn } of tables) {
      const { Name, Parameters, StorageDescriptor } = Properties.TableInput;
      expect(Parameters['spark.sql.sources.provider']).toBe('delta');
      expect(StorageDescriptor.Location).toMatch(new RegExp(`^s3://<StorageBucket\\w+>/(silver|gold|ops)/${Name}$`));
      expect(StorageDescriptor.SerdeInfo.Parameters.path).toBe(StorageDescriptor.Location);
      expect(DependsOn.map((id: string) => stack.json.Resources[id].Type)).toContain('Custom::LakesmithTables');
    }
  });

  it('saves every query in the workgroup, which enforces its limits', () => {
    const names = config.datasets.flatMap(({ queries }) => Object.keys(queries ?? {}));
    expect(stack.all('Athena::NamedQuery').map(({ Name }) => Name)).toEqual(names);
    expect(stack.all('Athena::WorkGroup')).toHaveLength(2);
    for (const { WorkGroupConfiguration } of stack.all('Athena::WorkGroup')) {
      expect(WorkGroupConfiguration).toMatchObject({
        EnforceWorkGroupConfiguration: true,
        BytesScannedCutoffPerQuery: 10 * 2 ** 30,
        EngineVersion: { SelectedEngineVersion: 'Athena engine version 3' },
      });
    }
  });

  it('schedules each dataset with its scheduled time, weather hourly and the others daily', () => {
    const schedules = stack.all('Scheduler::Schedule');
    for (const { name } of config.datasets) {
      const { ScheduleExpression, Target } = schedules.find(({ Name }) => Name === `lakesmith-run-${name}`);
      expect(JSON.parse(Target.Input)).toEqual({ dataset: name, scheduledAt: '<aws.scheduler.scheduled-time>' });
      expect(ScheduleExpression).toMatch(
        name === 'weather' ? /^cron\(\d+ \* \* \* \? \*\)$/ : /^cron\(\d+ 5 \* \* \? \*\)$/,
      );
    }
  });

  it('retries a passing failure, but not a failed gate', () => {
    for (const stage of ['Bronze', 'Silver', 'Gold']) {
      const { Retry, Catch } = definition().States[stage];
      const attempts = (error: string) =>
        Retry.find(({ ErrorEquals }: any) => ErrorEquals.includes(error) || ErrorEquals.includes('States.ALL'))
          ?.MaxAttempts ?? 0;
      const passing = [
        'SourceUnavailableError',
        'ConflictError',
        'TransientError',
        'Lambda.TooManyRequestsException',
        'Sandbox.Timedout',
      ];
      expect(passing.map(attempts)).toEqual(passing.map(() => MAX_RETRIES));
      expect(['QualityError', 'InputError', 'SourceError'].map(attempts)).toEqual([0, 0, 0]);
      expect(Catch).toMatchObject([{ ErrorEquals: ['States.ALL'], Next: 'Record the failure' }]);
    }
  });

  it('records a success even if the dashboard stage breaks, and fails a run whose source fetched only a part', () => {
    const { States } = definition();
    expect(States['Another slice?']).toMatchObject({ Default: 'Dashboard' });
    expect(States.Dashboard).toMatchObject({
      Arguments: { Payload: { records: true } },
      Catch: [{ ErrorEquals: ['States.ALL'], Next: 'Record the run' }],
      End: true,
    });
    expect(States['Another slice?'].Choices).toContainEqual(
      expect.objectContaining({ Condition: expect.stringContaining('failure'), Next: 'Record the failure' }),
    );
    expect(States['Show the failure']).toMatchObject({ Next: 'Run failed', Catch: [{ Next: 'Run failed' }] });
  });

  it('stays under 25,000 history events even if every stage of every slice uses all its retries', () => {
    const { States } = definition();
    let eventsPerSlice = 2;
    for (let state = States.Bronze; state.Type === 'Task'; state = States[state.Next]) {
      eventsPerSlice += 5 + 3 * state.Retry.reduce((sum: number, retry: any) => sum + retry.MaxAttempts, 0);
    }
    expect(eventsPerSlice).toBe(53);
    expect(eventsPerSlice * (MAX_SLICES + 2)).toBeLessThan(25_000);
  });

  it('has each alarm say what to do first, with no link unless it is given one, and lets alarms publish', () => {
    const headings = readFileSync('docs/runbook.md', 'utf8').match(/(?<=^## ).*/gm)!;
    const anchors = headings.map((heading) => heading.toLowerCase().replaceAll(' ', '-'));
    const alarms = stack.all('CloudWatch::Alarm');
    expect(alarms).toHaveLength(2 + config.datasets.length);
    for (const { AlarmDescription, AlarmActions } of alarms) {
      expect(AlarmDescription).toMatch(/First, .* 'npx lakesmith (status|run|run \w+) --stack Lakesmith'/);
      expect(AlarmDescription).not.toMatch(/\.md|#/);
      expect(headings).toContain(/under '(.*)'\.$/.exec(AlarmDescription)?.[1]);
      expect(AlarmActions).toEqual([stack.json.Outputs.AlarmTopicArn.Value]);
    }
    for (const { AlarmDescription } of other.all('CloudWatch::Alarm')) {
      expect(anchors).toContain(AlarmDescription.split(`${RUNBOOK}#`)[1]);
    }
    expect(stack.all('SNS::TopicPolicy')[0].PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({ Effect: 'Allow', Principal: { Service: 'cloudwatch.amazonaws.com' } }),
    );
  });

  it('tells the topic of an execution that timed out, and of a vacuum that failed', () => {
    const topic = stack.json.Outputs.AlarmTopicArn.Value;
    const rule = stack.all('Events::Rule').find(({ Targets }) => Targets[0].Arn === topic);
    expect(rule.EventPattern.detail.status).toEqual(['TIMED_OUT']);
    expect(rule.Targets[0].InputTransformer.InputTemplate).toContain('First, start it again');
    expect(stack.all('Lambda::EventInvokeConfig')).toMatchObject([
      { FunctionName: expect.stringContaining('Vacuum'), DestinationConfig: { OnFailure: { Destination: topic } } },
    ]);
  });

  it.each([
    ['aws', 'console.aws.amazon.com'],
    ['aws-cn', 'console.amazonaws.cn'],
    ['aws-us-gov', 'console.amazonaws-us-gov.com'],
    ['aws-iso', 'console.<AWS::URLSuffix>'],
  ])('links to the console of the partition %s', (partition, host) => {
    const { Conditions, Outputs } = Template.fromStack(stack.stack).toJSON();
    const chosen = (_: string, value: any) => {
      const [condition, then, otherwise] = value?.['Fn::If'] ?? [];
      if (!condition) return value;
      expect(Conditions[condition]['Fn::Equals'][0]).toEqual({ Ref: 'AWS::Partition' });
      return Conditions[condition]['Fn::Equals'][1] === partition ? then : otherwise;
    };
    const outputs = readable(JSON.parse(JSON.stringify(Outputs), chosen));
    for (const name of ['PipelineConsole', 'AthenaConsole', 'Dashboards']) {
      expect(outputs[name].Value.split('/', 3).join('/')).toBe(`https://${host}`);
    }
  });

  it('shares no name with a second stack, and builds the same code twice', () => {
    const names = ({ all }: typeof stack) => [
      ...all('Glue::Database').map(({ DatabaseInput }) => DatabaseInput.Name),
      ...['Athena::WorkGroup', 'Scheduler::ScheduleGroup', 'Scheduler::Schedule'].flatMap(all).map(({ Name }) => Name),
      ...all('StepFunctions::StateMachine').map(({ StateMachineName }) => StateMachineName),
      ...all('CloudWatch::Alarm').map(({ AlarmName }) => AlarmName),
    ];
    expect(names(other)).toEqual(names(stack).map((name) => name.replace('lakesmith', 'team_b')));
    expect(names(other)).toContain('team_b_gold');
    const code = ({ all }: typeof stack) => all('Lambda::Function').map(({ Code }) => Code.S3Key);
    expect(code(other)).toEqual(code(stack));
  });
});

describe('cdk-nag', () => {
  const check = (extend: (stack: LakesmithStack) => void) => {
    const app = newApp();
    const settings = { configFile: configWith(), publicDashboards: true, alarmEmail: 'team@example.com' };
    extend(new LakesmithStack(app, 'Lakesmith', { settings }));
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    app.synth();
  };

  it('passes with every option on', () => expect(() => check(() => {})).not.toThrow());

  it('still judges what a user adds to the stack', async () => {
    const { Bucket } = await import('aws-cdk-lib/aws-s3');
    expect(() => check((stack) => new Bucket(stack, 'Careless'))).toThrow();
  });
});
