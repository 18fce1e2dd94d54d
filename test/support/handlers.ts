import type { Config } from 'lakesmith';
import { onTestFinished, vi } from 'vitest';
import { createHandlers } from '../../functions/handlers/index.ts';
import type { Run } from '../../functions/ledger/run.ts';

const context = { awsRequestId: 'request', memoryLimitInMB: '2048', getRemainingTimeInMillis: () => 900_000 };

/** Calls the Lambda handlers on a folder, in the order that the state machine does when none fails. */
export async function throughHandlers(config: Config, folder: string, dataset: string, input = {}): Promise<Run> {
  vi.stubEnv('LAKESMITH_LAKE', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const handlers = createHandlers(config);
  const execution = { id: crypto.randomUUID(), startedAt: new Date().toISOString(), input: { dataset, ...input } };
  let run: any = { planned: false };
  do {
    for (const stage of ['bronze', 'silver', 'gold'] as const) run = await handlers[stage]({ run, execution }, context);
  } while (run.more);
  while (run.spread) {
    const plan: any = await handlers.gold({ plan: { run } }, context);
    for (const task of plan.tasks ?? []) await handlers.gold({ task }, context);
    run = plan.run;
  }
  return (await handlers.dashboard({ run, execution, records: true }, context)) as Run;
}
