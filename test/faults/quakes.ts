import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { earthquakes } from '../../datasets/index.ts';
import { Journal } from '../../functions/ledger/journal.ts';
import { vacuum } from '../../functions/upkeep/vacuum.ts';
import { BIN, temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import { type Feature, featureCollection, syntheticFeature } from '../support/usgs-server.ts';
import { SPOILT } from './scenarios.ts';

export const SEED = Number(process.env.LAKESMITH_SEED ?? 7);

/** Seeded batches that revise, move and delete the same few synthetic events. Each has one row for the quarantine. */
export function rivalBatches(count: number) {
  const version = fc.record({
    id: fc.integer({ min: 0, max: 15 }),
    day: fc.integer({ min: 0, max: 1000 }),
    mag: fc.integer({ min: 1, max: 9 }),
    age: fc.integer({ min: 0, max: 1000 }),
    status: fc.constantFrom('reviewed', 'reviewed', 'automatic', 'deleted'),
  });
  const batches = fc.sample(fc.noBias(fc.array(version, { minLength: 8, maxLength: 8 })), {
    seed: SEED,
    numRuns: count,
  });
  return batches.map((versions, batch) => {
    const features = versions.map(({ id, day, age, ...rest }, row) => {
      const updated = Date.UTC(2024, 0, 1, age, batch, row);
      return syntheticFeature({ id: `xx${id}`, time: Date.UTC(2020, 0, 1 + day), updated, ...rest });
    });
    features.push(syntheticFeature({ id: `own${batch}`, time: '2021-06-01' }));
    const spoilt = syntheticFeature({ id: `bad${batch}`, time: '2021-06-01', latitude: 91, place: SPOILT });
    return { features, file: temporaryFile(`batch-${batch}.json`, featureCollection([...features, spoilt])) };
  });
}

/** The right answer: the last revision of each event, unless that deletes it. */
export function modelOf(batches: { features: Feature[] }[]) {
  const all = batches.flatMap(({ features }) => features).sort((a, b) => a.properties.updated - b.properties.updated);
  const live = [...new Map(all.map((one) => [one.id, one])).values()].filter(
    (one) => one.properties.status !== 'deleted',
  );
  const day = ({ properties }: Feature) => new Date(properties.time).toISOString().slice(0, 10);
  const events = live.map((one) => `${day(one)} ${one.id} ${one.properties.mag.toFixed(1)}`).sort();
  return {
    silver: events,
    gold: events,
    daily: live.map(day).sort(),
    late: events.filter((line) => line >= '2021-05'),
  };
}

const EVENT = `concat_ws(' ', time::date, id, mag)`;

const TABLES = `
  select 'silver' as name, ${EVENT} as line from silver.earthquake_events where status <> 'deleted'
  union all select 'gold', ${EVENT} from gold.earthquake_events
  union all select 'daily', date::varchar from gold.earthquake_daily, range(events)`;

/** A query of its own, so that it skips files by their statistics. */
const LATE = `
  select 'late' as name, ${EVENT} as line from gold.earthquake_events
  where time >= timestamptz '2021-05-01 00:00:00+00'`;

/** A lake of earthquakes, worked on by real processes of the built command line. */
export function quakeLake(location = temporaryFolder()) {
  const lake = testLake(earthquakes(), location);
  const scratch = temporaryFolder();

  /** @param wrapper a command that runs its arguments */
  function start(args: string[], { env = {}, wrapper = [] as string[] } = {}) {
    const [command, ...rest] = [...wrapper, process.execPath, BIN, ...args, '--lake', location];
    const child = spawn(command, rest, { cwd: scratch, env: { ...process.env, TMPDIR: scratch, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (output[name] += chunk));
    return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, ...output })) };
  }

  async function content() {
    const found: Record<string, string[]> = { silver: [], gold: [], daily: [], late: [] };
    for (const { name, line } of [...(await lake.rows(TABLES)), ...(await lake.rows(LATE))]) found[name]!.push(line);
    for (const lines of Object.values(found)) lines.sort();
    return found;
  }

  return {
    ...lake,
    scratch,
    start,
    content,
    /** Runs a command that must succeed, and returns its output. */
    async command(...args: string[]) {
      const { status, stdout, stderr } = await start(args).ended;
      expect(status, `${args.join(' ')}: ${stderr}`).toBe(0);
      return stdout;
    },
    /** Each table reads as one of these answers, though not all as the same one. */
    async expectWhole(...models: ReturnType<typeof modelOf>[]) {
      for (const [name, rows] of Object.entries(await content()))
        expect(
          models.map((model: any) => model[name]),
          name,
        ).toContainEqual(rows);
    },
    /** Gold equals the model, and each batch's spoilt row is in the quarantine once. */
    async expectLoaded(batches: { features: Feature[] }[]) {
      expect(await content()).toEqual(modelOf(batches));
      const spoilt = await lake.rows(`select record ->> 'id' as id from ops.quarantine`);
      expect(spoilt.map(({ id }) => id).sort()).toEqual(batches.map((_, n) => `bad${n}`).sort());
    },
  };
}

/** Eight processes import into an empty lake at once. Two of them bring the same file. */
export async function expectEightWritersAgree(location: string) {
  const lake = quakeLake(location);
  const batches = rivalBatches(7);
  await Promise.all([...batches, batches[0]!].map(({ file }) => lake.command('import', 'earthquakes', file)));
  await lake.expectLoaded(batches);
  expect(await lake.rows('select status, count(*)::integer as runs from ops.runs group by all')).toEqual([
    { status: 'succeeded', runs: 8 },
  ]);
}

/** Imports race a restore, while `vacuum` removes all that it may, again and again. */
export async function expectVacuumAndRestoreToRaceSafely(location: string) {
  const lake = quakeLake(location);
  const [good, bad, ...racing] = rivalBatches(5);
  await lake.import(good!.file);
  const to = new Date().toISOString();
  await lake.import(bad!.file);

  let finished = false;
  const writers = Promise.allSettled([
    ...racing.map(({ file }) => lake.command('import', 'earthquakes', file)),
    lake.command('restore', 'earthquakes', '--to', to, '--replay'),
  ]).finally(() => (finished = true));
  let removed = 0;
  while (!finished) {
    removed += (await lake.use((open) => vacuum(open, [earthquakes()], { retainHours: 0 }))).files.length;
    await sleep(100);
  }
  expect((await writers).filter(({ status }) => status === 'rejected')).toEqual([]);
  expect(removed).toBeGreaterThan(0);

  // The journal says which imports came after the restore. Only those may stay.
  const entries = await lake.use(({ store }) => new Journal(store, 'earthquakes').after(0));
  const later = entries.slice(entries.findIndex(({ kind }) => kind === 'restore'));
  const kept = later.flatMap((entry) => (entry.kind === 'batch' ? entry.files.map(({ origin }) => origin) : []));
  expect(await lake.content()).toEqual(modelOf([good!, ...racing.filter(({ file }) => kept.includes(basename(file)))]));
}
