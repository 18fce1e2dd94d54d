import { Duration } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import { Construct } from 'constructs';
import { MAX_RETRIES, pipelineName } from '../functions/deployment.ts';
import type { Dataset } from '../lake/dataset/dataset.ts';
import type { Functions } from './functions.ts';
import { invoke } from './invoke.ts';
import { acknowledge } from './support/acknowledge.ts';

const EXECUTION = {
  id: '{% $states.context.Execution.Id %}',
  startedAt: '{% $states.context.Execution.StartTime %}',
  input: '{% $states.context.Execution.Input %}',
};

/** Input with a stray key counts too, so that Bronze explains it once instead of once for each dataset. */
const NAMES_A_DATASET = `{% $type($states.input) != 'object' or $count($filter($keys($states.input), function($key) { $not($key in ['from', 'to', 'scheduledAt']) })) > 0 %}`;

const ASKS_FOR_UPKEEP = `{% $type($states.input) = 'object' and ($exists($states.input.rebuild) or $exists($states.input.restore)) %}`;

/** The data is published by then, so a dashboard that cannot be drawn only adds a warning. */
const WITH_DASHBOARD_WARNING = `{% $merge([$states.input, {'warnings': $append($states.input.warnings, 'The dashboards were not updated: ' & $states.errorOutput.Error)}]) %}`;

/** A source that could fetch only a part fails the run, once that part is published. */
const WITH_SOURCE_ERROR = {
  run: '{% $states.input %}',
  error: { Error: 'SourceError', Cause: '{% $states.input.failure %}' },
};

/** The dataset, the time and a random number. LocalStack's `$uuid()` is a constant, and a name can be used only once. */
const EXECUTION_NAME = `{% $substring($states.input, 0, 40) & '-' & $millis() & '-' & $floor($random() * 1000000) %}`;

export interface PipelineProps {
  readonly name: string;
  readonly datasets: readonly Dataset[];
  readonly functions: Functions;
  /** The state machine for gold that is too much for one function. */
  readonly spread: sfn.IStateMachine;
}

/** The state machine. Each stage takes the run so far as its input, and gives it back updated. */
export class Pipeline extends Construct {
  readonly stateMachine: sfn.StateMachine;

