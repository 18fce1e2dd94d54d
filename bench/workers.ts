import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Plan } from '../functions/gold/spread/plan.ts';
import { provision } from '../functions/ledger/provision.ts';
import { localExecution, newRun } from '../functions/ledger/run.ts';
import { SilverDraft } from '../functions/silver/draft.ts';
import { bytesOf } from '../lake/delta/data-files.ts';
import { withLake } from '../lake/lake.ts';
import { count } from '../lake/support/words.ts';
import { lakesmith, type Measurement, node } from './measure.ts';
import { report, reportRatio } from './report.ts';
import { meters } from './workers.config.ts';

const PARTITION_ROWS = 1_000_000;

/** The default Lambda's. */
const LIMITS = { memoryMb: 2048, diskMb: 4096, seconds: 900 };

interface Call extends Measurement {
  readonly diskMb: number;
}

/** Computes an incremental model as the state machine would, a process for each call, on 5 and on 50 million rows. */
export async function benchWorkers(folder: string): Promise<void> {
  const tenth = await spread(folder, 5);
  const whole = await spread(folder, 50);
  if (whole.inputMb <= LIMITS.diskMb) throw new Error(`An input of ${whole.inputMb} MB would fit one Lambda.`);
  console.log(`50,000,000 rows are ${count(whole.inputMb)} MB of Parquet, and took ${whole.workers.length} workers.`);
  for (const [index, { megabytes, diskMb, seconds }] of whole.workers.entries()) {
    report(`  worker ${index + 1}: peak memory`, megabytes, LIMITS.memoryMb, ' MB');
    report('    most in /tmp', diskMb, LIMITS.diskMb, ' MB');
    report('    time', seconds, LIMITS.seconds, ' s');
  }
  reportRatio('All calls, against those for 5,000,000, in CPU time', whole, tenth, 12);
}

async function spread(
  folder: string,
  partitions: number,
): Promise<{ inputMb: number; workers: Call[]; seconds: number }> {
  const [lake, scratch] = [join(folder, 'lake'), join(folder, 'tmp')];
  const inputMb = Math.round((await writeSilver(lake, partitions)) / 2 ** 20);
  const [workers, passes]: [Call[], Call[]] = [[], []];
  let state: Plan = { run: { ...newRun(meters.name, 'fetch', localExecution()), spread: true } };
  while (state.run.spread) {
    const pass = await call(lake, scratch, state);
    passes.push(pass);
    state = JSON.parse(pass.stdout);
    for (const task of state.tasks ?? []) workers.push(await call(lake, scratch, { task }));
  }

  const { stdout } = await lakesmith('query', 'select sum(readings)::varchar from meter_periods', '--lake', lake);
  if (!stdout.includes(`\n${partitions * PARTITION_ROWS}\n`)) throw new Error(`Wrong rows:\n${stdout}`);
  rmSync(lake, { recursive: true });
  return { inputMb, workers, seconds: [...workers, ...passes].reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0) };
}

/** Writes silver's files directly, since only gold is measured. Returns their size. */
function writeSilver(location: string, partitions: number): Promise<number> {
  return withLake(location, {}, async (lake) => {
    await provision(lake, [meters]);
    const silver = await SilverDraft.open(lake, meters);
    for (let period = 0; period < partitions; period++) {
      const signature = [1, 2, 3, 4, 5].map((salt) => `hex(hash(id * 8 + ${salt}))`).join(' || ');
      await silver.lead.write(
        String(period),
        `select id, id % 10000 as meter, hash(id) % 100000 / 1000 as kwh, ${signature} as signature,
          'synthetic' as source_file, now() as captured_at, now() as ingested_at
          ${Object.keys(silver.lead.schema.hidden ?? {})
            .map((name) => `, null as ${name}`)
            .join('')}
        from range(${period * PARTITION_ROWS}, ${(period + 1) * PARTITION_ROWS}) as ids(id)`,
      );
      await silver.lead.stage();
    }
    await silver.commit(1, { operation: 'MERGE' });
    return bytesOf(silver.lead.files);
  });
}

/** Gives the call a temporary folder of its own, and looks at its size twenty times a second. */
async function call(lake: string, scratch: string, event: object): Promise<Call> {
  mkdirSync(scratch, { recursive: true });
  let most = 0;
  const watch = setInterval(() => {
    most = Math.max(most, sizeOf(scratch));
  }, 50);
  try {
    const args = ['--import', 'tsx', 'bench/worker.ts', lake, String(LIMITS.memoryMb), JSON.stringify(event)];
    return { ...(await node(args, { TMPDIR: scratch })), diskMb: most / 2 ** 20 };
  } finally {
    clearInterval(watch);
  }
}

function sizeOf(folder: string): number {
  try {
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
    return paths.reduce((sum, path) => sum + (statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);
  } catch {
    // A folder went while it was being read.
    return 0;
  }
}
