import type { Check, DatasetHealth } from '../../dashboard/health/model.ts';
import { builtAsset, INDEX, type Page } from '../../dashboard/shell.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { bronzeName } from '../../lake/dataset/lineage.ts';
import { rulesOf, uniqueKeyRule } from '../../lake/dataset/rules.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { qualifiedName, type TableName } from '../../lake/sql/schema.ts';
import { ownerOf } from './dataset.ts';
import type { Summaries } from './summaries.ts';
import type { Summary } from './summary.ts';

/** The index. It covers each dataset's recent runs, so that it costs much the same after years. */
export async function healthPage(datasets: readonly Dataset[], summaries: Summaries): Promise<Page> {
  const health = datasets.map((dataset) => healthOf(dataset, summaries.get(dataset.name) as Summary));
  const all = [...summaries.values()];
  const synthetic = health.filter((each) => each.synthetic).map((each) => each.title);
  return {
    name: INDEX,
    title: 'Pipeline health',
    description: 'How fresh each dataset is, how its runs went, and what its tables hold.',
    credit: { name: 'the lake’s ops tables', url: '' },
    capturedAt: new Date(),
    synthetic: synthetic.length > 0 ? `Some or all of the data is made up in: ${synthetic.join(', ')}.` : undefined,
    content: {
      script: await builtAsset('health.page.js'),
      data: {
        checks: packed(all.flatMap(({ checks }) => checks)),
        quarantine: packed(all.flatMap(({ quarantine }) => quarantine)),
        datasets: JSON.stringify(health),
      },
    },
  };
}

/** Rows as a page takes a query's: an array for each column. */
function packed<Row extends object>(rows: readonly Row[]): string {
  const columns = Object.keys(rows[0] ?? {}) as (keyof Row)[];
  return JSON.stringify(Object.fromEntries(columns.map((column) => [column, rows.map((row) => row[column])])));
}

function healthOf(dataset: Dataset, summary: Summary): DatasetHealth {
  const { lastSuccessAt, runs, capturedAt, synthetic, recency } = summary;
  return {
    name: dataset.name,
    title: dataset.title,
    schedule: dataset.schedule,
    staleAfterHours: dataset.staleAfterHours,
    lastSuccessAt,
    runs,
    capturedAt,
    synthetic,
    recency,
    uses: dataset.uses,
    bronze: dataset.silver.length > 0 ? { name: bronzeName(dataset), owner: ownerOf(dataset) } : undefined,
    tables: tablesOf(dataset).map((schema) => {
      const name = qualifiedName(schema);
      return {
        name,
        description: schema.description,
        rows: summary.rows[name] ?? 0,
        key: schema.key,
        columns: schema.columns,
        sources: summary.edges.filter(({ to }) => to === name).map(({ from }) => from),
        checks: checksOf(dataset, schema),
      };
    }),
  };
}

function checksOf(dataset: Dataset, { zone, name }: TableName): Check[] {
  if (zone === 'gold') {
    const { checks = {} } = dataset.gold.find((model) => model.name === name) ?? {};
    return Object.entries(checks).map(([check, { description }]) => ({
      rule: `${name}.${check}`,
      description,
      severity: 'fail',
    }));
  }
  const table = dataset.silver.find((each) => each.name === name);
  if (!table) return [];
  const rules = [...rulesOf(dataset, table), ...(table.merge.mode === 'append' ? [] : [uniqueKeyRule(dataset)])];
  return rules.map(({ name: rule, description, severity }) => ({ rule, description, severity }));
}
