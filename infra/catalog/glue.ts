import { Stack } from 'aws-cdk-lib';
import { CfnDatabase, CfnTable } from 'aws-cdk-lib/aws-glue';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { catalogTables, glueDatabase, glueType } from '../../functions/deployment.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { qualifiedName, type TableSchema, ZONES, type Zone } from '../../lake/sql/schema.ts';
import type { Placement } from './placement.ts';
import { checked, fitted } from './text.ts';

const DESCRIPTIONS: Readonly<Record<Zone, string>> = {
  silver: 'Cleaned and checked records, each with the bronze file that it came from',
  gold: 'Tables for analysis',
  ops: "The pipeline's runs, files, checks and quarantine",
};

export interface CatalogProps {
  readonly name: string;
  readonly bucket: IBucket;
  readonly datasets: readonly Dataset[];
  readonly placement: Placement;
}

/** A Glue database for each zone. A table only points at its Delta log, so no run ever changes the catalog. */
export class Catalog extends Construct {
  constructor(scope: Construct, id: string, { name, bucket, datasets, placement }: CatalogProps) {
    super(scope, id);
    const catalogId = Stack.of(this).account;
    for (const zone of ZONES) {
      // No `databaseName`, though it would let a rename through: adding it replaces a database that is deployed.
      const database = new CfnDatabase(this, zone, {
        catalogId,
        databaseInput: { name: glueDatabase(name, zone), description: DESCRIPTIONS[zone] },
      });
      for (const table of catalogTables(datasets).filter((candidate) => candidate.zone === zone)) {
        const tableId = `${zone}-${table.name}`;
        const owner = zone === 'ops' ? this : placement.scopeOf(tableId, this);
        if (!owner) continue;
        new CfnTable(owner, tableId, {
          catalogId,
          databaseName: database.ref,
          tableInput: deltaTable(table, bucket.s3UrlForObject(`${zone}/${table.name}`)),
        });
      }
    }
  }
}

/** The form that Athena's guide gives for a Delta table, with the real columns, which views and Lake Formation need. */
function deltaTable(table: TableSchema, location: string): CfnTable.TableInputProperty {
  return {
    name: checked(table.name, 255, `The name of the table ${qualifiedName(table)}`),
    description: fitted(table.description, 2048),
    tableType: 'EXTERNAL_TABLE',
    parameters: { EXTERNAL: 'TRUE', 'spark.sql.sources.provider': 'delta' },
    partitionKeys: [],
    storageDescriptor: {
      location,
      serdeInfo: { parameters: { 'serialization.format': '1', path: location } },
      columns: Object.entries(table.columns).map(([name, [type, description]]) => ({
        name: checked(name, 255, `The name of the column ${qualifiedName(table)}.${name}`),
        type: glueType(type),
        comment: fitted(description, 255),
      })),
    },
  };
}
