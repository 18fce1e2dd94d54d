import { bars, COLOURS, format, groupBy, panel, rows, type Series, timeSeries } from 'lakesmith/dashboard';
import type { Figure, TablePlan } from './model.ts';

const { number, words } = format;
const DAYS_IN = { hour: 1 / 24, day: 1, month: 31, year: 366 };

/** A line crosses a long weekend, and breaks at a longer silence. */
const GAPS_CROSSED = 5;

const spaced = (name = ''): string => name.replaceAll('_', ' ');

/** A figure that comes from one row is neither a total nor a mean. */
function measureOf({ measure = '', aggregate }: TablePlan, figures: readonly Figure[]): string {
  if (aggregate === 'count' || /^row(s|_count)$/.test(measure)) return 'Rows';
  if (figures.every((figure) => figure.rows === 1)) return words(measure);
  return aggregate === 'sum'
    ? `Total ${spaced(measure.replace(/_(sum|total)$/, ''))}`
    : `Mean ${spaced(measure.replace(/_(mean|avg)$/, ''))}`;
}

/** A column's description is where a dataset gives its unit. */
function noteOf({ table, columns, measure = '' }: TablePlan, shown: number, groups = 0): string {
  const capped = groups > shown ? ` Capped at the top ${shown} of ${number(groups)}.` : '';
  return `${columns[measure] ? `${columns[measure][1]}. ` : ''}From ${table}.${capped}`;
}

/** The positions of the grouping columns that tell the figures apart. */
function varying({ groups }: TablePlan, figures: readonly Figure[]): number[] {
  return [...groups.keys()].filter((at) => figures.some(({ parts }) => parts[at] !== figures[0]?.parts[at]));
}

/** What to call each figure: its name if no other group has that, or else its key. */
function namer(plan: TablePlan, figures: readonly Figure[]): (figure: Figure) => string {
  const places = varying(plan, figures);
  const keyOf = ({ parts }: Figure): string => places.map((at) => parts[at] ?? '(none)').join(', ');
  const areNamed = new Set(figures.map(({ name }) => name)).size === new Set(figures.map(keyOf)).size;
  return (figure) => (areNamed && figure.name) || keyOf(figure);
}

function digitsFor(figures: readonly Figure[]): number {
  const greatest = Math.max(...figures.map(({ value }) => Math.abs(value ?? 0)));
  if (greatest >= 1e5 || figures.every(({ value }) => Number.isInteger(value ?? 0))) return 0;
  return greatest < 1 ? 4 : 2;
}

export function overTime(plan: TablePlan): HTMLElement | undefined {
  const found = rows<Figure & { unit: keyof typeof DAYS_IN }>(`${plan.table} by time`).sort((a, b) => a.time - b.time);
  const times = [...new Set(found.map(({ time }) => time))];
  const gaps = times
    .slice(1)
    .map((time, index) => time - (times[index] as number))
    .sort((a, b) => a - b);
  const [first, last] = [found[0], found.at(-1)];
  if (!first || !last || gaps.length === 0) return undefined;
  const isYear = !['date', 'timestamp'].includes(plan.columns[plan.time ?? '']?.[0] ?? '');
  const unit = isYear ? 'year' : first.unit;
  const isMean = plan.aggregate === 'avg';
  const step = Math.max(
    DAYS_IN[unit] * format.DAY_MS,
    isMean ? (gaps[gaps.length >> 1] as number) * GAPS_CROSSED : (gaps[0] as number),
  );
  const measure = measureOf(plan, found);
  const label = `${measure} by ${isYear || found.some((figure) => figure.rows > 1) ? unit : spaced(plan.time)}`;
  const nameOf = namer(plan, found);
  const lines = [...groupBy(found, ({ parts }) => JSON.stringify(parts)).values()];
  const series = lines
    .sort((a, b) => (b.at(-1)?.value ?? 0) - (a.at(-1)?.value ?? 0))
    .map(
      (line, index): Series => ({
        name: lines.length > 1 ? nameOf(line[0] as Figure) : measure,
        colour: Object.values(COLOURS)[index] ?? COLOURS.grey,
        points: line.map(({ time, value }) => [time, value]),
        shape: isMean ? 'line' : 'bars',
      }),
    );
  return panel(
    { title: label, note: noteOf(plan, lines.length, first.groups) },
    timeSeries({
      label,
      series: () => series,
      range: () => ({ from: first.time, to: last.time + (isMean ? 0 : step) }),
      step: () => step,
      digits: digitsFor(found),
      withTime: unit === 'hour',
      include: isMean ? [] : [0],
      height: 270,
    }),
  );
}

export function byLabel(plan: TablePlan): HTMLElement | undefined {
  const found = rows<Figure>(`${plan.table} by label`);
  const nameOf = namer(plan, found);
  const items = found.flatMap((figure) =>
    figure.value === null ? [] : { label: nameOf(figure), value: figure.value },
  );
  if (!found[0] || items.length < 2) return undefined;
  const by =
    plan.named ??
    varying(plan, found)
      .map((at) => plan.groups[at])
      .join(' and ');
  const type = plan.columns[plan.time ?? '']?.[0];
  const moment =
    type === 'timestamp'
      ? `${format.dateTime(found[0].time)} UTC`
      : format.date(found[0].time).slice(0, type === 'date' ? 10 : 4);
  const title = `${measureOf(plan, found)} by ${spaced(by)}${plan.hasLines ? `, ${moment}` : ''}`;
  const ranked = items.sort((a, b) => b.value - a.value);
  return panel(
    { title, note: noteOf(plan, found.length, found[0].groups) },
    bars(title, () => ranked, { digits: digitsFor(found) }),
  );
}
