import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { DataFile } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { Run } from '../../ledger/run.ts';
import { alone, type Crew } from '../crew.ts';
import { gold } from '../gold.ts';
import type { Reading } from '../inputs.ts';
import { divisible, weightOf } from './shares.ts';
import type { Workforce } from './workers.ts';

class TooMuch extends Error {}

/** Brings gold up to date in this process, or commits nothing and marks the run to be spread over workers. */
export async function goldIfSmall(lake: Lake, dataset: Dataset, run: Run, workforce: Workforce): Promise<Run> {
  // What was too much after one slice is no less after the next, so it is done once, after the last.
  if (run.spread) return run;
  try {
    return await gold(lake, dataset, run, withinOneShare(alone(lake), workforce));
  } catch (error) {
    if (error instanceof TooMuch) return { ...run, spread: true };
    throw error;
  }
}

/** Gives up before it would pass one worker's share, or wait for Athena. Work that cannot be divided does not count: no worker is larger. */
function withinOneShare(crew: Crew, { shareBytes, athena }: Workforce): Crew {
  const fetched = new Map<string, DataFile>();
  const admit = (reading: Reading): void => {
    if (athena && reading.model.engine === 'athena') throw new TooMuch();
    const partitions = divisible(reading);
    for (const file of [...partitions.values()].flat()) if (file.key) fetched.set(file.key, file);
    if (partitions.size > 1 && weightOf(fetched.values()) > shareBytes) throw new TooMuch();
  };
  return {
    compute(dataset, job): Promise<void> {
      admit(job);
      return crew.compute(dataset, job);
    },
    verify(dataset, checkings): ReturnType<Crew['verify']> {
      checkings.forEach(admit);
      return crew.verify(dataset, checkings);
    },
  };
}
