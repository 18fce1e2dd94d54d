import { dirname, join, relative, resolve } from 'node:path';
import { addRows, localExecution, newRun, type Run } from '../../functions/ledger/run.ts';
import { importFiles } from '../../functions/pipeline.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { query } from '../../lake/query/query.ts';
import { jsonBytes } from '../../lake/store/json.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { printResult } from '../output/formats.ts';
import { loadInto } from '../session/loading.ts';
import type { Session } from '../session/session.ts';

/** Marks a lake that the demo made, since sample data must never be mixed into a real one. */
const MARKER = 'demo.json';

export default async function demo(session: Session): Promise<void> {
  const { terminal, signal } = session;
  const datasets = (await session.config()).datasets.filter((dataset) => dataset.demo);
  if (datasets.length === 0) throw new UsageError('No dataset in the config has sample data. Give one a "demo".');

  await session.withLake(async (lake) => {
    if (lake.exists && !(await lake.store.read(MARKER))) {
      throw new UsageError(
        `${lake.store.location} is a real lake, and the demo needs one of its own. Leave out --lake.`,
      );
    }
    await lake.store.create(MARKER, jsonBytes({ note: 'This lake holds sample data, some of it synthetic.' }));
    const project = dirname(session.options.config ?? '.');
    await loadInto(session, lake, datasets, (dataset) => loadSamples(lake, dataset, project));
    if (terminal.failed) return;

    const [saved] = datasets.flatMap(({ queries = {} }) => Object.values(queries));
    const sql = saved?.sql ?? `select * from ${datasets[0]?.gold[0]?.name ?? 'ops.runs'} limit 10`;
    terminal.print(`\n${saved?.description.replace(/\.$/, '') ?? sql}:\n`);
    await printResult(terminal, await query(lake, sql, { declared: async () => [] }), 'table', signal);

    const { location } = lake.store;
    const [place, index] = location.startsWith('s3://')
      ? [location, `${location}/dashboard/index.html`]
      : [relative('', location) || '.', join(location, 'dashboard', 'index.html')];
    terminal.print(`\nLook around: npx lakesmith status --lake ${place}\nDashboards:  ${index}`);
  }, '.lake-demo');
}

async function loadSamples(lake: Lake, dataset: Dataset, project: string): Promise<Run> {
  let total = newRun(dataset.name, 'import', localExecution());
  for (const batch of (await dataset.demo?.(lake.scratchFolder('demo'))) ?? []) {
    const files = batch.files.map((file) => resolve(project, file));
    total = { ...total, rows: addRows(total.rows, (await importFiles(lake, dataset, { ...batch, files })).rows) };
    if (batch.synthetic) total = { ...total, warnings: ['The sample data is synthetic.'] };
  }
  return total;
}
