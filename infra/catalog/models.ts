import { Stack } from 'aws-cdk-lib';
import { CfnDatabase, CfnTable } from 'aws-cdk-lib/aws-glue';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import {
  ATHENA_WORK,
  glueDatabase,
  glueType,
  modelsWorkgroup,
  STAGING,
  stagingTable,
} from '../../functions/deployment.ts';
import type { Dataset, GoldModel } from '../../lake/dataset/dataset.ts';
import type { Settings } from '../settings/settings.ts';
import type { Placement } from './placement.ts';
import { allow, arnsOf, READ_CATALOG } from './statements.ts';
import { workgroup } from './workgroup.ts';

export interface AthenaModelsProps {
  readonly settings: Settings;
  readonly bucket: IBucket;
  readonly datasets: readonly Dataset[];
  readonly placement: Placement;
  /** The function that runs the models, and the one that stops a failed run's queries. */
  readonly functions: { readonly gold: IFunction; readonly record: IFunction };
}

export function usesAthena({ gold }: Dataset): boolean {
  return gold.some(({ engine }) => engine === 'athena');
}

/** What models with `engine: 'athena'` need: a workgroup of their own, and tables that show gold before its commit. */
export class AthenaModels extends Construct {
  constructor(scope: Construct, id: string, { settings, bucket, datasets, placement, functions }: AthenaModelsProps) {
    super(scope, id);
    const stack = Stack.of(this);
    const { name } = settings;
    workgroup(this, 'Workgroup', {
      name: modelsWorkgroup(name),
      description: "The pipeline's own queries",
      results: bucket.s3UrlForObject(`${ATHENA_WORK}results/`),
      scanLimitMb: settings.modelScanLimitMb,
    });

    const catalogId = stack.account;
    const database = new CfnDatabase(this, 'Staging', {
      catalogId,
      databaseInput: {
        name: glueDatabase(name, 'staging'),
        description: 'Gold that is being checked. Not for queries',
      },
    });
    for (const model of datasets.filter(usesAthena).flatMap(({ gold }) => gold)) {
      const tableId = `staging-${model.name}`;
      const owner = placement.scopeOf(tableId, this);
      const tableInput = draftTable(model, bucket.s3UrlForObject(STAGING.manifests));
      if (owner) new CfnTable(owner, tableId, { catalogId, databaseName: database.ref, tableInput });
    }

    const group = arnsOf(stack, 'athena', `workgroup/${modelsWorkgroup(name)}`);
    const databases = (['silver', 'gold', 'staging'] as const).map((zone) => glueDatabase(name, zone));
    for (const statement of [
      allow('athena', 'GetWorkGroup StartQueryExecution StopQueryExecution GetQueryExecution GetQueryResults', group),
      allow('athena', 'GetDataCatalog', arnsOf(stack, 'athena', 'datacatalog/AwsDataCatalog')),
      allow(
        'glue',
        READ_CATALOG,
        arnsOf(stack, 'glue', 'catalog', ...databases.flatMap((one) => [`database/${one}`, `table/${one}/*`])),
      ),
      allow('s3', 'GetBucketLocation ListBucketMultipartUploads', [bucket.bucketArn]),
      allow('s3', 'ListMultipartUploadParts DeleteObject', [bucket.arnForObjects(`${ATHENA_WORK}*`)]),
    ]) {
      functions.gold.addToRolePolicy(statement);
    }
    functions.record.addToRolePolicy(allow('athena', 'StopQueryExecution', group));
  }
}

/** Its folders hold lists of Parquet files, and are found by projection, so no run changes the catalog. */
function draftTable({ name, columns, partitionBy }: GoldModel, location: string): CfnTable.TableInputProperty {
  const { draft, part, mostParts } = STAGING;
  return {
    name: stagingTable(name),
    tableType: 'EXTERNAL_TABLE',
    parameters: {
      EXTERNAL: 'TRUE',
      'projection.enabled': 'true',
      [`projection.${draft}.type`]: 'injected',
      [`projection.${part}.type`]: 'integer',
      [`projection.${part}.range`]: `0,${mostParts - 1}`,
      'storage.location.template': `${location}\${${draft}}/\${${part}}/`,
    },
    partitionKeys: [
      { name: draft, type: 'string' },
      { name: part, type: 'int' },
    ],
    storageDescriptor: {
      location,
      inputFormat: 'org.apache.hadoop.hive.ql.io.SymlinkTextInputFormat',
      outputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
      serdeInfo: { serializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
      columns: Object.entries(columns).flatMap(([column, [type]]) =>
        column === partitionBy ? [] : { name: column, type: glueType(type) },
      ),
    },
  };
}
