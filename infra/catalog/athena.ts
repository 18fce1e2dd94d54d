import { Stack } from 'aws-cdk-lib';
import { CfnNamedQuery, type CfnNamedQueryProps, type CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { ManagedPolicy, type PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { glueDatabase, QUERY_RESULTS } from '../../functions/deployment.ts';
import type { Dataset, SavedQuery } from '../../lake/dataset/dataset.ts';
import type { Settings } from '../settings/settings.ts';
import { acknowledge } from '../support/acknowledge.ts';
import type { Placement } from './placement.ts';
import { allow, arnsOf, READ_CATALOG } from './statements.ts';
import { checked, fitted } from './text.ts';
import { workgroup } from './workgroup.ts';

const ANALYST_RESULTS = `${QUERY_RESULTS}analysts/`;
const OPERATOR_RESULTS = `${QUERY_RESULTS}operators/`;

export interface AthenaProps {
  readonly settings: Settings;
  readonly bucket: IBucket;
  readonly datasets: readonly Dataset[];
  readonly placement: Placement;
}

/** The workgroups, the saved queries, and a policy for analysts. */
export class Athena extends Construct {
  readonly workgroup: CfnWorkGroup;
  /** A workgroup's members can read each other's results, so queries of silver and ops need one of their own. */
  readonly operatorWorkgroup: CfnWorkGroup;
  readonly analystPolicy: ManagedPolicy;

  constructor(scope: Construct, id: string, { settings, bucket, datasets, placement }: AthenaProps) {
    super(scope, id);
    const group = (constructId: string, name: string, description: string, results: string): CfnWorkGroup =>
      workgroup(this, constructId, {
        name,
        description,
        results: bucket.s3UrlForObject(results),
        scanLimitMb: settings.scanLimitMb,
      });
    this.workgroup = group('Workgroup', settings.name, 'Queries of gold', ANALYST_RESULTS);
    this.operatorWorkgroup = group('Operators', `${settings.name}-operators`, 'Queries of any zone', OPERATOR_RESULTS);

    const database = glueDatabase(settings.name, 'gold');
    for (const dataset of settings.savedQueries ? datasets : []) {
      for (const [name, query] of Object.entries(dataset.queries ?? {})) {
        const props = { ...savedQuery(dataset, name, query), database, workGroup: this.workgroup.ref };
        const owner = placement.scopeOf(`Query-${name}`, this);
        if (owner) new CfnNamedQuery(owner, `Query-${name}`, props);
      }
    }

    this.analystPolicy = new ManagedPolicy(this, 'AnalystPolicy', {
      description: 'Lets an analyst query the gold tables in Athena, and nothing else',
      statements: analystStatements(Stack.of(this), bucket, this.workgroup.ref, database),
    });
    acknowledge(this.analystPolicy, 'IAM5', "The wildcards are gold's tables and files, the results, and three lists.");
  }
}

function savedQuery(dataset: Dataset, name: string, query: SavedQuery): Omit<CfnNamedQueryProps, 'database'> {
  const its = (part: string): string => `Dataset ${dataset.name}, saved query "${name}": its ${part}`;
  return {
    name: checked(name, 128, its('name')),
    description: checked(fitted(query.description, 1024), 1024, its('description')),
    queryString: checked(query.sql.trim(), 262_144, its('sql')),
  };
}

function analystStatements(stack: Stack, bucket: IBucket, group: string, database: string): PolicyStatement[] {
  return [
    allow(
      'athena',
      `GetWorkGroup StartQueryExecution StopQueryExecution GetQueryExecution BatchGetQueryExecution ListQueryExecutions
       GetQueryResults GetQueryResultsStream GetQueryRuntimeStatistics ListNamedQueries GetNamedQuery BatchGetNamedQuery`,
      arnsOf(stack, 'athena', `workgroup/${group}`),
    ),
    // The console and the ODBC driver start with these, which cannot be limited to a resource.
    allow('athena', 'ListWorkGroups ListDataCatalogs ListEngineVersions', ['*']),
    allow(
      'athena',
      'GetDataCatalog ListDatabases GetDatabase ListTableMetadata GetTableMetadata',
      arnsOf(stack, 'athena', 'datacatalog/AwsDataCatalog'),
    ),
    allow('glue', READ_CATALOG, arnsOf(stack, 'glue', 'catalog', `database/${database}`, `table/${database}/*`)),
    allow('s3', 'GetBucketLocation ListBucketMultipartUploads', [bucket.bucketArn]),
    allow('s3', 'ListBucket', [bucket.bucketArn], { StringLike: { 's3:prefix': ['gold/*', `${ANALYST_RESULTS}*`] } }),
    allow('s3', 'GetObject', [bucket.arnForObjects('gold/*')]),
    allow('s3', 'GetObject PutObject AbortMultipartUpload ListMultipartUploadParts', [
      bucket.arnForObjects(`${ANALYST_RESULTS}*`),
    ]),
  ];
}
