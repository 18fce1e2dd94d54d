import { type Config, findDataset } from '../../lake/config.ts';
import { GOLD_VARIABLES } from '../deployment.ts';
import { type Plan, plan } from '../gold/spread/plan.ts';
import { work } from '../gold/spread/work.ts';
import type { Workforce } from '../gold/spread/workers.ts';
import { refreshDependents } from './dependents.ts';
import { type Context, inLake, logger } from './invocation.ts';

/** What the state machine that spreads gold sends to the gold function. */
export type SpreadEvent = { readonly plan: Plan } | { readonly task: string };

export function workforce(): Workforce {
  const { [GOLD_VARIABLES.code]: code = '', [GOLD_VARIABLES.shareMb]: shareMb = 1024 } = process.env;
  return { code, shareBytes: Number(shareMb) * 2 ** 20, athena: process.env[GOLD_VARIABLES.athena] };
}

export async function planGold(config: Config, before: Plan, context: Context): Promise<Plan> {
  const { dataset: name, runId } = before.run;
  const dataset = findDataset(config, name);
  logger.appendKeys({ stage: 'plan', dataset: name, run_id: runId, request_id: context.awsRequestId });
  return inLake(context, async (lake) => {
    const next = await plan(lake, dataset, before, workforce());
    logger.info('Pass finished', { tasks: next.tasks?.length });
    return { ...next, run: await refreshDependents(lake, config, dataset, next.run, workforce()) };
  });
}

export async function workOnGold(config: Config, task: string, context: Context): Promise<null> {
  logger.appendKeys({ stage: 'work', dataset: undefined, run_id: undefined, request_id: context.awsRequestId });
  await inLake(context, (lake) => work(lake, config, task, workforce()));
  logger.info('Task finished', { task });
  return null;
}
