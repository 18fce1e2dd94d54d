import { Annotations, Duration, Stack } from 'aws-cdk-lib';
import { Alarm, type AlarmProps, ComparisonOperator, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { EventField, Rule, RuleTargetInput } from 'aws-cdk-lib/aws-events';
import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { SnsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import type { IScheduleGroup } from 'aws-cdk-lib/aws-scheduler';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { DEPENDENT_FAILED_METRIC, STALE_DATA_VARIABLES, SUCCESS_METRIC } from '../functions/deployment.ts';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { Advice } from './advice.ts';
import type { Settings } from './settings/settings.ts';

/** CloudWatch looks back a week at most. */
const LONGEST_ALARM_HOURS = 168;

export interface MonitoringProps {
  readonly settings: Settings;
  readonly datasets: readonly Dataset[];
  readonly stateMachine: IStateMachine;
  readonly scheduleGroup: IScheduleGroup;
  readonly vacuum: IFunction;
  /** The last step of a run, which judges the data's freshness. */
  readonly dashboard: LambdaFunction;
}

/** The alarms, and the topic that they go to. */
export class Monitoring extends Construct {
  readonly topic: Topic;
  private readonly settings: Settings;
  private readonly advice: Advice;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    const { settings, stateMachine } = props;
    this.settings = settings;
    this.advice = new Advice(Stack.of(this).stackName, settings.runbookUrl);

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

    this.alarm('run-failed', this.advice.runFailed(), { metric: stateMachine.metricFailed() });
    if (props.datasets.some(({ uses }) => uses.length > 0)) {
      this.alarm('dependent-failed', this.advice.dependentFailed(), { metric: this.sumOf(DEPENDENT_FAILED_METRIC) });
    }
    // Each alarm costs a twentieth of the stack, so the two rarest failures go straight to the topic, which is free.
    this.tellOfTimeOuts(stateMachine);
    props.vacuum.configureAsyncInvoke({ onFailure: new SnsDestination(this.topic) });
    if (props.datasets.some(({ freshness }) => freshness)) this.tellOfStaleData(props.dashboard);
    if (!settings.schedules) return;

    this.alarm('schedule-failed', this.advice.scheduleFailed(), { metric: props.scheduleGroup.metricDropped() });
    for (const dataset of props.datasets) if (dataset.schedule !== false) this.alarmWhenStale(dataset);
  }

  private tellOfTimeOuts({ stateMachineArn }: IStateMachine): void {
    const message = this.advice.timedOut(EventField.fromPath('$.detail.executionArn'));
    new Rule(this, 'TimedOut', {
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { stateMachineArn: [stateMachineArn], status: ['TIMED_OUT'] },
      },
      targets: [new SnsTopic(this.topic, { message: RuleTargetInput.fromText(message) })],
    });
  }

  private tellOfStaleData(dashboard: LambdaFunction): void {
    this.topic.grantPublish(dashboard);
    dashboard.addEnvironment(STALE_DATA_VARIABLES.topic, this.topic.topicArn);
    dashboard.addEnvironment(STALE_DATA_VARIABLES.advice, this.advice.staleData());
  }

  private alarmWhenStale({ name, staleAfterHours }: Dataset): void {
    if (staleAfterHours > LONGEST_ALARM_HOURS) {
      Annotations.of(this).addWarningV2(
        `lakesmith:no-stale-alarm-${name}`,
        `${name} has no stale alarm: its staleAfterHours is ${staleAfterHours}, and CloudWatch allows ${LONGEST_ALARM_HOURS}.`,
      );
      return;
    }
    this.alarm(`${name}-stale`, this.advice.stale(name, staleAfterHours), {
      metric: this.sumOf(SUCCESS_METRIC, { dataset: name }).with({ period: Duration.hours(1) }),
      comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      evaluationPeriods: Math.ceil(staleAfterHours),
      treatMissingData: TreatMissingData.BREACHING,
    });
  }

  private sumOf(
    { namespace, name }: { namespace: string; name: string },
    dimensions: Record<string, string> = {},
  ): Metric {
    const dimensionsMap = { service: this.settings.name, ...dimensions };
    return new Metric({ namespace, metricName: name, dimensionsMap, statistic: 'Sum' });
  }

  /** Unless `props` says otherwise, it fires on a single occurrence. */
  private alarm(id: string, alarmDescription: string, props: Pick<AlarmProps, 'metric'> & Partial<AlarmProps>): void {
    new Alarm(this, id, {
      alarmName: `${this.settings.name}-${id}`,
      alarmDescription,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...props,
    }).addAlarmAction(new SnsAction(this.topic));
  }
}
