import { Duration, RemovalPolicy, Size } from 'aws-cdk-lib';
import { Effect, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import type { Handlers } from '../functions/handlers/index.ts';
import { CACHE } from '../lake/store/cache.ts';
import type { LambdaCode } from './code/lambda-code.ts';
import { environmentOf } from './settings/environment.ts';
import type { Settings } from './settings/settings.ts';
import { acknowledge } from './support/acknowledge.ts';

/** What every function of one lakehouse shares. */
export interface FunctionContext {
  readonly bucket: IBucket;
  readonly code: LambdaCode;
  readonly settings: Settings;
}

/** Patterns of keys in the lake's bucket. */
export interface LakeAccess {
  readonly read: readonly string[];
  /** New objects only, except for a Delta log's `_last_checkpoint`. */
  readonly create?: readonly string[];
  readonly replace?: readonly string[];
  readonly delete?: readonly string[];
}

export interface LakeFunctionProps extends FunctionContext {
  readonly handler: keyof Handlers;
  readonly description: string;
  readonly access: LakeAccess;
  /** @default only those that every function has */
  readonly variables?: Readonly<Record<string, string>>;
  /** @default the `memoryMb` setting */
  readonly memoryMb?: number;
  /** @default 15 minutes, the most that Lambda allows */
  readonly timeout?: Duration;
}

/** A Lambda with a log group and a role of its own, which reaches only the given parts of the lake. */
export class LakeFunction extends Construct {
  readonly lambda: LambdaFunction;
  readonly logGroup: LogGroup;

  constructor(scope: Construct, id: string, props: LakeFunctionProps) {
    super(scope, id);
    const { bucket, code, settings } = props;
    this.logGroup = new LogGroup(this, 'Logs', {
      retention: settings.logRetentionDays,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    this.logGroup.grantWrite(role);
    for (const statement of lakeStatements(bucket, props.access)) role.addToPolicy(statement);
    acknowledge(role, 'IAM5', 'The wildcards are the key prefixes that this function is limited to.');

    this.lambda = new LambdaFunction(this, 'Function', {
      description: props.description,
      runtime: code.runtime,
      architecture: code.architecture,
      code: code.code,
      layers: code.layers,
      handler: `index.${props.handler}`,
      memorySize: props.memoryMb ?? settings.memoryMb ?? 2048,
      ephemeralStorageSize: Size.mebibytes(settings.temporaryStorageMb),
      timeout: props.timeout ?? Duration.minutes(15),
      role,
      logGroup: this.logGroup,
      environment: environmentOf(settings, code.config.datasets, bucket, props.variables),
    });
    acknowledge(this.lambda, 'L1', 'The runtime is pinned to the one that the handlers and DuckDB are tested on.');
  }
}

function lakeStatements(bucket: IBucket, access: LakeAccess): PolicyStatement[] {
  const { read, create = [], replace = [], delete: remove = [] } = access;
  const objects = (patterns: readonly string[]): string[] => patterns.map((key) => bucket.arnForObjects(key));
  const allow = (actions: string[], patterns: readonly string[]): PolicyStatement[] =>
    patterns.length > 0 ? [new PolicyStatement({ actions, resources: objects(patterns) })] : [];
  return [
    // Without this on the whole bucket, S3 may answer 403 for a key that is merely absent.
    new PolicyStatement({ actions: ['s3:ListBucket'], resources: [bucket.bucketArn] }),
    ...allow(['s3:GetObject'], ['lakesmith.json', `${CACHE}*`, ...read]),
    ...allow(['s3:PutObject', 's3:AbortMultipartUpload'], [...create, ...replace]),
    ...allow(['s3:DeleteObject'], remove),
    new PolicyStatement({
      sid: 'NeverOverwrite',
      effect: Effect.DENY,
      actions: ['s3:PutObject'],
      notResources: objects([...['silver', 'gold', 'ops'].map((zone) => `${zone}/*/_last_checkpoint`), ...replace]),
      // The second key exempts the parts of an upload, which cannot carry the header. Its completion must.
      conditions: { Null: { 's3:if-none-match': 'true' }, Bool: { 's3:ObjectCreationOperation': 'true' } },
    }),
  ];
}
