import { type Config, findDataset } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { dependentsOf } from '../../lake/dataset/uses.ts';
import type { Lake } from '../../lake/lake.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { bronze } from '../bronze/bronze.ts';
import { MAX_SLICES } from '../deployment.ts';
import type { Plan } from '../gold/spread/plan.ts';
import { goldIfSmall } from '../gold/spread/small.ts';
import { doubtedSilver } from '../ledger/foreign.ts';
import { startRun } from '../ledger/ops-runs.ts';
import { checkSchemas, provision } from '../ledger/provision.ts';
import type { Run } from '../ledger/run.ts';
import { dashboard } from '../pages/publish.ts';
import { isDerived } from '../pipeline.ts';
import { silver } from '../silver/silver.ts';
import { mend } from '../upkeep/mend.ts';
import { vacuum } from '../upkeep/vacuum.ts';
import { refreshDependents } from './dependents.ts';
import { type EndedEvent, runOf, type StageEvent } from './execution.ts';
import { planGold, type SpreadEvent, workforce, workOnGold } from './gold.ts';
import { type Context, inLake, inRun, logger } from './invocation.ts';
import { type FailedRun, record, recordEnd } from './run-ended.ts';
import { tellOfStaleData } from './stale-data.ts';
import { upkeep } from './upkeep.ts';

type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;
type Stage = (lake: Lake, dataset: Dataset, run: Run, event: StageEvent) => Promise<Run>;

export interface Handlers {
  readonly bronze: Handler<StageEvent, Run>;
  readonly silver: Handler<StageEvent, Run>;
  readonly upkeep: Handler<StageEvent, Run>;
  readonly gold: Handler<StageEvent | SpreadEvent, Run | Plan | null>;
  readonly dashboard: Handler<StageEvent, StageEvent['run']>;
  readonly record: Handler<StageEvent | EndedEvent, Run | FailedRun>;
  readonly provision: Handler<{ readonly RequestType: string }, object>;
  readonly vacuum: Handler<{ readonly retainHours: number }, void>;
}

/** The Lambda handlers for a config. The stack bundles a module that calls this and exports them. */
export function createHandlers(config: Config): Handlers {
  const handlerOf =
    (name: string, stage: Stage, open = inRun): Handler<StageEvent, Run> =>
    async (event, context) => {
      const run = runOf(config, event);
      logger.appendKeys({ stage: name, dataset: run.dataset, run_id: run.runId, request_id: context.awsRequestId });
      const result = await open(context, (lake) => stage(lake, findDataset(config, run.dataset), run, event));
      logger.info('Stage finished', { slice: result.slice, rows: result.rows });
      return result;
    };
  const gold = handlerOf('gold', async (lake, dataset, run) => {
    const after = await goldIfSmall(lake, dataset, run, workforce());
    return refreshDependents(lake, config, dataset, after, workforce());
  });
  const draw = handlerOf('dashboard', async (lake, dataset, run, { records }) => {
    if (records) await recordEnd(lake, run);
    const changed = [dataset, ...dependentsOf(config.datasets, [dataset])];
    return dashboard(lake, config, dataset, await tellOfStaleData(lake, changed, run));
  });

  return {
    bronze: handlerOf('bronze', boundedBronze),
    silver: handlerOf('silver', async (lake, dataset, run) => silver(lake, dataset, await mend(lake, dataset, run))),
    upkeep: handlerOf('upkeep', upkeep, inLake),
    gold(event, context): Promise<Run | Plan | null> {
      if ('plan' in event) return planGold(config, event.plan, context);
      return 'task' in event ? workOnGold(config, event.task, context) : gold(event, context);
    },
    // Input that was refused never became a run, and leaves nothing new to draw.
    dashboard: async (event, context) => ('runId' in event.run ? draw(event, context) : event.run),
    record: (event, context) => record(config, event, context),

    async provision({ RequestType }, context): Promise<object> {
      if (RequestType !== 'Delete') await inLake(context, (lake) => provision(lake, config.datasets));
      return {};
    },

    async vacuum({ retainHours }, context): Promise<void> {
      const { files, bytes } = await inLake(context, (lake) => vacuum(lake, config.datasets, { retainHours }));
      logger.info('Vacuum finished', { files: files.length, bytes });
    },
  };
}

async function boundedBronze(lake: Lake, dataset: Dataset, run: Run): Promise<Run> {
  if (isDerived(dataset) || run.kind === 'refresh') {
    await checkSchemas(lake, dataset);
    await startRun(lake, run);
    return run;
  }
  // The cursor may be gone with the log. This role cannot mend silver, so the fetch waits for the next time round.
  const isFirstFetch = run.slice === 0 && run.kind !== 'import' && !run.more;
  if (isFirstFetch && (await doubtedSilver(lake, dataset)).length > 0) {
    await checkSchemas(lake, dataset);
    return { ...run, more: true };
  }
  if (run.slice < MAX_SLICES) return bronze(lake, dataset, run);
  throw new UsageError(
    `One execution holds at most ${MAX_SLICES} slices, and those are published. Backfill the rest in shorter ranges.`,
  );
}
