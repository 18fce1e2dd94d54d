import { Duration } from 'aws-cdk-lib';
import type { IFunction, Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import {
  ATHENA_WORK,
  GOLD_VARIABLES,
  MB_PER_CORE,
  pipelineName,
  STARTED_QUERIES,
  WORK,
} from '../functions/deployment.ts';
import { CACHE } from '../lake/store/cache.ts';
import { UNFINISHED } from '../lake/store/folder.ts';
import { usesAthena } from './catalog/models.ts';
import { type FunctionContext, LakeFunction, type LakeFunctionProps } from './lake-function.ts';
import { grantSource } from './source-access.ts';
import { DASHBOARDS } from './storage.ts';

const TABLES = ['silver/*', 'gold/*', 'ops/*'];

/** The functions that run after the deploy, and what each may touch. */
export class Functions extends Construct {
  readonly bronze: IFunction;
  readonly silver: IFunction;
  readonly upkeep: IFunction;
  readonly gold: IFunction;
  readonly dashboard: Lambda;
  readonly record: IFunction;
  readonly vacuum: IFunction;

  constructor(scope: Construct, id: string, context: FunctionContext) {
    super(scope, id);
    const { code, settings } = context;
    // By name, since the pipeline refers to these functions.
    const pipeline = StateMachine.fromStateMachineName(this, 'Pipeline', pipelineName(settings.name));
    const define = (name: string, props: Omit<LakeFunctionProps, keyof FunctionContext>): Lambda =>
      new LakeFunction(this, name, { ...context, ...props }).lambda;

    // For the stages that mostly wait for requests, since waiting is billed by memory.
    const whileWaiting = settings.memoryMb ?? MB_PER_CORE;
    const withAthena = settings.catalog && code.config.datasets.some(usesAthena);
    const athena: Record<string, string> = withAthena ? { [GOLD_VARIABLES.athena]: settings.name } : {};

    this.bronze = define('Bronze', {
      handler: 'bronze',
      memoryMb: whileWaiting,
      description: "Lands a source's responses, as received",
      access: {
        // It reads gold's logs to refuse a changed schema before it fetches anything.
        read: ['bronze/*', 'silver/*', 'gold/*/_delta_log/*', 'ops/*'],
        create: ['bronze/*/files/*', 'bronze/*/journal/*', 'bronze/*/batches/*', 'ops/runs/*'],
      },
    });
    this.silver = define('Silver', {
      handler: 'silver',
      description: 'Cleans, checks and merges the landed batches',
      access: { read: ['bronze/*', 'silver/*', 'ops/*'], create: ['bronze/*/verdicts/*', 'silver/*', 'ops/*'] },
    });
    this.upkeep = define('Upkeep', {
      handler: 'upkeep',
      description: 'Rebuilds or restores silver, when asked',
      access: {
        read: ['bronze/*', 'silver/*', 'gold/*/_delta_log/*', 'ops/*'],
        create: [
          ...['journal', 'batches', 'verdicts', 'skipped', 'admitted'].map((folder) => `bronze/*/${folder}/*`),
          'silver/*',
          'ops/*',
        ],
      },
    });
    this.gold = define('Gold', {
      handler: 'gold',
      description: 'Computes, checks and publishes the analysis tables',
      // It records the runs of the datasets that use this one.
      access: {
        read: [...TABLES, `${WORK}*`],
        create: ['gold/*', 'ops/checks/*', 'ops/runs/*', `${WORK}*`],
        // Athena writes in this role's name, and not on condition that the key is free.
        replace: withAthena ? [`${ATHENA_WORK}*`] : [],
      },
      variables: {
        ...athena,
        [GOLD_VARIABLES.code]: code.hash,
        // The rest is for what the model writes, and what DuckDB spills.
        [GOLD_VARIABLES.shareMb]: String(Math.floor(settings.temporaryStorageMb / 4)),
        [GOLD_VARIABLES.pipeline]: pipeline.stateMachineArn,
      },
    });
    this.dashboard = define('Dashboard', {
      handler: 'dashboard',
      memoryMb: whileWaiting,
      description: 'Records a run that succeeded, and draws the dashboards',
      access: { read: TABLES, create: ['ops/runs/*'], replace: [`${DASHBOARDS}*`, `${CACHE}*`] },
    });
    this.record = define('Record', {
      handler: 'record',
      description: 'Writes how a run ended to ops.runs',
      access: {
        read: ['ops/runs/*', 'bronze/*/verdicts/*', ...(withAthena ? [`${STARTED_QUERIES}*`] : [])],
        create: ['ops/runs/*'],
      },
      variables: athena,
      memoryMb: 1024,
      timeout: Duration.minutes(3),
    });
    this.vacuum = define('Vacuum', {
      handler: 'vacuum',
      description: 'Removes the data files that no retained version needs',
      access: {
        read: TABLES,
        // A lake that was copied from a folder may have brought half-written files with it.
        delete: [...TABLES.flatMap((table) => [`${table}.parquet`, `${table}.keys`]), `${UNFINISHED}*`],
      },
      memoryMb: 1024,
    });

    // A dataset that uses another gets an execution of its own, if its gold is too much for one function.
    if (code.config.datasets.some(({ uses }) => uses.length > 0)) pipeline.grantStartExecution(this.gold);
    // Only bronze talks to a source.
    for (const dataset of code.config.datasets) grantSource(this.bronze, dataset);
  }
}
