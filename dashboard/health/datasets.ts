import { chart, format, h, Plot, panel } from 'lakesmith/dashboard';
import { isStale, staleWords, throughWords } from '../../lake/support/recency.ts';
import { type DatasetHealth, RECENT_RUNS, type RecentRun } from './model.ts';
import { badge, colourOf, freshnessOf } from './state.ts';

export function secondsOf({ started_at, finished_at }: RecentRun): number | null {
  return finished_at === null ? null : (finished_at - started_at) / 1000;
}

/** A dataset at a glance. */
export function datasetPanel(dataset: DatasetHealth): HTMLElement {
  const runs = dataset.runs.toSorted((a, b) => b.started_at - a.started_at);
  const recency = dataset.recency === 'unknown' ? undefined : dataset.recency;
  const facts = {
    'Last run': runs[0] ? badge(runs[0].status) : '–',
    'Last success': format.dateTime(dataset.lastSuccessAt),
    Captured: format.dateTime(dataset.capturedAt),
    ...(recency?.through && { 'Data through': throughWords(recency.through).replace(' UTC', '') }),
    Schedule: dataset.schedule || 'none',
  };
  const element = panel(
    { title: h('a', { href: `${dataset.name}.html` }, dataset.title), controls: badge(freshnessOf(dataset)) },
    h('dl', {}, ...Object.entries(facts).flatMap(([term, value]) => [h('dt', {}, term), h('dd', {}, value)])),
    recency && isStale(recency) && h('p', { class: 'notice' }, staleWords(recency)),
    runs.length > 0 ? durations(dataset, runs.toReversed()) : h('p', { class: 'note' }, 'No data yet: it has not run.'),
  );
  element.dataset.dataset = dataset.name;
  return element;
}

function durations({ title }: DatasetHealth, runs: readonly RecentRun[]): HTMLElement {
  const longest = Math.max(0.1, ...runs.map((run) => secondsOf(run) ?? 0));
  const bar = {
    x: (_: RecentRun, index: number) => index,
    y: (run: RecentRun) => Math.max(secondsOf(run) ?? 0, longest / 16),
  };
  const describe = (run: RecentRun): string =>
    `${format.dateTime(run.started_at)}\n${run.status}, ${format.number(secondsOf(run), 1)} s`;
  const slots = Array.from({ length: RECENT_RUNS }, (_, index) => index);
  const bars = chart(`The durations of the recent runs of ${title}`, () => ({
    height: 44,
    marginTop: 0,
    marginRight: 0,
    marginBottom: 0,
    marginLeft: 0,
    x: { axis: null, type: 'band', domain: slots, padding: 0.2, round: false },
    y: { axis: null, domain: [0, longest] },
    color: { type: 'identity' },
    marks: [
      Plot.barY(slots, { x: slots, y: longest, fill: 'var(--sunken)', rx: 1.5 }),
      Plot.barY(runs, { ...bar, fill: (run: RecentRun) => colourOf(run.status), rx: 1.5 }),
      Plot.tip(runs, Plot.pointerX({ ...bar, title: describe, anchor: 'bottom' })),
    ],
  }));
  return h('div', {}, bars, h('span', { class: 'note' }, `Run durations, up to ${format.number(longest, 1)} s`));
}
