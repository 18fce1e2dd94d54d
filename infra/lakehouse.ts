import { Annotations, CfnOutput, Stack } from 'aws-cdk-lib';
import type { IManagedPolicy } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { definitionsOf, OUTPUTS } from '../functions/deployment.ts';
import { Athena } from './catalog/athena.ts';
import { Catalog } from './catalog/glue.ts';
import { AthenaModels, usesAthena } from './catalog/models.ts';
import { Placement } from './catalog/placement.ts';
import { LambdaCode } from './code/lambda-code.ts';
import { ConsoleLinks } from './console.ts';
import { Functions } from './functions.ts';
import { checkLimits } from './limits.ts';
import { Monitoring } from './monitoring.ts';
import { Pipeline } from './pipeline.ts';
import { Schedules } from './schedules.ts';
import type { LakehouseProps } from './settings/props.ts';
import { checkSettings } from './settings/settings.ts';
import { Site } from './site.ts';
import { Spread } from './spread.ts';
import { DASHBOARDS, Storage } from './storage.ts';
import { Tables } from './tables.ts';

/**
 * A lake, its scheduled pipeline, its catalog and its alarms, for the datasets in `lakesmith.config.ts`.
 * A stack holds one, because `lakesmith --stack` finds it by the stack's outputs.
 */
export class Lakehouse extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  readonly alarmTopic: ITopic;
  /** Lets whoever holds it query gold, and nothing else. There is none without the catalog. */
  readonly analystPolicy: IManagedPolicy | undefined;

  constructor(scope: Construct, id: string, props: LakehouseProps = {}) {
    super(scope, id);
    const { stackName } = Stack.of(this);
    const settings = checkSettings(props, stackName);
    const { name } = settings;
    const code = new LambdaCode(this, 'Code', settings);
    const { datasets } = code.config;

    // These ids are a contract: a new one replaces the resources under it.
    const { bucket, ownerSettings } = new Storage(this, 'Storage', settings.existingBucket);
    const tables = new Tables(this, 'Tables', { bucket, code, settings });
    const functions = new Functions(this, 'Functions', { bucket, code, settings });
    // A schema that the lake refuses then stops the deploy before the pipeline or Glue has changed.
    functions.node.addDependency(tables);
    const { vacuum, dashboard } = functions;
    const spread = new Spread(this, 'Spread', { settings, gold: functions.gold }).stateMachine;
    const { stateMachine } = new Pipeline(this, 'Pipeline', { name, datasets, functions, spread });
    const { group } = new Schedules(this, 'Schedules', { settings, datasets, stateMachine, vacuum });
    const { topic } = new Monitoring(this, 'Monitoring', {
      settings,
      datasets,
      stateMachine,
      vacuum,
      dashboard,
      scheduleGroup: group,
    });
    const site = settings.publicDashboards ? new Site(this, 'Site', { name, bucket }) : undefined;
    const placement = new Placement(this, 'NestedCatalog', settings.nestedCatalog);
    const listed = { bucket, datasets, placement };
    const athena = settings.catalog ? new Athena(this, 'Athena', { settings, ...listed }) : undefined;
    if (settings.catalog) new Catalog(this, 'Catalog', { name, ...listed }).node.addDependency(tables);
    if (datasets.some(usesAthena)) {
      if (settings.catalog)
        new AthenaModels(this, 'Models', { settings, functions, ...listed }).node.addDependency(tables);
      else
        Annotations.of(this).addWarningV2(
          'lakesmith:athena',
          "With no catalog, models with engine: 'athena' run in DuckDB.",
        );
    }
    placement.node.addDependency(tables);
    checkLimits(this, settings);

    this.bucket = bucket;
    this.stateMachine = stateMachine;
    this.alarmTopic = topic;
    this.analystPolicy = athena?.analystPolicy;

    const links = new ConsoleLinks(this, 'Console');
    const outputs = {
      [OUTPUTS.name]: name,
      [OUTPUTS.lake]: bucket.s3UrlForObject(),
      [OUTPUTS.stateMachine]: stateMachine.stateMachineArn,
      [OUTPUTS.workgroup]: athena?.operatorWorkgroup.ref,
      [OUTPUTS.definitions]: definitionsOf(datasets),
      FirstRun: `npx lakesmith run --stack ${stackName}`,
      PipelineConsole: links.to('states/home', `#/statemachines/view/${stateMachine.stateMachineArn}`),
      AthenaConsole: athena && links.to('athena/home', `#/workgroups/details/${name}`),
      Dashboards: site?.url ?? links.to(`s3/buckets/${bucket.bucketName}`, `&prefix=${DASHBOARDS}`),
      AlarmTopicArn: topic.topicArn,
      AnalystPolicyArn: athena?.analystPolicy.managedPolicyArn,
      BucketOwnerMustSet: ownerSettings,
      BucketOwnerMustAllow: site?.ownerStatement,
    };
    for (const [key, value] of Object.entries(outputs)) {
      if (value) new CfnOutput(this, key, { value }).overrideLogicalId(key);
    }
  }
}
