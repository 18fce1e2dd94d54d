import type { DatasetHealth } from '../../dashboard/health/model.ts';
import { builtAsset, INDEX, type Page } from '../../dashboard/shell.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { usedTablesOf } from '../../lake/dataset/uses.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { inputsOf } from '../gold/inputs.ts';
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
  const inputs = [...usedTablesOf(dataset), ...tablesOf(dataset)].map((schema) => ({ schema, files: [] }));
  return {
    name: dataset.name,
    title: dataset.title,
    schedule: dataset.schedule,
    staleAfterHours: dataset.staleAfterHours,
    lastSuccessAt: summary.lastSuccessAt,
    runs: summary.runs,
    capturedAt: summary.capturedAt,
    synthetic: summary.synthetic,
    rules: Object.fromEntries([
      ...dataset.silver.flatMap(({ rules = {} }) =>
        Object.entries(rules).map(([name, rule]) => [name, rule.description]),
      ),
      ...dataset.gold.flatMap(({ name: table, checks = {} }) =>
        Object.entries(checks).map(([name, check]) => [`${table}.${name}`, check.description]),
      ),
    ]),
    tables: tablesOf(dataset).map((schema) => {
      const model = dataset.gold.find(({ name }) => schema.zone === 'gold' && name === schema.name);
      return {
        name: qualifiedName(schema),
        description: schema.description,
        rows: summary.rows[qualifiedName(schema)] ?? 0,
        key: schema.key,
        columns: schema.columns,
        sources: model
          ? inputsOf([model.sql], inputs).map((input) => qualifiedName(input.schema))
          : [`bronze/${dataset.name}${dataset.credit ? ` (${dataset.credit.name})` : ''}`],
      };
    }),
  };
}
