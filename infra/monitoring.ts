import { Annotations, Duration, Stack } from 'aws-cdk-lib';
import { Alarm, type AlarmProps, ComparisonOperator, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { EventField, Rule, RuleTargetInput } from 'aws-cdk-lib/aws-events';
import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { SnsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import type { IScheduleGroup } from 'aws-cdk-lib/aws-scheduler';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { SUCCESS_METRIC } from '../functions/deployment.ts';
import type { Dataset } from '../lake/dataset/dataset.ts';
import type { Settings } from './settings/settings.ts';

/** CloudWatch looks back a week at most. */
const LONGEST_ALARM_HOURS = 168;

/** What a message says. Whoever is woken by it may have nothing else to hand. */
interface Advice {
  readonly meaning: string;
  readonly first: string;
  /** The heading in the runbook. */
  readonly entry: string;
}

export interface MonitoringProps {
  readonly settings: Settings;
  readonly datasets: readonly Dataset[];
  readonly stateMachine: IStateMachine;
  readonly scheduleGroup: IScheduleGroup;
  readonly vacuum: IFunction;
}

/** The alarms, and the topic that they go to. */
export class Monitoring extends Construct {
  readonly topic: Topic;
  private readonly settings: Settings;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    const { settings, stateMachine } = props;
    this.settings = settings;

    // Not encrypted: CloudWatch cannot publish under the AWS-managed key, and an alarm holds no data.
    this.topic = new Topic(this, 'Alarms', { displayName: `${settings.name} alarms`, enforceSSL: true });
    // Requiring TLS replaces the topic's default policy, which is what would have let alarms in.
    this.topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    if (settings.alarmEmail) this.topic.addSubscription(new EmailSubscription(settings.alarmEmail));

    const failed = {
      meaning: 'A run failed. No table is left half-written.',
      first: `read the cause with ${this.command('status')}, or in the Step Functions console. Running again is safe.`,
      entry: 'A run failed',
    };
    this.alarm('run-failed', failed, { metric: stateMachine.metricFailed() });
    // Each alarm costs a twentieth of the stack, so the two rarest failures go straight to the topic, which is free.
    this.tellOfTimeOuts(stateMachine);
    props.vacuum.configureAsyncInvoke({ onFailure: new SnsDestination(this.topic) });
    if (!settings.schedules) return;

    const dropped = {
      meaning: 'A schedule gave up trying to start its run.',
      first: `catch up with ${this.command('run')}. Then look in CloudTrail for a StartExecution that was refused.`,
      entry: 'A schedule could not start a run',
    };
    this.alarm('schedule-failed', dropped, { metric: props.scheduleGroup.metricDropped() });
    for (const dataset of props.datasets) if (dataset.schedule !== false) this.alarmWhenStale(dataset);
  }

  private tellOfTimeOuts({ stateMachineArn }: IStateMachine): void {
    const execution = EventField.fromPath('$.detail.executionArn');
    const message = this.describe({
      meaning: `${execution} timed out. What it had published stays.`,
      first: 'start it again with the same input, and it resumes where it stopped.',
      entry: 'A run failed',
    });
    new Rule(this, 'TimedOut', {
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { stateMachineArn: [stateMachineArn], status: ['TIMED_OUT'] },
      },
      targets: [new SnsTopic(this.topic, { message: RuleTargetInput.fromText(message) })],
    });
  }

  private alarmWhenStale({ name, staleAfterHours }: Dataset): void {
    if (staleAfterHours > LONGEST_ALARM_HOURS) {
      Annotations.of(this).addWarningV2(
        `lakesmith:no-stale-alarm-${name}`,
        `${name} has no stale alarm: its staleAfterHours is ${staleAfterHours}, and CloudWatch allows ${LONGEST_ALARM_HOURS}.`,
      );
      return;
    }
    const stale = {
      meaning: `No run of ${name} has succeeded for ${staleAfterHours} hours, or it has yet to run.`,
      first: `start one with ${this.command(`run ${name}`)}, which clears this alarm or says why it cannot.`,
      entry: 'A dataset is stale',
    };
    this.alarm(`${name}-stale`, stale, {
      metric: new Metric({
        namespace: SUCCESS_METRIC.namespace,
        metricName: SUCCESS_METRIC.name,
        dimensionsMap: { service: this.settings.name, dataset: name },
        statistic: 'Sum',
        period: Duration.hours(1),
      }),
      comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      evaluationPeriods: Math.ceil(staleAfterHours),
      treatMissingData: TreatMissingData.BREACHING,
    });
  }

  /** Unless `props` says otherwise, it fires on a single occurrence. */
  private alarm(id: string, advice: Advice, props: Pick<AlarmProps, 'metric'> & Partial<AlarmProps>): void {
    new Alarm(this, id, {
      alarmName: `${this.settings.name}-${id}`,
      alarmDescription: this.describe(advice),
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...props,
    }).addAlarmAction(new SnsAction(this.topic));
  }

  private describe({ meaning, first, entry }: Advice): string {
    const { runbookUrl } = this.settings;
    const more = runbookUrl
      ? `Runbook: ${runbookUrl}#${entry.toLowerCase().replaceAll(' ', '-')}`
      : `The runbook in the lakesmith package has more, under '${entry}'.`;
    return `${meaning} First, ${first} ${more}`;
  }

  private command(words: string): string {
    return `'npx lakesmith ${words} --stack ${Stack.of(this).stackName}'`;
  }
}
