import {
  bars,
  COLOURS,
  card,
  cards,
  columns,
  format,
  panel,
  rows,
  show,
  type TableColumn,
  table,
  timeSeries,
} from 'lakesmith/dashboard';
import type { TablePlan } from './model.ts';

type Row = Readonly<Record<string, string | number | boolean | null>>;

interface Point {
  readonly unit: 'hour' | 'day' | 'month' | 'year';
  readonly time: number;
  readonly value: number | null;
}

const { count, number, words } = format;
const DAYS_IN = { hour: 1 / 24, day: 1, month: 31, year: 366 };
const KINDS = {
  string: 'text',
  boolean: 'text',
  integer: 'number',
  long: 'number',
  double: 'number',
  date: 'date',
  timestamp: 'time',
} as const;

const titleOf = (plan: TablePlan): string => words(plan.table.replace(/^\w+\./, ''));

function measureOf({ measure = '', aggregate }: TablePlan): string {
  return aggregate === 'count' ? 'Rows' : `${aggregate === 'sum' ? 'Total' : 'Mean'} ${measure.replaceAll('_', ' ')}`;
}

/** A column's description is where a dataset gives its unit. */
function noteOf({ table: name, columns: declared, measure = '' }: TablePlan): string {
  return `${declared[measure] ? `${declared[measure][1]}. ` : ''}From all of ${name}.`;
}

function overTime(plan: TablePlan): HTMLElement | undefined {
  const found = rows<Point>(`${plan.table} by time`).sort((a, b) => a.time - b.time);
  const [first, last] = [found[0], found.at(-1)];
  if (!first || !last || first === last) return undefined;
  const label = `${measureOf(plan)} by ${first.unit}`;
  const step = DAYS_IN[first.unit] * format.DAY_MS;
  const isMean = plan.aggregate === 'avg';
  const points = found.map(({ time, value }) => [time, value] as const);
  return panel(
    { title: label, note: noteOf(plan) },
    timeSeries({
      label,
      series: () => [{ name: measureOf(plan), colour: COLOURS.blue, points, shape: isMean ? 'line' : 'bars' }],
      range: () => ({ from: first.time, to: last.time + (isMean ? 0 : step) }),
      step: () => step,
      digits: isMean ? 2 : 0,
      withTime: first.unit === 'hour',
      include: isMean ? [] : [0],
      height: 270,
    }),
  );
}

function byLabel(plan: TablePlan): HTMLElement | undefined {
  const found = rows<{ label: string | null; value: number | null; labels: number }>(`${plan.table} by label`);
  const items = found.flatMap(({ label, value }) => (value === null ? [] : { label: label ?? '(none)', value }));
  if (items.length < 2) return undefined;
  const title = `${measureOf(plan)} by ${plan.label?.replaceAll('_', ' ')}`;
  const labels = found[0]?.labels ?? 0;
  const capped = labels > found.length ? ` Capped at the top ${found.length} of ${number(labels)}.` : '';
  const ranked = items.sort((a, b) => b.value - a.value);
  return panel(
    { title, note: noteOf(plan) + capped },
    bars(title, () => ranked, { digits: plan.aggregate === 'avg' ? 2 : 0 }),
  );
}

/** As many as any of the values has, so that a column's points line up. */
function decimalsOf(values: readonly unknown[]): number {
  const isExact = (digits: number): boolean =>
    values.every((value) => typeof value !== 'number' || Number(value.toFixed(digits)) === value);
  return [0, 1, 2, 3].find(isExact) ?? 4;
}

function listing(plan: TablePlan): HTMLElement {
  const shown = rows<Row>(`${plan.table} rows`);
  const capped = ` Capped at the ${plan.time ? 'latest' : 'first'} ${number(shown.length)} of ${count(plan.rows, 'row')}.`;
  const declared = Object.entries(plan.columns).map(([name, [type]]): TableColumn<Row> => {
    const isName =
      /(^|_)(id|key|code|zip|year)$/.test(name) && (KINDS[type as keyof typeof KINDS] ?? 'number') === 'number';
    const isLong = shown.some((row) => String(row[name]).length > 40);
    const label = words(name) + (type === 'timestamp' ? ' (UTC)' : '');
    const digits = type === 'double' ? decimalsOf(shown.map((row) => row[name])) : 0;
    return {
      label,
      digits,
      kind: isName ? 'text' : isLong ? 'prose' : (KINDS[type as keyof typeof KINDS] ?? 'number'),
      value: (row) => row[name],
    };
  });
  return panel(
    { title: titleOf(plan), note: plan.description + (shown.length < plan.rows ? capped : '') },
    table({ name: plan.table, rows: () => shown, columns: () => declared, empty: 'No rows yet.' }),
  );
}

function latest({ table: name, time = '', columns: declared }: TablePlan): HTMLElement {
  const last = Math.max(...rows<Row>(`${name} rows`).map((row) => Number(row[time] ?? -Infinity)));
  const [day, hour] = format.dateTime(last).split(' ');
  return card(`Latest ${time.replaceAll('_', ' ')}`, day, declared[time]?.[0] === 'timestamp' && hour && `${hour} UTC`);
}

const plans = rows<{ plans: TablePlan[] }>('plans')[0]?.plans ?? [];
const timed = plans.find((plan) => plan.time);

show(
  cards(
    ...plans.map((plan) => card(titleOf(plan), number(plan.rows), plan.rows === 1 ? 'row' : 'rows')),
    timed && latest(timed),
  ),
  ...plans.flatMap((plan) => {
    const charts = [overTime(plan), byLabel(plan)];
    return [charts.some(Boolean) && columns(...charts), listing(plan)];
  }),
);
