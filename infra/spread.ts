import { Duration } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { invoke } from './invoke.ts';
import type { Settings } from './settings/settings.ts';
import { acknowledge } from './support/acknowledge.ts';

export interface SpreadProps {
  readonly settings: Settings;
  readonly gold: IFunction;
}

/**
 * The state machine for gold that is too much for one function. It plans, and does what the plan waits for, until the
 * plan has committed. It is apart from the pipeline, whose history a long backfill nearly fills.
 */
export class Spread extends Construct {
  readonly stateMachine: sfn.StateMachine;

  constructor(scope: Construct, id: string, { settings, gold }: SpreadProps) {
    super(scope, id);
    const plan = invoke(this, 'Plan', gold, { plan: '{% $states.input %}' });
    const workers = sfn.Map.jsonata(this, 'For each task', {
      items: sfn.ProvideItems.jsonata('{% $states.input.tasks %}'),
      maxConcurrency: settings.workers,
      outputs: '{% $states.input %}',
    }).itemProcessor(invoke(this, 'Work', gold, { task: '{% $states.input %}' }));

    const next = sfn.Choice.jsonata(this, 'What next?')
      .when(sfn.Condition.jsonata('{% $exists($states.input.tasks) %}'), workers.next(plan))
      .otherwise(sfn.Succeed.jsonata(this, 'Committed'));

    this.stateMachine = new sfn.StateMachine(this, 'StateMachine', {
      stateMachineName: `${settings.name}-gold`,
      comment: 'The pipeline starts this, for gold that is too much for one function.',
      queryLanguage: sfn.QueryLanguage.JSONATA,
      definitionBody: sfn.DefinitionBody.fromChainable(plan.next(next)),
      timeout: Duration.days(1),
    });
    acknowledge(this.stateMachine, 'SF1', 'A standard execution keeps its whole history for 90 days.');
    acknowledge(this.stateMachine, 'SF2', "The history gives each task's time.");
    acknowledge(this.stateMachine.role, 'IAM5', 'It may invoke any version of the gold function.');
  }
}
