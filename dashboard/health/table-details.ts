import { type Child, format, h, table } from 'lakesmith/dashboard';
import type { Bronze, DatasetHealth, FailedCheck, TableHealth } from './model.ts';
import { badge, failuresOf } from './state.ts';

export function tableDetails(dataset: DatasetHealth, health: TableHealth, failed: readonly FailedCheck[]): Child[] {
  const { name, description, key, columns, sources, checks } = health;
  const facts = `Key: ${key.join(', ') || 'none'}. Made from: ${sources.join(', ') || 'no table'}.`;
  const broken = (rule: string): number => failuresOf(dataset, failed, rule).reduce((sum, { rows }) => sum + rows, 0);
  return [
    h('h4', {}, h('code', {}, name)),
    h('p', {}, description),
    h('p', { class: 'note' }, facts),
    table({
      name,
      pageSize: 100,
      rows: () => Object.entries(columns),
      columns: () => [
        { label: 'Column', value: ([column]) => column, cell: ([column]) => h('code', {}, column) },
        { label: 'Type', value: ([, [type]]) => type },
        { label: 'Meaning', kind: 'prose', value: ([, [, meaning]]) => meaning },
      ],
    }),
    table({
      name: `${name}-checks`,
      pageSize: 100,
      empty: 'It has no checks of its own.',
      rows: () => checks,
      columns: () => [
        { label: 'Check', value: ({ rule }) => rule, cell: ({ rule }) => h('code', {}, rule.split('.').at(-1)) },
        { label: 'What it demands', kind: 'prose', value: (check) => check.description },
        { label: 'Severity', value: (check) => check.severity, cell: (check) => badge(check.severity) },
        { label: 'Rows that broke it', kind: 'number', value: ({ rule }) => broken(rule) },
      ],
    }),
    checks.length > 0 &&
      h(
        'p',
        { class: 'note' },
        'Counted over the recent runs, and over every table of the dataset that has the check.',
      ),
  ];
}

export function sourceDetails({ capturedAt }: DatasetHealth, { name, owner }: Bronze): Child[] {
  return [
    h('h4', {}, h('code', {}, name)),
    h('p', {}, `The files from ${owner}, as they were received. The table ops.bronze_files lists them.`),
    capturedAt !== null && h('p', { class: 'note' }, `Last captured ${format.dateTime(capturedAt)} UTC.`),
  ];
}
