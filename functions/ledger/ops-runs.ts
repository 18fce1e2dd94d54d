import { dataFilesOf, relationOf } from '../../lake/delta/data-files.ts';
import type { Lake } from '../../lake/lake.ts';
import { CHECKS, RUNS } from '../../lake/ops-tables.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { rowsSql } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { Journal } from './journal.ts';
import { changeOps } from './ops-writer.ts';
import { addRows, type Run } from './run.ts';

/** A killed process cannot record its own end. Its run counts as failed once a run starts this much later. */
const ABANDONED_AFTER = '2 days';

const LONGEST_ERROR = 4000;

export function startRun(lake: Lake, run: Run): Promise<void> {
  return writeRun(lake, run, 'running');
}

/** Records how a run ended. A success is final, so a second delivery of the same run cannot undo it. */
export async function finishRun(lake: Lake, run: Run, error: string | undefined = run.failure): Promise<void> {
  if (error === undefined) return writeRun(lake, run, 'succeeded');
  // A failed batch ended the silver stage before its rows were added to the run's.
  const verdict = run.entry ? await new Journal(lake.store, run.dataset).verdict(run.entry) : undefined;
  const rows = verdict?.error ? addRows(run.rows, verdict.rows) : run.rows;
  return writeRun(lake, { ...run, rows }, 'failed', error.slice(0, LONGEST_ERROR));
}

async function writeRun(lake: Lake, run: Run, status: string, error?: string): Promise<void> {
  await lake.start();
  const row = {
    run_id: run.runId,
    dataset: run.dataset,
    kind: run.kind,
    started_at: run.startedAt,
    finished_at: status === 'running' ? null : new Date(),
    status,
    rows_read: run.rows.read,
    rows_kept: run.rows.kept,
    rows_superseded: run.rows.superseded,
    rows_quarantined: run.rows.quarantined,
    error,
    warnings: run.warnings.join('\n') || null,
  };
  const [runId, startedAt] = [run.runId, new Date(run.startedAt)].map(literal);
  await changeOps(lake, RUNS, {
    ...run,
    rewrite: (existing) => `
      with existing as (
        select *, status = 'running' and started_at < ${startedAt} - interval '${ABANDONED_AFTER}' as abandoned
        from ${existing}
      )
      select * exclude (abandoned) replace (
        if(abandoned, 'failed', status) as status,
        if(abandoned, 'It never finished: its process was killed.', error) as error
      )
      from existing
      where run_id <> ${runId} or status = 'succeeded'
      union all by name
      from (${rowsSql(RUNS.columns, [row])})
      where not exists (from existing where run_id = ${runId} and status = 'succeeded')`,
  });
}

/** Whether a check of the dataset's gold has failed, and no run has succeeded since. */
export async function isGoldHeldBack(lake: Lake, dataset: string): Promise<boolean> {
  const [runs, checks] = await mapConcurrently([RUNS, CHECKS], async (table) => {
    const log = lake.log(table);
    return relationOf(
      lake,
      table,
      dataFilesOf(log.root, await log.latest()).filter(({ partition }) => partition === dataset),
    );
  });
  // Only a gold check has a dot in its name.
  const { isHeld } = await (await lake.engine()).row<{ isHeld: boolean }>(`
    select coalesce(max(finished_at) filter (run_id in (select run_id from ${checks} where contains(rule, '.'))), '-infinity')
      > coalesce(max(finished_at) filter (status = 'succeeded'), '-infinity') as isHeld
    from ${runs}`);
  return isHeld;
}
