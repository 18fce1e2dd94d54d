import { landImport } from '../../../functions/bronze/import.ts';
import { type Plan, plan } from '../../../functions/gold/spread/plan.ts';
import { work } from '../../../functions/gold/spread/work.ts';
import type { Workforce } from '../../../functions/gold/spread/workers.ts';
import { provision } from '../../../functions/ledger/provision.ts';
import { localExecution, newRun, type Run } from '../../../functions/ledger/run.ts';
import { silver } from '../../../functions/silver/silver.ts';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { withLake } from '../../../lake/lake.ts';
import type { ObjectStore } from '../../../lake/store/store.ts';
import { temporaryFile } from '../../support/lake.ts';

/** Two small files to a worker. */
export const WORKFORCE: Workforce = { code: 'first', shareBytes: 2.5 * 2 ** 20 };

/** Loads records as far as silver, so that gold is stale. */
export function intoSilver(store: ObjectStore | string, dataset: Dataset, records: object[]) {
  return withLake(store, {}, async (lake) => {
    await provision(lake, [dataset]);
    const files = [temporaryFile('records.json', records)];
    const run = await landImport(lake, dataset, newRun(dataset.name, 'import', localExecution()), { files });
    await silver(lake, dataset, run);
  });
}

/** One run of the state machine for gold, a step at a time. Each step opens the lake afresh, as a Lambda would. */
export function spreadRun(store: ObjectStore, dataset: Dataset, kind: Run['kind'] = 'fetch', workforce = WORKFORCE) {
  let state: Plan = { run: { ...newRun(dataset.name, kind, localExecution()), spread: true } };
  const done: string[] = [];
  const pass = async () => {
    state = JSON.parse(JSON.stringify(await withLake(store, {}, (lake) => plan(lake, dataset, state, workforce))));
    return state.tasks ?? [];
  };
  const doTasks = async (tasks: readonly string[], through = store) => {
    for (const id of tasks) {
      await withLake(through, {}, (lake) => work(lake, { datasets: [dataset] }, id, workforce));
      done.push(id);
    }
  };
  return {
    pass,
    doTasks,
    done,
    async finish() {
      while (state.run.spread) await doTasks(await pass());
      return state.run;
    },
  };
}
