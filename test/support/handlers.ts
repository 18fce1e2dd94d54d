import type { Config } from 'lakesmith';
import { onTestFinished, vi } from 'vitest';
import { createHandlers } from '../../functions/handlers/index.ts';
import type { Run } from '../../functions/ledger/run.ts';

const context = { awsRequestId: 'request', memoryLimitInMB: '2048', getRemainingTimeInMillis: () => 900_000 };

/** Calls the Lambda handlers on a folder, in the order that the state machine does when none fails. */
export async function throughHandlers(config: Config, folder: string, dataset: string): Promise<Run> {
  vi.stubEnv('LAKESMITH_LAKE', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const handlers = createHandlers(config);
  const execution = { id: crypto.randomUUID(), startedAt: new Date().toISOString(), input: { dataset } };
  let run: any = { planned: false };
  do {
    for (const stage of ['bronze', 'silver', 'gold'] as const) run = await handlers[stage]({ run, execution }, context);
  } while (run.more);
  for (const stage of ['record', 'dashboard'] as const) run = await handlers[stage]({ run, execution }, context);
  return run;
}
