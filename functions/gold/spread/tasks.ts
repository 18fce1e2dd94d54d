import type { DataFile, Partition } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { jsonBytes, readJson } from '../../../lake/store/json.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import { WORK } from '../../deployment.ts';
import type { Input } from '../inputs.ts';
import type { Violation } from '../verify.ts';

interface Share {
  /** The deployed code. A worker with other code might give other rows, so it leaves the task alone. */
  readonly code: string;
  /** Tasks that are equal, in this too, are done once. */
  readonly scope: string;
  readonly dataset: string;
  readonly model: string;
  readonly inputs: readonly Input[];
  readonly partitions: readonly Partition[] | undefined;
}

export interface ComputeTask extends Share {
  readonly kind: 'compute';
  /** The table as the plan found it. The new files can be committed only on top of that. */
  readonly base: { readonly id: string; readonly version: number };
  /** The files to replace. One that comes out the same is kept. */
  readonly existing: readonly DataFile[];
}

export interface VerifyTask extends Share {
  readonly kind: 'verify';
  readonly checks: readonly string[];
}

/** One worker's share. It names every file that it reads, so its result depends on nothing else. */
export type Task = ComputeTask | VerifyTask;

export type Receipt<Of extends Task> = Of extends VerifyTask ? Violation[] : DataFile[];

/** Ends a pass of the plan that cannot go on until workers have done these tasks. */
export class TasksPending extends Error {
  constructor(readonly ids: readonly string[]) {
    super('Tasks are pending.');
  }
}

export const taskKey = (id: string): string => `${WORK}tasks/${id}.json`;
export const receiptKey = (id: string): string => `${WORK}receipts/${id}.json`;

/** The tasks' receipts, if each has one. Otherwise it stores those that have none, and throws `TasksPending`. */
export async function receiptsFor<Of extends Task>({ store }: Lake, tasks: readonly Of[]): Promise<Receipt<Of>[]> {
  const found = await mapConcurrently(tasks, async (task) => {
    const id = fingerprint(task);
    const receipt = await readJson<Receipt<Of>>(store, receiptKey(id));
    if (!receipt) await store.create(taskKey(id), jsonBytes(task));
    return { id, receipt };
  });
  const pending = found.filter(({ receipt }) => !receipt);
  if (pending.length > 0) throw new TasksPending(pending.map(({ id }) => id));
  return found.map(({ receipt }) => receipt as Receipt<Of>);
}