  constructor(scope: Construct, id: string, { name, datasets, functions, spread }: PipelineProps) {
    super(scope, id);
    const stateMachineName = pipelineName(name);

    const bronze = this.invoke('Bronze', functions.bronze);
    const silver = this.invoke('Silver', functions.silver);
    const upkeep = this.invoke('Rebuild or restore', functions.upkeep);
    const gold = this.invoke('Gold', functions.gold);
    const spreadGold = StepFunctionsStartExecution.jsonata(this, 'Spread gold', {
      stateMachine: spread,
      integrationPattern: sfn.IntegrationPattern.RUN_JOB,
      input: sfn.TaskInput.fromObject({ run: '{% $states.input %}' }),
      outputs: '{% $states.result.Output.run %}',
    });
    const dashboard = this.invoke('Dashboard', functions.dashboard, { run: '{% $states.input %}', records: true });
    const finish = this.invoke('Record the run', functions.record);
    const recordFailure = this.invoke('Record the failure', functions.record, {
      run: '{% $states.input.run %}',
      error: '{% $states.input.error %}',
    });
    const another = sfn.Choice.jsonata(this, 'Another slice?');
    const showFailure = this.invoke('Show the failure', functions.dashboard);
    const fail = sfn.Fail.jsonata(this, 'Run failed', {
      error: '{% $states.input.error %}',
      cause: '{% $states.input.failure %}',
    });

    bronze.next(silver).next(gold).next(another);
    another
      .when(sfn.Condition.jsonata('{% $states.input.more %}'), bronze)
      .when(sfn.Condition.jsonata('{% $exists($states.input.spread) %}'), spreadGold.next(another))
      .when(sfn.Condition.jsonata('{% $exists($states.input.failure) %}'), recordFailure, {
        outputs: WITH_SOURCE_ERROR,
      })
      // Each step is billed, so one both records a success and draws it. If it breaks, the record is made sure of.
      .otherwise(dashboard.addCatch(finish, { outputs: WITH_DASHBOARD_WARNING }));
    upkeep.next(
      sfn.Choice.jsonata(this, 'Is silver ready?')
        .when(sfn.Condition.jsonata('{% $states.input.more %}'), upkeep)
        .otherwise(gold),
    );
    const withError = { run: '{% $states.input %}', error: '{% $states.errorOutput %}' };
    for (const stage of [bronze, silver, upkeep, gold, spreadGold])
      stage.addCatch(recordFailure, { outputs: withError });
    recordFailure.next(showFailure);
    showFailure.addCatch(fail, { outputs: '{% $states.input %}' }).next(fail);

    const start = sfn.Choice.jsonata(this, 'One dataset?')
      .when(sfn.Condition.jsonata(ASKS_FOR_UPKEEP), upkeep, { outputs: { planned: false } })
      .when(sfn.Condition.jsonata(NAMES_A_DATASET), bronze, { outputs: { planned: false } })
      .otherwise(this.startEach(datasets, stateMachineName));

    this.stateMachine = new sfn.StateMachine(this, 'StateMachine', {
      stateMachineName,
      comment: 'Input: {"dataset": "…", "from": "YYYY-MM-DD", "to": "YYYY-MM-DD"}. Every key is optional.',
      queryLanguage: sfn.QueryLanguage.JSONATA,
      definitionBody: sfn.DefinitionBody.fromChainable(start),
      timeout: Duration.days(3),
    });
    acknowledge(this.stateMachine, 'SF1', 'A standard execution keeps its whole history for 90 days.');
    acknowledge(this.stateMachine, 'SF2', "The stages run one after another, and the history gives each one's time.");
    acknowledge(
      this.stateMachine.role,
      'IAM5',
      "It may invoke any version of its own stages, and follow gold's executions.",
    );

    new Rule(this, 'Interrupted', {
      description: 'Records a run whose execution ended before it could record itself',
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { stateMachineArn: [this.stateMachine.stateMachineArn], status: ['TIMED_OUT', 'ABORTED', 'FAILED'] },
      },
      targets: [new LambdaFunction(functions.record)],
    });
  }

  private invoke(
    name: string,
    lambdaFunction: IFunction,
    event: object = { run: '{% $states.input %}' },
  ): sfn.TaskStateBase {
    return invoke(this, name, lambdaFunction, { execution: EXECUTION, ...event });
  }

  /** Each dataset gets an execution of its own, so that it succeeds or fails alone. */
  private startEach(datasets: readonly Dataset[], stateMachineName: string): sfn.Map {
    const names = (chosen: readonly Dataset[]): string => JSON.stringify(chosen.map(({ name }) => name));
    const backfilling = datasets.filter(({ source }) => source.backfills);
    const start = StepFunctionsStartExecution.jsonata(this, 'Start its execution', {
      // By name, since a resource cannot refer to itself.
      stateMachine: sfn.StateMachine.fromStateMachineName(this, 'Self', stateMachineName),
      name: EXECUTION_NAME,
      input: sfn.TaskInput.fromText(`{% $merge([$states.context.Execution.Input, {'dataset': $states.input}]) %}`),
      outputs: { dataset: '{% $states.input %}', execution: '{% $states.result.ExecutionArn %}' },
    }).addRetry({ maxAttempts: MAX_RETRIES, jitterStrategy: sfn.JitterType.FULL });
    return sfn.Map.jsonata(this, 'For each dataset', {
      items: sfn.ProvideItems.jsonata(
        `{% $exists($states.input.from) ? ${names(backfilling.length > 0 ? backfilling : datasets)} : ${names(datasets)} %}`,
      ),
    }).itemProcessor(start);
  }
}
