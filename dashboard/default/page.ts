import { card, cards, columns, format, panel, rows, show, type TableColumn, table } from 'lakesmith/dashboard';
import { byLabel, overTime } from './charts.ts';
import type { TablePlan } from './model.ts';

type Row = Readonly<Record<string, string | number | boolean | null>>;

const { count, number, words } = format;
const KINDS: Readonly<Record<string, TableColumn<Row>['kind']>> = {
  string: 'text',
  boolean: 'text',
  date: 'date',
  timestamp: 'time',
};

const titleOf = (plan: TablePlan): string => words(plan.table.replace(/^\w+\./, ''));

/** As many as any of the values has, so that a column's points line up. */
function decimalsOf(values: readonly unknown[], type: string): number {
  const scale = Number(/,(\d+)/.exec(type)?.[1] ?? (type === 'double' ? 4 : 0));
  const isExact = (digits: number): boolean =>
    values.every((value) => typeof value !== 'number' || Number(value.toFixed(digits)) === value);
  let digits = type === 'double' ? 0 : Math.min(scale, 2);
  while (digits < Math.min(scale, 15) && !isExact(digits)) digits++;
  return digits;
}

function listing(plan: TablePlan): HTMLElement {
  const shown = rows<Row>(`${plan.table} rows`);
  const capped = ` Capped at the ${plan.time ? 'latest' : 'first'} ${number(shown.length)} of ${count(plan.rows, 'row')}.`;
  const declared = Object.entries(plan.columns).map(([name, [type]]): TableColumn<Row> => {
    const kind = KINDS[type] ?? 'number';
    const isName = kind === 'number' && (name === plan.time || /(^|_)(id|key|code|zip|year)$/.test(name));
    const isLong = kind === 'text' && shown.some((row) => String(row[name]).length > 40);
    return {
      label: words(name) + (type === 'timestamp' ? ' (UTC)' : ''),
      digits: decimalsOf(
        shown.map((row) => row[name]),
        type,
      ),
      kind: isName ? 'text' : isLong ? 'prose' : kind,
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
  const type = declared[time]?.[0] ?? '';
  const [day, hour] = KINDS[type] || last === -Infinity ? format.dateTime(last).split(' ') : [String(last)];
  return card(`Latest ${time.replaceAll('_', ' ')}`, day, type === 'timestamp' && hour && `${hour} UTC`);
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
