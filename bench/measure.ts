import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

const ROOT = join(import.meta.dirname, '..');

export interface Timed {
  readonly seconds: number;
}

export interface Measurement extends Timed {
  /** On all cores together. Unlike `seconds`, it hardly depends on what else the machine is doing. */
  readonly cpuSeconds: number;
  readonly megabytes: number;
  readonly stdout: string;
}

/** Makes a process tell its own peak memory and CPU time as it exits. */
const REPORT_USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Times a whole Node process, from before it starts until it has gone. */
export async function node(args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Measurement> {
  const started = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_USAGE, ...args], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const outputs = Promise.all(child.stdio.slice(1).map((stream) => text(stream as Readable)));
  const [status] = await once(child, 'close');
  const seconds = (performance.now() - started) / 1000;
  const [stdout = '', stderr = '', usage = ''] = await outputs;
  if (status !== 0 || stderr.includes('Warning:'))
    throw new Error(`node ${args.join(' ')} did not go well:\n${stderr}`);
  const { maxRSS, userCPUTime, systemCPUTime }: NodeJS.ResourceUsage = JSON.parse(usage);
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6, stdout };
}

export function lakesmith(...args: string[]): Promise<Measurement> {
  return node([join(ROOT, 'dist/lakesmith.js'), ...args]);
}

/** Imports into a new lake, or into a copy of one, and checks that every row arrived. */
export async function importEarthquakes(
  lake: string,
  files: string[],
  kept: string,
  from?: string,
): Promise<Measurement> {
  resetLake(lake, from);
  const measurement = await lakesmith('import', 'earthquakes', ...files, '--synthetic', '--lake', lake);
  if (!measurement.stdout.includes(` ${kept} kept`)) throw new Error(`Expected ${kept} rows: ${measurement.stdout}`);
  return measurement;
}

/** Node, DuckDB and one statement. */
export function bareDuckDb(sql: string): Promise<Measurement> {
  const script = `
    require('@duckdb/node-api').DuckDBInstance.create()
      .then((instance) => instance.connect())
      .then((connection) => connection.run(process.argv[1]))`;
  return node(['--eval', script, sql]);
}

/** The quickest way that we found to turn the pages into Parquet. Left to detect the format, DuckDB takes five times as long. */
export function baseline(pages: string, output: string): Promise<Measurement> {
  return bareDuckDb(`
    copy (
      select f.id, unnest(f.properties), f.geometry.coordinates[1] as x, f.geometry.coordinates[2] as y, f.geometry.coordinates[3] as z
      from (
        select unnest(features) as f
        from read_json('${pages}', format = 'unstructured', records = true, columns = {features: 'struct(
          id varchar,
          properties struct(time bigint, updated bigint, mag double, magType varchar, place varchar, title varchar, sig integer),
          geometry struct(coordinates double[])
        )[]'})
      )
    ) to '${output}' (format parquet)`);
}

/** Takes each measurement in turn, round after round, so that a slow spell of the machine falls on all. Returns medians. */
export async function medians<Results extends Record<string, Timed>>(
  rounds: number,
  measures: { [Name in keyof Results]: () => Promise<Results[Name]> },
): Promise<Results> {
  const series = Object.entries<() => Promise<Timed>>(measures).map(([name, measure]) => ({
    name,
    measure,
    taken: [] as Timed[],
  }));
  for (let round = 0; round < rounds; round++) for (const { measure, taken } of series) taken.push(await measure());
  const middles = series.map(({ name, taken }) => [name, taken.sort((a, b) => a.seconds - b.seconds)[rounds >> 1]]);
  return Object.fromEntries(middles);
}

/** Makes `to` a copy of a lake, or nothing. A lake's files are never changed in place, so links will do. */
export function resetLake(to: string, from?: string): void {
  rmSync(to, { recursive: true, force: true });
  if (!from) return;
  for (const entry of readdirSync(from, { recursive: true, withFileTypes: true })) {
    const target = join(to, relative(from, entry.parentPath));
    mkdirSync(target, { recursive: true });
    if (entry.isFile()) linkSync(join(entry.parentPath, entry.name), join(target, entry.name));
  }
}
