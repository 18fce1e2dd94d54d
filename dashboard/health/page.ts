import { data, h, panel, rows, select, show, type TableColumn, table, toolbar } from 'lakesmith/dashboard';
import { datasetPanel, secondsOf } from './datasets.ts';
import { lineage } from './lineage.ts';
import { type DatasetHealth, type FailedCheck, type Quarantined, RECENT_RUNS, type RecentRun } from './model.ts';
import { badge } from './state.ts';

const datasets = data<DatasetHealth[]>('datasets') ?? [];
const byName = new Map(datasets.map((dataset) => [dataset.name, dataset]));
const runs = datasets.flatMap((dataset) => dataset.runs).sort((a, b) => b.started_at - a.started_at);
const checks = rows<FailedCheck>('checks').sort((a, b) => b.last_at - a.last_at || b.rows - a.rows);
const quarantine = rows<Quarantined>('quarantine').sort((a, b) => b.rows - a.rows);

const picker = select('dataset', 'Lineage, runs and checks of', () => [
  ['', 'All datasets'],
  ...datasets.map(({ name, title }) => [name, title] as const),
]);
const picked = <Row extends { dataset: string }>(all: readonly Row[]): Row[] =>
  all.filter(({ dataset }) => ['', dataset].includes(picker.value()));

const demandOf = ({ dataset, rule }: Quarantined): string | undefined =>
  byName
    .get(dataset)
    ?.tables.flatMap((each) => each.checks)
    .find((check) => check.rule === rule)?.description;

const DATASET: TableColumn<{ dataset: string }> = {
  label: 'Dataset',
  value: ({ dataset }) => byName.get(dataset)?.title ?? dataset,
};
const RULE: TableColumn<Quarantined>[] = [
  DATASET,
  { label: 'Rule', value: (row) => row.rule, cell: (row) => h('code', {}, row.rule) },
  { label: 'What it demands', kind: 'prose', value: demandOf },
];
const CAPPED = `Capped at the last ${RECENT_RUNS} runs of each dataset.`;

show(
  h('div', { class: 'datasets' }, ...datasets.map(datasetPanel)),
  datasets.length > 1 && toolbar(picker.element),
  panel(
    { title: 'Lineage', note: 'From source to gold. Choose a table to see its columns and checks.' },
    ...lineage(datasets, checks, picker.value),
  ),
  panel(
    { title: 'Recent runs', note: `${CAPPED} The table ops.runs holds them all.` },
    table<RecentRun>({
      name: 'runs',
      empty: 'No runs yet.',
      rows: () => picked(runs),
      columns: () => [
        { label: 'Started (UTC)', kind: 'time', value: (run) => run.started_at },
        DATASET,
        { label: 'Status', value: (run) => run.status, cell: (run) => badge(run.status) },
        { label: 'Kind', value: (run) => run.kind },
        { label: 'Duration (s)', kind: 'number', digits: 1, value: secondsOf },
        { label: 'Rows read', kind: 'number', value: (run) => run.rows_read },
        { label: 'Kept', kind: 'number', value: (run) => run.rows_kept },
        { label: 'Quarantined', kind: 'number', value: (run) => run.rows_quarantined },
        { label: 'Error or warning', kind: 'prose', value: (run) => run.message },
      ],
    }),
  ),
  panel(
    { title: 'Failed checks', note: `Rules that rows broke. ${CAPPED}` },
    table<FailedCheck>({
      name: 'checks',
      empty: 'No check failed.',
      rows: () => picked(checks),
      columns: () => [
        ...RULE,
        { label: 'Severity', value: (row) => row.severity, cell: (row) => badge(row.severity) },
        { label: 'Rows', kind: 'number', value: (row) => row.rows },
        { label: 'Runs', kind: 'number', value: (row) => row.runs },
        { label: 'Last (UTC)', kind: 'time', value: (row) => row.last_at },
      ],
    }),
  ),
  panel(
    {
      title: 'Quarantine by rule',
      note: `Rows set aside in ops.quarantine, under the first rule that each broke. ${CAPPED}`,
    },
    table<Quarantined>({
      name: 'quarantine',
      empty: 'No row was quarantined.',
      rows: () => picked(quarantine),
      columns: () => [...RULE, { label: 'Rows', kind: 'number', value: (row) => row.rows }],
    }),
  ),
);
