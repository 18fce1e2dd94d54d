import { readable } from '../../dashboard/pack.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { ancestorsOf } from '../../lake/dataset/uses.ts';
import type { DataFile } from '../../lake/delta/data-files.ts';
import type { Lake } from '../../lake/lake.ts';
import { RUNS } from '../../lake/ops-tables.ts';
import { Cache } from '../../lake/store/cache.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { fingerprint } from '../../lake/support/hash.ts';
import { declarationOf, SUMMARY_EDITION, type Summary, summarise } from './summary.ts';

export interface Stamped extends Summary {
  /** Names the declaration and the files of `ops.runs` that it was made from. Any run's start or end changes those. */
  readonly stamp: string;
  readonly madeAt: number;
}

/** By dataset. */
export type Summaries = ReadonlyMap<string, Stamped>;

export const STORED_SUMMARIES = new Cache<Stamped>('summaries', SUMMARY_EDITION);

const HOUR_MS = 3600_000;

/** The longest that an execution lasts. */
const LONGEST_RUN_MS = 72 * HOUR_MS;

/** Each dataset's summary. One of the `earlier` stands for as long as no run of it, or of what it uses, starts or ends. */
export async function summariesOf(
  lake: Lake,
  datasets: readonly Dataset[],
  earlier: Summaries = new Map(),
): Promise<Summaries> {
  // Read before the tables, so that a summary is never older than its stamp.
  const { files } = await readable(lake, RUNS);
  const runFilesOf = ({ name }: Dataset): DataFile[] => files.filter(({ partition }) => partition === name);
  const entries = await mapConcurrently(datasets, async (dataset): Promise<[string, Stamped]> => {
    const keys = [dataset, ...ancestorsOf(dataset)].flatMap(runFilesOf).map(({ key }) => key);
    const stamp = fingerprint([declarationOf(dataset), keys.sort()]);
    const known = earlier.get(dataset.name);
    if (known?.stamp === stamp && !isExpired(known)) return [dataset.name, known];
    return [dataset.name, { stamp, madeAt: Date.now(), ...(await summarise(lake, dataset, runFilesOf(dataset))) }];
  });
  return new Map(entries);
}

/** `ops.runs` does not show another tool's writes, which are rare, nor what a run that is then killed commits. */
function isExpired({ madeAt, runs, recency }: Stamped): boolean {
  if (recency === 'unknown') return true;
  const wasRunning = runs.some((run) => run.status === 'running' && madeAt - run.started_at < LONGEST_RUN_MS);
  return Math.abs(Date.now() - madeAt) > (wasRunning ? 1 : 7 * 24) * HOUR_MS;
}
