import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { Lake } from '../../lake/lake.ts';
import { compute, type Job } from './compute.ts';
import { type Checking, type Violation, verify } from './verify.ts';

/** Whoever does gold's work on rows. What is stale, what is checked and what is committed do not depend on it. */
export interface Crew {
  /** Leaves the job's rows in its draft. */
  compute(dataset: Dataset, job: Job): Promise<void>;
  verify(dataset: Dataset, checkings: readonly Checking[]): Promise<Violation[]>;
}

/** This process does it all. */
export function alone(lake: Lake): Crew {
  return {
    compute: (dataset, job) => compute(lake, dataset, job),
    async verify(dataset, checkings): Promise<Violation[]> {
      const found: Violation[] = [];
      for (const checking of checkings) found.push(...(await verify(lake, dataset, checking)));
      return found;
    },
  };
}
