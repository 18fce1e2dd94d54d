import type { DataFile, Partition } from '../../../lake/delta/data-files.ts';
import type { Snapshot } from '../../../lake/delta/snapshot.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { TableName } from '../../../lake/sql/schema.ts';
import { jsonBytes, readJson } from '../../../lake/store/json.ts';
import type { StoredObject } from '../../../lake/store/store.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import { WORK } from '../../deployment.ts';
import type { Input } from '../inputs.ts';
import type { Violation } from '../verify.ts';

export interface AnyTask {
  /** The deployed code. A worker with other code might give other rows, so it leaves the task alone. */
  readonly code: string;
  /** Tasks that are equal, in this too, are done once. */
  readonly scope: string;
  readonly dataset: string;
  readonly model: string;
}

/** One worker's part of a model. It names every file that it reads, so its result depends on nothing else. */
export interface Share extends AnyTask {
  readonly inputs: readonly Input[];
  readonly partitions: readonly Partition[] | undefined;
}

/** The table as the plan found it. New files can be committed only on top of that. */
export interface Base {
  readonly id: string;
  readonly version: number;
}

export interface ComputeTask extends Share {
  readonly kind: 'compute';
  readonly base: Base;
  /** The files to replace. One that comes out the same is kept. */
  readonly existing: readonly DataFile[];
}

export interface VerifyTask extends Share {
  readonly kind: 'verify';
  readonly checks: readonly string[];
}

/** One statement for Athena. Its scope is its run. */
export interface QueryTask extends AnyTask {
  readonly kind: 'query';
  /** What it is for, in a message. */
  readonly purpose: string;
  readonly sql: string;
  /** Whether its rows go to files, in buckets. Otherwise only the first is wanted. */
  readonly unloads?: boolean;
  /** Athena reads a table's latest version, so its answer counts only if these are still the latest afterwards. */
  readonly reads: readonly (TableName & Base)[];
  /** Lists of files that must be stored first, by key. */
  readonly manifests?: Readonly<Record<string, string>>;
}

export interface Answer {
  readonly row?: Readonly<Record<string, string | null>>;
  readonly files: readonly UnloadedFile[];
  /** How many rows the files hold, if Athena says. */
  readonly written?: number;
}

export type UnloadedFile = Pick<StoredObject, 'key' | 'size'>;

/** Makes table files of some of the buckets that Athena has written. */
export interface RewriteTask extends AnyTask {
  readonly kind: 'rewrite';
  readonly base: Base;
  /** Whether a file of the base is kept if it comes out the same. */
  readonly keepsFiles: boolean;
  readonly buckets: readonly (readonly UnloadedFile[])[];
}

export type Task = ComputeTask | VerifyTask | QueryTask | RewriteTask;

export type Receipt<Of extends Task> = {
  compute: DataFile[];
  verify: Violation[];
  query: Answer;
  rewrite: DataFile[];
}[Of['kind']];

export function baseOf({ metaData, version }: Snapshot): Base {
  return { id: metaData.id, version };
}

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
