import { createHash } from 'node:crypto';
import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import {
  ContextAttribute,
  Schedule,
  ScheduleExpression,
  ScheduleGroup,
  ScheduleTargetInput,
} from 'aws-cdk-lib/aws-scheduler';
import { LambdaInvoke, StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { UsageError } from '../lake/support/errors.ts';
import { acknowledge } from './acknowledge.ts';
import type { Settings } from './settings/settings.ts';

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
        scheduleName: `run-${name}`.slice(0, 64),
        description: `Fetches what is new in ${name}`,
        schedule: expressionOf(name, schedule),
        target: new StepFunctionsStartExecution(stateMachine, { ...delivery, input }),
      });
    }

    if (settings.vacuumSchedule === false) return;
    new Schedule(this, 'Vacuum', {
      ...shared,
      scheduleName: 'vacuum',
      description: 'Removes the data files that no retained version needs',
      schedule: expressionOf('the vacuum', settings.vacuumSchedule),
      target: new LambdaInvoke(vacuum, {
        ...delivery,
        input: ScheduleTargetInput.fromObject({ retainHours: settings.vacuumRetainDays * 24 }),
      }),
    });
  }
}

export function expressionOf(owner: string, schedule: string): ScheduleExpression {
  // A minute that follows from the name keeps datasets apart, and off the top of the hour when sources are busiest.
  const minute = 5 + (createHash('sha256').update(owner).digest().readUInt16BE() % 50);
  if (schedule === 'hourly') return ScheduleExpression.expression(`cron(${minute} * * * ? *)`);
  if (schedule === 'daily') return ScheduleExpression.expression(`cron(${minute} 5 * * ? *)`);
  if (/^rate\([1-9]\d* (minute|hour|day)s?\)$/.test(schedule) || isCron(schedule)) {
    return ScheduleExpression.expression(schedule);
  }
  throw new UsageError(
    `The schedule of ${owner} is "${schedule}". It must be 'hourly', 'daily', false, a rate such as rate(6 hours), or ` +
      'six cron fields with ? as either the day of the month or the day of the week, such as cron(0 6 ? * MON *).',
  );
}

function isCron(schedule: string): boolean {
  const fields = /^cron\((.*)\)$/.exec(schedule)?.[1]?.split(' ') ?? [];
  const [minutes = '', hours = '', dayOfMonth, , dayOfWeek] = fields;
  const below = (field: string, limit: number): boolean =>
    /^[\d*,/-]+$/.test(field) && field.split(/\D+/).every((value) => Number(value) < limit);
  return fields.length === 6 && below(minutes, 60) && below(hours, 24) && (dayOfMonth === '?') !== (dayOfWeek === '?');
}
