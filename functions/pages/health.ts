import { type DatasetHealth, RECENT_RUNS, type RecentRun } from '../../dashboard/health/model.ts';
import { pack, type Readable, readable } from '../../dashboard/pack.ts';
import { builtAsset, INDEX, type Page } from '../../dashboard/shell.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { usedTablesOf } from '../../lake/dataset/uses.ts';
import { relationOf } from '../../lake/delta/data-files.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { CHECKS, QUARANTINE, RUNS } from '../../lake/ops-tables.ts';
import { literals } from '../../lake/sql/quoting.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { inputsOf } from '../gold/inputs.ts';
import { originOf } from '../ledger/origin.ts';
import { LOADED } from '../ledger/status.ts';

type History = Pick<DatasetHealth, 'lastSuccessAt' | 'runs'>;

const failedChecks = (runIds: string): string => `
  select dataset, rule, severity, count(*) as runs, sum(failed_rows)::bigint as rows, epoch_ms(max(started_at)) as last_at
  from ops.checks
  where failed_rows > 0 and run_id in (${runIds})
  group by all`;

const quarantined = (runIds: string): string => `
  select dataset, rule, count(*) as rows
  from ops.quarantine
  where run_id in (${runIds})
  group by all`;

/** The index. It covers each dataset's recent runs, so that it costs much the same after years. */
export async function healthPage(lake: Lake, datasets: readonly Dataset[]): Promise<Page> {
  const [histories, checks, quarantine, script] = await Promise.all([
    historiesOf(lake),
    readable(lake, CHECKS),
    readable(lake, QUARANTINE),
    builtAsset('health.page.js'),
  ]);
  const health = await mapConcurrently(datasets, (dataset) => healthOf(lake, dataset, histories.get(dataset.name)));
  const runs = health.flatMap((each) => each.runs);
  const runIds = literals(runs.map((run) => run.run_id));
  const tables = [troubleIn(checks, runs), troubleIn(quarantine, runs)] as const;
  const queries = {
    ...(tables[0].files.length > 0 && { checks: failedChecks(runIds) }),
    ...(tables[1].files.length > 0 && { quarantine: quarantined(runIds) }),
  };

  const synthetic = health.filter((each) => each.synthetic).map((each) => each.title);
  return {
    name: INDEX,
    title: 'Pipeline health',
    description: 'How fresh each dataset is, how its runs went, and what its tables hold.',
    credit: { name: 'the lake’s ops tables', url: '' },
    capturedAt: new Date(),
    synthetic: synthetic.length > 0 ? `Some or all of the data is made up in: ${synthetic.join(', ')}.` : undefined,
    content: {
      script,
      data: { ...(await pack(lake, 'The index', queries, tables)), datasets: JSON.stringify(health) },
    },
  };
}

async function historiesOf(lake: Lake): Promise<Map<string, History>> {
  const { files } = await readable(lake, RUNS);
  const found = await (await lake.engine()).rows<{ dataset: string; lastSuccessAt: number | null; runs: string }>(`
    select
      dataset,
      epoch_ms(max(finished_at) filter (${LOADED})) as lastSuccessAt,
      to_json(arg_max({
        run_id: run_id, dataset: dataset, kind: kind, status: status,
        started_at: epoch_ms(started_at), finished_at: epoch_ms(finished_at),
        rows_read: rows_read, rows_kept: rows_kept, rows_quarantined: rows_quarantined,
        message: left(coalesce(error, warnings), 600)
      }, started_at, ${RECENT_RUNS})) as runs
    from ${await relationOf(lake, RUNS, files)}
    group by dataset`);
  return new Map(found.map(({ dataset, lastSuccessAt, runs }) => [dataset, { lastSuccessAt, runs: JSON.parse(runs) }]));
}

/** Leaves out the files whose statistics show that they are older than these runs, or that every check passed. */
function troubleIn({ schema, files }: Readable, runs: readonly RecentRun[]): Readable {
  const wanted = files.filter(({ partition, stats }) => {
    const { started_at: last, failed_rows: failed } = JSON.parse(stats ?? '{}').maxValues ?? {};
    return failed !== 0 && runs.some((run) => run.dataset === partition && !(Date.parse(last) < run.started_at));
  });
  return { schema, files: wanted };
}

async function healthOf(lake: Lake, dataset: Dataset, history: History | undefined): Promise<DatasetHealth> {
  const state = await originOf(lake, dataset);
  const tables = await mapConcurrently(tablesOf(dataset), async (schema) =>
    history || state.capturedAt ? readable(lake, schema) : { schema, files: [] },
  );
  const used = usedTablesOf(dataset).map((schema) => ({ schema, files: [] }));
  return {
    name: dataset.name,
    title: dataset.title,
    schedule: dataset.schedule,
    staleAfterHours: dataset.staleAfterHours,
    lastSuccessAt: history?.lastSuccessAt ?? null,
    runs: history?.runs ?? [],
    capturedAt: state.capturedAt ? Date.parse(state.capturedAt) : null,
    synthetic: state.synthetic ?? false,
    rules: Object.fromEntries([
      ...dataset.silver.flatMap(({ rules = {} }) =>
        Object.entries(rules).map(([name, rule]) => [name, rule.description]),
      ),
      ...dataset.gold.flatMap(({ name: table, checks = {} }) =>
        Object.entries(checks).map(([name, check]) => [`${table}.${name}`, check.description]),
      ),
    ]),
    tables: tables.map(({ schema, files }) => {
      const model = dataset.gold.find(({ name }) => schema.zone === 'gold' && name === schema.name);
      return {
        name: qualifiedName(schema),
        description: schema.description,
        rows: rowCount(files),
        key: schema.key,
        columns: schema.columns,
        sources: model
          ? inputsOf(model.sql, [...used, ...tables]).map((input) => qualifiedName(input.schema))
          : [`bronze/${dataset.name}${dataset.credit ? ` (${dataset.credit.name})` : ''}`],
      };
    }),
  };
}
