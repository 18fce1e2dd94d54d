import { GlueClient, paginateGetTables, type Table } from '@aws-sdk/client-glue';
import { catalogTables, glueDatabase, glueType } from '../../functions/deployment.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { type TableSchema, ZONES } from '../../lake/sql/schema.ts';

export interface CatalogTarget {
  readonly name: string;
  readonly lakeLocation: string;
}

/** Compares each declared table with Glue's. Tables and views that people have added are theirs, and are ignored. */
export async function checkCatalog(
  { name, lakeLocation }: CatalogTarget,
  datasets: readonly Dataset[],
  signal: AbortSignal,
): Promise<string[]> {
  const client = new GlueClient({});
  const differences = await Promise.all(
    ZONES.map(async (zone) => {
      const database = glueDatabase(name, zone);
      const found = await tablesIn(client, database, signal);
      return catalogTables(datasets)
        .filter((table) => table.zone === zone)
        .flatMap((table) =>
          compare(table, found.get(table.name), lakeLocation).map((problem) => `${database}.${table.name} ${problem}`),
        );
    }),
  );
  return differences.flat();
}

async function tablesIn(
  client: GlueClient,
  DatabaseName: string,
  abortSignal: AbortSignal,
): Promise<Map<unknown, Table>> {
  const tables = new Map<unknown, Table>();
  try {
    for await (const { TableList = [] } of paginateGetTables({ client }, { DatabaseName }, { abortSignal })) {
      for (const table of TableList) tables.set(table.Name, table);
    }
  } catch (error) {
    if ((error as Error).name !== 'EntityNotFoundException') throw error;
  }
  return tables;
}

function compare(declared: TableSchema, table: Table | undefined, lakeLocation: string): string[] {
  if (!table) return ['is not in Glue.'];
  const { Columns = [], Location } = table.StorageDescriptor ?? {};
  const types = new Map([...Columns, ...(table.PartitionKeys ?? [])].map(({ Name = '', Type }) => [Name, Type]));
  const root = `${lakeLocation}/${declared.zone}/${declared.name}`;

  const problems = Location?.replace(/\/$/, '') === root ? [] : [`points at ${Location}, not ${root}.`];
  for (const [column, [type]] of Object.entries(declared.columns)) {
    const found = types.get(column);
    if (!found) problems.push(`lacks the column ${column}.`);
    else if (found !== glueType(type)) problems.push(`has ${column} as ${found}, not ${glueType(type)}.`);
    types.delete(column);
  }
  return [...problems, ...[...types.keys()].map((column) => `has the column ${column}, which is not declared.`)];
}
