import { setTimeout as sleep } from 'node:timers/promises';
import {
  AthenaClient,
  GetQueryExecutionCommand,
  GetQueryResultsCommand,
  type QueryExecutionStatus,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import type { GoldModel } from '../../../lake/dataset/dataset.ts';
import { placeOf } from '../../../lake/dataset/dataset-sql.ts';
import type { Lake } from '../../../lake/lake.ts';
import { jsonBytes, readJson } from '../../../lake/store/json.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { DatasetError, LakeError, messageOf } from '../../../lake/support/errors.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import { ATHENA_WORK, glueDatabase, modelsWorkgroup, STARTED_QUERIES } from '../../deployment.ts';
import { addressOf, unloading } from './athena-sql.ts';
import type { Answer, QueryTask } from './tasks.ts';

/** After this long a worker returns, and the next takes up the wait. A stopped execution thus keeps none for long. */
const WAIT_MS = 60_000;

/** Each try is billed, so a run gives up on tables that keep moving. */
const MOST_TRIES = 5;

const RAISE_LIMIT = 'Raise the setting modelScanLimitMb, and deploy.';
const CHECK_DIALECT = 'If the SQL is not in its dialect, give one text for each engine: { duckdb, athena }.';

const athena = (): AthenaClient => new AthenaClient({ maxAttempts: 8 });

/** Starts a task's query unless it has been, and waits a while. There is no answer yet, or ever if its tables move. */
export async function ask(
  lake: Lake,
  lakeName: string,
  model: GoldModel,
  id: string,
  task: QueryTask,
): Promise<Answer | undefined> {
  const client = athena();
  const manifests = Object.entries(task.manifests ?? {});
  await mapConcurrently(manifests, ([key, list]) => lake.store.create(key, Buffer.from(list)), 16);
  for (let attempt = 1; ; attempt++) {
    // Athena takes a request with a token that it knows for the same query, and so never writes to a folder twice.
    const token = `${id}-${attempt}`.padStart(32, '0');
    const folder = `${ATHENA_WORK}${token}/`;
    const sql = task.unloads ? unloading(model, task.sql, addressOf(lake, folder)) : task.sql;
    const QueryExecutionId = await startOnce(lake, task, token, async () => {
      const request = {
        ClientRequestToken: token,
        QueryString: sql,
        WorkGroup: modelsWorkgroup(lakeName),
        QueryExecutionContext: { Database: glueDatabase(lakeName, 'staging') },
      };
      return (await client.send(new StartQueryExecutionCommand(request))).QueryExecutionId as string;
    });

    const status = await waitFor(client, QueryExecutionId);
    if (await haveMoved(lake, task))
      return void (await client.send(new StopQueryExecutionCommand({ QueryExecutionId })));
    if (!status) return undefined;
    if (status.State === 'SUCCEEDED')
      return answerOf(lake, client, QueryExecutionId, task.unloads ? folder : undefined);
    const { StateChangeReason: reason = 'It was cancelled.', AthenaError: { Retryable = false } = {} } = status;
    if (!Retryable) throw failure(task, reason, /bytes scanned/i.test(reason) ? RAISE_LIMIT : CHECK_DIALECT);
    if (attempt === MOST_TRIES) throw failure(task, reason, 'Run it again later.');
  }
}

/** Athena bills for what it scans, whether or not anyone is waiting. */
export async function stopQueries({ store }: Lake, runId: string): Promise<void> {
  const client = athena();
  await mapConcurrently(await store.list(`${STARTED_QUERIES}${runId}/`), async ({ key }) => {
    await client.send(new StopQueryExecutionCommand({ QueryExecutionId: await readJson<string>(store, key) }));
  });
}

/** Notes the query's id under its run, for the next worker and for whoever has to stop it. */
async function startOnce(
  { store }: Lake,
  task: QueryTask,
  token: string,
  start: () => Promise<string>,
): Promise<string> {
  const tries = `${STARTED_QUERIES}${task.scope}/${fingerprint([task.model, task.purpose])}/`;
  const known = await readJson<string>(store, tries + token);
  if (known) return known;
  if ((await store.list(tries)).length >= MOST_TRIES) {
    throw new LakeError(
      `What gold.${task.model} reads kept changing, so gold is as it was. Run it when nothing else is running.`,
    );
  }
  const id = await start().catch((error: unknown) => {
    throw (error as Error).name === 'InvalidRequestException' ? failure(task, messageOf(error), CHECK_DIALECT) : error;
  });
  await store.create(tries + token, jsonBytes(id));
  return id;
}

/** How the query ended, or nothing if it has not. */
async function waitFor(client: AthenaClient, QueryExecutionId: string): Promise<QueryExecutionStatus | undefined> {
  const until = performance.now() + WAIT_MS;
  for (let pause = 200; performance.now() < until; pause = Math.min(pause * 1.5, 3000)) {
    const status = (await client.send(new GetQueryExecutionCommand({ QueryExecutionId }))).QueryExecution?.Status;
    if (status?.State !== 'QUEUED' && status?.State !== 'RUNNING') return status;
    await sleep(pause);
  }
  return undefined;
}

async function haveMoved(lake: Lake, { reads }: QueryTask): Promise<boolean> {
  const moved = await mapConcurrently(reads, async (table) => {
    const latest = await lake.log(table).latest();
    return latest?.version !== table.version || latest.metaData.id !== table.id;
  });
  return moved.includes(true);
}

async function answerOf(
  lake: Lake,
  client: AthenaClient,
  QueryExecutionId: string,
  folder: string | undefined,
): Promise<Answer> {
  const { ResultSet, UpdateCount } = await client.send(new GetQueryResultsCommand({ QueryExecutionId, MaxResults: 2 }));
  if (folder) {
    const files = (await lake.store.list(folder)).filter(({ size }) => size > 0);
    return { files: files.map(({ key, size }) => ({ key, size })), written: UpdateCount };
  }
  // The first row repeats the columns' names.
  const [names, values] = (ResultSet?.Rows ?? []).map(({ Data = [] }) =>
    Data.map(({ VarCharValue = null }) => VarCharValue),
  );
  return { files: [], row: values && Object.fromEntries(values.map((value, at) => [names?.[at], value])) };
}

function failure({ dataset, model, purpose }: QueryTask, reason: string, remedy: string): DatasetError {
  const place = placeOf({ name: dataset }, `gold.${model}`);
  return new DatasetError(
    `${place}: Athena did not finish ${purpose}, so gold is as it was. ${reason.slice(0, 1000).replace(/\.?$/, '.')} ${remedy}`,
  );
}
