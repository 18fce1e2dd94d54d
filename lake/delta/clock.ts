import { LakesmithError } from '../support/errors.ts';
import { count } from '../support/words.ts';
import type { CommitInfo } from './actions.ts';
import type { Authorship } from './authorship.ts';
import { SLACK_MS } from './timeline.ts';

const MINUTE_MS = 60_000;

/** A time cannot be placed among a table's commits. No other record of times would do better. */
export class WrongClockError extends LakesmithError {
  override name = 'WrongClockError';
}

/**
 * The times of the next commit. `timestamp` only ever grows, because readers search by it, earlier releases among them.
 * Where that would make it wrong, `clockTime` has what this clock says.
 */
export function timesAfter(base: Authorship | undefined): Pick<CommitInfo, 'timestamp' | 'clockTime'> {
  const { timestamp: previous = 0, highWater = 0 } = base ?? {};
  const now = Date.now();
  const time = previous > now + SLACK_MS ? now : Math.max(now, previous + 1);
  return time > highWater ? { timestamp: time } : { timestamp: highWater + 1, clockTime: time };
}

/** It names no table, so that the tables of one run make one warning. */
export function futureWarning({ timestamp }: Authorship): string | undefined {
  const minutes = Math.round((timestamp - Date.now()) / MINUTE_MS);
  if (minutes < 2) return undefined;
  const lead = minutes < 90 ? count(minutes, 'minute') : count(Math.round(minutes / 60), 'hour');
  return `The lake has commits dated ${lead} in the future. Their writer's clock was fast, or this one is slow.`;
}
