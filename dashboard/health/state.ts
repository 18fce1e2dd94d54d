import { COLOURS, format, h } from 'lakesmith/dashboard';
import { isStale } from '../../lake/support/recency.ts';
import type { DatasetHealth, FailedCheck, RecentRun, TableHealth } from './model.ts';

const HOUR_MS = 3_600_000;

const STATE_COLOURS: Readonly<Record<string, string>> = {
  fresh: COLOURS.blue,
  succeeded: COLOURS.blue,
  stale: COLOURS.amber,
  'stale data': COLOURS.amber,
  'age unknown': COLOURS.amber,
  quarantine: COLOURS.amber,
  failed: COLOURS.red,
  'run failed': COLOURS.red,
  'check failed': COLOURS.red,
  fail: COLOURS.red,
};

export function colourOf(state: string): string {
  return STATE_COLOURS[state] ?? COLOURS.grey;
}

export function badge(state: string): HTMLElement {
  return h('span', { class: 'badge key', style: `--key: ${colourOf(state)}` }, format.words(state));
}

/** Judged when the page is read, since a pipeline that has stopped no longer rewrites it. */
export function freshnessOf({ lastSuccessAt, schedule, staleAfterHours, recency }: DatasetHealth): string {
  if (lastSuccessAt === null) return 'never loaded';
  if (schedule && Date.now() - lastSuccessAt > staleAfterHours * HOUR_MS) return 'stale';
  if (recency === 'unknown') return 'age unknown';
  return recency && isStale(recency) ? 'stale data' : 'fresh';
}

/** The worst that can be said of a table, or without one, of its dataset's raw files. */
export function stateOf(dataset: DatasetHealth, failed: readonly FailedCheck[], table?: TableHealth): string {
  const last = lastEnded(dataset);
  if (last?.status === 'failed') {
    const isCause = (check: FailedCheck): boolean => check.severity === 'fail' && check.last_at >= last.started_at;
    return table?.checks.some(({ rule }) => failuresOf(dataset, failed, rule).some(isCause))
      ? 'check failed'
      : 'run failed';
  }
  return table?.rows === 0 ? 'empty' : freshnessOf(dataset);
}

export function failuresOf({ name }: DatasetHealth, failed: readonly FailedCheck[], rule: string): FailedCheck[] {
  return failed.filter((check) => check.dataset === name && check.rule === rule);
}

function lastEnded({ runs }: DatasetHealth): RecentRun | undefined {
  return runs.filter(({ status }) => status !== 'running').sort((a, b) => b.started_at - a.started_at)[0];
}
