import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { ContextAttribute, Schedule, ScheduleGroup, ScheduleTargetInput } from 'aws-cdk-lib/aws-scheduler';
import { LambdaInvoke, StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { sha256 } from '../lake/support/hash.ts';
import { expressionOf } from './schedule-expression.ts';
import type { Settings } from './settings/settings.ts';
import { acknowledge } from './support/acknowledge.ts';

const MAX_NAME = 64;

export interface SchedulesProps {
  readonly settings: Settings;
  readonly datasets: readonly Dataset[];
  readonly stateMachine: IStateMachine;
  readonly vacuum: IFunction;
}

/** A schedule for each dataset that wants one, and one for the vacuum. */
export class Schedules extends Construct {
  readonly group: ScheduleGroup;

  constructor(scope: Construct, id: string, { settings, datasets, stateMachine, vacuum }: SchedulesProps) {
    super(scope, id);
    // Scheduler's metrics are by group, so a group of its own keeps other schedules out of the alarm.
    this.group = new ScheduleGroup(this, 'Group', {
      scheduleGroupName: settings.name,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    const role = new Role(this, 'Role', {
      assumedBy: new ServicePrincipal('scheduler.amazonaws.com', {
        conditions: { StringEquals: { 'aws:SourceArn': this.group.scheduleGroupArn } },
      }),
    });
    acknowledge(role, 'IAM5', 'It may invoke any version of the vacuum function.');
    // Past half an hour the next run is a better bet, and the alarm should not wait a day.
    const delivery = { role, maxEventAge: Duration.minutes(30), retryAttempts: 10 };
    const shared = { scheduleGroup: this.group, enabled: settings.schedules };

    for (const { name, schedule } of datasets) {
      if (schedule === false) continue;
      const input = ScheduleTargetInput.fromObject({ dataset: name, scheduledAt: ContextAttribute.scheduledTime });
      new Schedule(this, `Run-${name}`, {
        ...shared,
        scheduleName: scheduleName(settings.name, `run-${name}`),
        description: `Fetches what is new in ${name}`,
        schedule: expressionOf(name, schedule),
        target: new StepFunctionsStartExecution(stateMachine, { ...delivery, input }),
      });
    }

    if (settings.vacuumSchedule === false) return;
    new Schedule(this, 'Vacuum', {
      ...shared,
      scheduleName: scheduleName(settings.name, 'vacuum'),
      description: 'Removes the data files that no retained version needs',
      schedule: expressionOf('the vacuum', settings.vacuumSchedule),
      target: new LambdaInvoke(vacuum, {
        ...delivery,
        input: ScheduleTargetInput.fromObject({ retainHours: settings.vacuumRetainDays * 24 }),
      }),
    });
  }
}

/**
 * CloudFormation knows a schedule by its name alone, whatever its group. So the lake's name is a part of it, which keeps
 * two stacks apart, and makes a change of `name` replace the schedule along with its group.
 */
function scheduleName(lake: string, job: string): string {
  const name = `${lake}-${job}`;
  return name.length <= MAX_NAME ? name : `${name.slice(0, MAX_NAME - 9)}-${sha256(name).slice(0, 8)}`;
}
