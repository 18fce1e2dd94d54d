import * as z from 'zod/mini';
import { type Config, findDataset } from '../../lake/config.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { fingerprint } from '../../lake/support/hash.ts';
import { parseTime, readTime } from '../../lake/support/time.ts';

/** Rows read = kept + superseded + quarantined. */
export interface RowCounts {
  readonly read: number;
  readonly kept: number;
  readonly superseded: number;
  readonly quarantined: number;
}

export const NO_ROWS: RowCounts = { read: 0, kept: 0, superseded: 0, quarantined: 0 };

/** What the state machine can be asked for in place of a load: one of these. */
export interface Upkeep {
  readonly rebuild?: { readonly skipFailing?: boolean };
  readonly restore?: { readonly to: string; readonly replay?: boolean } | 'lift';
}

/** All that one stage passes to the next. It stays small however long the run. */
export interface Run extends Upkeep {
  readonly runId: string;
  readonly dataset: string;
  readonly kind: 'fetch' | 'backfill' | 'import' | 'restore' | 'rebuild' | 'refresh';
  readonly startedAt: string;
  readonly from?: string;
  readonly to?: string;
  /** How many slices the bronze stage has finished. */
  readonly slice: number;
  /** Whether the source has another slice. */
  readonly more: boolean;
  /** The journal entry of this slice's batch, if it has one. */
  readonly entry?: number;
  /** Whether gold is too much for one function, and waits to be spread over workers. */
  readonly spread?: boolean;
  readonly rows: RowCounts;
  readonly warnings: readonly string[];
  /** What the source could not fetch. The rest is published, and the run then ends as failed. */
  readonly failure?: string;
  /** How many batches of dropped files have failed, and been gone past. */
  readonly failedBatches?: number;
}

export interface Execution {
  readonly id: string;
  readonly startedAt: Date;
}

export const MOST_WARNINGS = 20;
const LONGEST_WARNING = 1000;

const text = z.optional(z.nullable(z.string()));
const INPUT = z.strictObject({
  dataset: z.string(),
  from: text,
  to: text,
  scheduledAt: z.optional(z.unknown()),
  entry: z.optional(z.int().check(z.gte(1))),
  refresh: z.optional(z.literal(true)),
});

const flag = z.optional(z.boolean());
const UPKEEP_INPUT = z.union([
  z.strictObject({ dataset: z.string(), rebuild: z.strictObject({ skipFailing: flag }) }),
  z.strictObject({
    dataset: z.string(),
    restore: z.union([z.strictObject({ to: z.string(), replay: flag }), z.literal('lift')]),
  }),
]);

/** Turns the state machine's input into a run. Two deliveries of one scheduled time give the same run. */
export function planRun(config: Config, input: unknown, execution: Execution): Run {
  if (input instanceof Object && ('rebuild' in input || 'restore' in input))
    return planUpkeep(config, input, execution);
  const parsed = INPUT.safeParse(input);
  if (!parsed.success) {
    throw new UsageError(
      `The input ${JSON.stringify(input)?.slice(0, 300)} is not understood. ` +
        'Write {"dataset": "<name>", "from": "2024-01-01", "to": "2025-01-01"}, where the dates are optional.',
    );
  }
  const { scheduledAt, entry, refresh } = parsed.data;
  const dataset = findDataset(config, parsed.data.dataset);
  const [from, to] = (['from', 'to'] as const).map((name) => {
    const value = parsed.data[name];
    return typeof value === 'string' ? parseTime(value, `"${name}"`).toISOString() : undefined;
  });
  if (to && !from) throw new UsageError('"to" needs "from": a backfill covers the range [from, to).');
  if (from && from >= (to ?? execution.startedAt.toISOString())) {
    throw new UsageError(`"from" (${from}) must be before ${to ? `"to" (${to})` : 'now'}.`);
  }
  if (from && !dataset.source.backfills) {
    throw new UsageError(
      `The source of ${dataset.name} cannot fetch a range of dates. Run it without "from" and "to".`,
    );
  }
  const scheduled = typeof scheduledAt === 'string' ? readTime(scheduledAt) : undefined;
  const kind = (entry && 'import') || (from && 'backfill') || (refresh && refreshKind(dataset)) || 'fetch';
  const identity = [from, to, entry, scheduled ?? execution.id];
  return {
    ...newRun(dataset.name, kind, execution),
    runId: runId(dataset.name, scheduled ?? execution.startedAt, identity),
    from,
    to,
    entry,
  };
}

/** A dataset with no silver has no other kind of run, so its refreshes show how fresh it is. */
export function refreshKind({ silver }: Dataset): Run['kind'] {
  return silver.length === 0 ? 'fetch' : 'refresh';
}

function planUpkeep(config: Config, input: object, execution: Execution): Run {
  const { data } = UPKEEP_INPUT.safeParse(input);
  if (!data) {
    throw new UsageError(
      `The input ${JSON.stringify(input).slice(0, 300)} is not understood. Beside "dataset", write one of ` +
        '"rebuild": {}, "restore": {"to": "2024-01-01T06:00Z"} and "restore": "lift".',
    );
  }
  const { name } = findDataset(config, data.dataset);
  return { ...data, ...newRun(name, 'rebuild' in data ? 'rebuild' : 'restore', execution) };
}

export function newRun(dataset: string, kind: Run['kind'], { id, startedAt }: Execution): Run {
  const start = { slice: 0, more: false, rows: NO_ROWS, warnings: [] };
  return { runId: runId(dataset, startedAt, id), dataset, kind, startedAt: startedAt.toISOString(), ...start };
}

/** An execution on this machine, starting now. */
export function localExecution(): Execution {
  return { id: crypto.randomUUID(), startedAt: new Date() };
}

export function withWarnings(run: Run, warnings: readonly string[]): Run {
  const all = new Set([...run.warnings, ...warnings.map((warning) => warning.slice(0, LONGEST_WARNING))]);
  return { ...run, warnings: [...all].slice(0, MOST_WARNINGS) };
}

export function addRows(a: RowCounts, b: RowCounts): RowCounts {
  return {
    read: a.read + b.read,
    kept: a.kept + b.kept,
    superseded: a.superseded + b.superseded,
    quarantined: a.quarantined + b.quarantined,
  };
}

function runId(dataset: string, time: Date, identity: unknown): string {
  return `${dataset}-${time.toISOString().replace(/[-:]|\.\d+/g, '')}-${fingerprint(identity).slice(0, 8)}`;
}
