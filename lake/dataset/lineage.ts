import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { mentions, qualifiedName, type TableSchema } from '../sql/schema.ts';
import type { Edge } from '../support/graph.ts';
import type { Dataset } from './dataset.ts';
import { sqlFor, subquery } from './dataset-sql.ts';
import { companionsOf, goldSchema, silverSchema, silverTablesOf } from './tables.ts';
import { usedTablesOf } from './uses.ts';

export interface Lineage {
  readonly edges: readonly Edge[];
  /** The models that DuckDB cannot parse, and why. No edge leads to them. */
  readonly unparsed: readonly { readonly table: string; readonly reason: string }[];
}

/** A dataset's raw files, as a node among the tables. */
export function bronzeName({ name }: Pick<Dataset, 'name'>): string {
  return `bronze.${name}`;
}

/** The edges into a dataset's tables. It needs no lake, and runs none of the dataset's SQL. */
export async function lineageOf(engine: Engine, dataset: Dataset): Promise<Lineage> {
  const edges = dataset.silver.flatMap((table) => {
    const name = qualifiedName(silverSchema(table));
    const companions = companionsOf(table).map((companion) => ({ from: name, to: qualifiedName(companion) }));
    return [{ from: bronzeName(dataset), to: name }, ...companions];
  });
  const unparsed: Lineage['unparsed'][number][] = [];
  const readable = [...silverTablesOf(dataset), ...usedTablesOf(dataset)];
  for (const model of dataset.gold) {
    const to = qualifiedName(goldSchema(model));
    const { tables, error } = await tablesReadBy(engine, sqlFor('duckdb', model.sql), readable);
    edges.push(...tables.map((table) => ({ from: qualifiedName(table), to })));
    if (error) unparsed.push({ table: to, reason: error });
    readable.push(goldSchema(model));
  }
  return { edges, unparsed };
}

/** A comment, a string or a CTE may spell a table's name without reading it, so this goes by the parse tree. */
async function tablesReadBy(
  engine: Engine,
  sql: string,
  readable: readonly TableSchema[],
): Promise<{ tables: TableSchema[]; error?: string }> {
  const { tree } = await engine.row<{ tree: string }>(
    `select json_serialize_sql(${literal(`from ${subquery(sql)}`)}) as tree`,
  );
  const named: string[] = [];
  const parsed = JSON.parse(tree, (_, node) => {
    if (node?.type === 'BASE_TABLE') named.push(`${node.schema_name}.${node.table_name}`);
    // query_table('silver.x'), or a macro that calls it.
    if (node?.type === 'TABLE_FUNCTION') named.push(JSON.stringify(node.function));
    return node;
  });
  return { tables: readable.filter((table) => mentions(named.join('\n'), table)), error: parsed.error_message };
}
