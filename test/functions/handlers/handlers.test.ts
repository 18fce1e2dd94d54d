import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_SLICES } from '../../../functions/deployment.ts';
import { asStageEvent, causeOf, runOf } from '../../../functions/handlers/execution.ts';
import { createHandlers } from '../../../functions/handlers/index.ts';
import { engineFor, inLake } from '../../../functions/handlers/invocation.ts';
import { sleep } from '../../../lake/http/sleep.ts';
import config from '../../../lakesmith.config.ts';
import { testLake } from '../../support/lake.ts';
import { startStandIn } from '../../support/stand-in.ts';

let root: string;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'handlers-test-'));
  mkdirSync(join(root, 'tmp'));
  vi.stubEnv('TMPDIR', join(root, 'tmp'));
  vi.stubEnv('LAKESMITH_LAKE', join(root, 'lake'));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(root, { recursive: true, force: true });
});

const context = { awsRequestId: 'request', memoryLimitInMB: '2048', getRemainingTimeInMillis: () => 900_000 };

describe('an invocation', () => {
  it('sizes DuckDB from the function', async () => {
    expect([1024, 10_240].map(engineFor)).toEqual([
      { memoryMb: 460, threads: 1 },
      { memoryMb: 5990, threads: 6 },
    ]);
    const settings = await inLake(context, async (lake) =>
      (await lake.engine()).row(
        `select current_setting('threads') as threads, current_setting('memory_limit') as memory`,
      ),
    );
    expect(settings).toEqual({ threads: 2, memory: '1.0 GiB' });
  });

  it("leaves nothing in the temporary folder, even of a killed one, but spares a live one's and another host's", async () => {
    const own = basename(await inLake(context, async () => tmpdir()));
    const ownedBy = (pid: number) => own.replace(/-\d+-\d+-(\w+)$/, `-${pid}-1-$1`);
    const [dead, earlier, live] = [spawnSync('true').pid, process.pid, process.ppid].map(ownedBy);
    const elsewhere = dead!.replace(/^lakesmith-\w+/, 'lakesmith-another');
    for (const name of [dead!, earlier!, live!, elsewhere]) mkdirSync(join(tmpdir(), name));
    const failing = inLake(context, async () => {
      writeFileSync(join(tmpdir(), 'left-by-a-dataset'), '');
      throw new Error('failed');
    });
    await expect(failing).rejects.toThrow('failed');
    expect(readdirSync(join(root, 'tmp')).sort()).toEqual([live, elsewhere].sort());
  });

  it('names a failure of S3 as one that the state machine retries', async () => {
    const s3 = await startStandIn(() => ({
      status: 403,
      body: '<Error><Code>AccessDenied</Code><Message>Not yet</Message></Error>',
    }));
    onTestFinished(() => s3.close());
    vi.stubEnv('AWS_ENDPOINT_URL', s3.url);
    vi.stubEnv('LAKESMITH_LAKE', 's3://lake');
    await expect(inLake(context, async () => {})).rejects.toMatchObject({
      name: 'TransientError',
      message: expect.stringContaining('Not yet'),
    });
  });

  it('stops before Lambda would kill it, and says what to do', async () => {
    const nearlyOver = { ...context, getRemainingTimeInMillis: () => 15_000 };
    await expect(inLake(nearlyOver, (lake) => sleep(600_000, lake.signal))).rejects.toThrow(
      'ran out of time. Raise the memoryMb',
    );
  });
});

it.each([
  [{ Error: 'QualityError', Cause: '{"errorMessage":"Too many rows","trace":["at x"]}' }, 'Too many rows'],
  [{ Error: 'Runtime.OutOfMemory', Cause: '{"errorMessage":"signal: killed"}' }, 'A stage ran out of memory.'],
  [{ Error: 'States.Timeout' }, 'States.Timeout'],
  [{ Error: 'Lambda.ServiceException', Cause: 'Not JSON' }, 'Not JSON'],
])('gives the cause of %j in plain words', (error, cause) => expect(causeOf(error).startsWith(cause)).toBe(true));

describe('the handlers', () => {
  const handlers = createHandlers(config);
  const dataset = config.datasets[0]!.name;
  const runs = () => testLake(config.datasets[0]!, join(root, 'lake')).rows('from ops.runs');
  const ended = (status: 'TIMED_OUT' | 'FAILED', input: object) => ({
    detail: { executionArn: 'arn:execution', status, startDate: Date.UTC(2026, 0, 1), input: JSON.stringify(input) },
  });

  it('refuse a slice that could overflow the history', async () => {
    const event = { execution: {}, run: { runId: 'run', dataset, slice: MAX_SLICES } } as any;
    await expect(handlers.bronze(event, context)).rejects.toThrow('Backfill the rest in shorter ranges');
  });

  it('record an execution that timed out', async () => {
    await handlers.provision({ RequestType: 'Create' }, context);
    await handlers.record(ended('TIMED_OUT', { dataset }), context);
    expect(await runs()).toMatchObject([{ dataset, status: 'failed', error: 'The execution timed out.' }]);
  });

  it("keep an execution's own record of its failure when EventBridge tells of it too", async () => {
    const event = ended('FAILED', { dataset });
    const planned = runOf(config, asStageEvent(event));
    const run = { ...planned, rows: { ...planned.rows, read: 7 } };
    await handlers.record(
      { ...asStageEvent(event), run, error: { Error: 'QualityError', Cause: 'Too many' } },
      context,
    );
    await handlers.record(event, context);
    expect(await runs()).toMatchObject([{ status: 'failed', error: 'Too many', rows_read: 7 }]);
  });

  it('count a success under the dimensions that the stale alarm watches, and a failure not at all', async () => {
    vi.stubEnv('POWERTOOLS_SERVICE_NAME', 'team');
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    onTestFinished(() => write.mockRestore());
    const { execution } = asStageEvent(ended('FAILED', { dataset }));
    const run = runOf(config, { execution, run: { planned: false } });
    await handlers.record({ execution, run: { ...run, failure: 'One station is unknown.' } }, context);
    await handlers.record({ execution, run }, context);
    const metrics = write.mock.calls
      .filter(([line]) => String(line).includes('_aws'))
      .map(([line]) => JSON.parse(String(line)));
    expect(metrics).toMatchObject([{ service: 'team', dataset, RunSucceeded: 1 }]);
    expect(metrics[0]._aws.CloudWatchMetrics).toMatchObject([
      { Namespace: 'Lakesmith', Dimensions: [['service', 'dataset']] },
    ]);
  });

  it('record nothing for input that never became a run', async () => {
    await handlers.provision({ RequestType: 'Create' }, context);
    await handlers.record(ended('FAILED', { dataset: 'nothing' }), context);
    expect(await runs()).toEqual([]);
  });
});
