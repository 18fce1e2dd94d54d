import type { Dataset } from '../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../lake/dataset/rules.ts';
import { tablesOf } from '../lake/dataset/tables.ts';
import { OPS_TABLES } from '../lake/ops-tables.ts';
import { type ColumnType, isDecimal, type SimpleType, type TableSchema, type Zone } from '../lake/sql/schema.ts';
import { fingerprint } from '../lake/support/hash.ts';

// What the stack, its functions and the CLI must agree on.

/** The stack's outputs that the CLI reads. */
export const OUTPUTS = {
  name: 'LakeName',
  lake: 'LakeLocation',
  stateMachine: 'StateMachineArn',
  workgroup: 'OperatorWorkgroup',
  definitions: 'Definitions',
} as const;

/** Where gold's workers get their tasks and leave their receipts. Nothing here is needed after a day. */
export const WORK = 'work/';

/** What Athena itself writes, for models that run there. */
export const ATHENA_WORK = `${WORK}athena/`;

/** The queries that each run has started. */
export const STARTED_QUERIES = `${WORK}queries/`;

/**
 * How Athena sees gold that is not committed yet. Each model has a Glue table in the staging database, whose
 * partitions are projected: `<manifests><draft>/<part>/` holds a list of the files of one of the draft's partitions.
 */
export const STAGING = {
  manifests: `${WORK}manifests/`,
  draft: 'lakesmith_draft',
  part: 'lakesmith_part',
  mostParts: 10_000,
} as const;

export function stagingTable(model: string): string {
  return `${model}_draft`;
}

export function modelsWorkgroup(name: string): string {
  return `${name}-models`;
}

/** The gold function's own variables. */
export const GOLD_VARIABLES = {
  code: 'LAKESMITH_CODE',
  shareMb: 'LAKESMITH_SHARE_MB',
  pipeline: 'LAKESMITH_PIPELINE',
  /** The lake's name, if any model runs in Athena. The function that records runs has it too. */
  athena: 'LAKESMITH_ATHENA',
} as const;

/** How the dashboard function is told of the alarm topic, and of what to say after the facts. */
export const STALE_DATA_VARIABLES = { topic: 'LAKESMITH_TOPIC', advice: 'LAKESMITH_STALE_ADVICE' } as const;

/** The memory at which Lambda gives a function one whole core. */
export const MB_PER_CORE = 1769;

export function pipelineName(name: string): string {
  return `${name}-pipeline`;
}

/** Changes with the declared tables, their SQL and their rules. It cannot see into functions. */
export function definitionsOf(datasets: readonly Dataset[]): string {
  return fingerprint(datasets.map((dataset) => [dataset.name, rulesFingerprint(dataset), dataset.gold]));
}

/** Sent for each run that succeeds, by `service` and `dataset`. Its absence raises the stale alarm. */
export const SUCCESS_METRIC = { namespace: 'Lakesmith', name: 'RunSucceeded' } as const;

/** Sent, by `service`, when a run succeeds but a dataset that uses it cannot be brought up to date. */
export const DEPENDENT_FAILED_METRIC = { namespace: SUCCESS_METRIC.namespace, name: 'DependentFailed' } as const;

/** Where in the bucket Athena leaves what a query gives. */
export const QUERY_RESULTS = 'athena-results/';

const GLUE_TYPES: Readonly<Record<SimpleType, string>> = {
  string: 'string',
  boolean: 'boolean',
  integer: 'int',
  long: 'bigint',
  double: 'double',
  date: 'date',
  timestamp: 'timestamp',
};

export function glueType(type: ColumnType): string {
  return isDecimal(type) ? type : GLUE_TYPES[type];
}

export function glueDatabase(name: string, zone: Zone | 'staging'): string {
  return `${name}_${zone}`;
}

export function catalogTables(datasets: readonly Dataset[]): TableSchema[] {
  return [...datasets.flatMap(tablesOf), ...OPS_TABLES];
}

/**
 * A stage writes 5 history events and each retry 3 more, so a slice writes at most 3 × (5 + 3 × 4) + 2 = 53.
 * The limit on slices keeps an execution under Step Functions' 25,000, however unlucky it is.
 */
export const MAX_RETRIES = 4;
export const MAX_SLICES = 450;
