import type { Dataset, GoldCheck, GoldModel } from '../../lake/dataset/dataset.ts';
import { blaming, placeOf, prepare, sqlFor, subquery } from '../../lake/dataset/dataset-sql.ts';
import type { Lake } from '../../lake/lake.ts';
import { identifier, identifiers } from '../../lake/sql/quoting.ts';
import { count } from '../../lake/support/words.ts';
import type { CheckResult } from '../ledger/manifest.ts';
import type { Job } from './compute.ts';
import { bindInputs, type Input, inputsOf, type Reading } from './inputs.ts';

/** Some of one model's checks, by name. */
export interface Checking extends Reading {
  readonly checks: readonly string[];
}

/** The rows that a check returned. */
export interface Violation {
  readonly model: string;
  readonly check: string;
  readonly rows: number;
  /** One of them, as JSON. */
  readonly example: string;
}

export interface BrokenCheck extends CheckResult {
  readonly message: string;
}

/** The checks of each model that changed, and those of other models that read one. */
export function checksDue(dataset: Dataset, jobs: readonly Job[], tables: readonly Input[]): Checking[] {
  const changed = tables.filter(({ schema }) => jobs.some(({ draft }) => draft.schema === schema));
  return dataset.gold.flatMap((model) => {
    const own = jobs.find((job) => job.model === model);
    const due = Object.entries(checksOf(model)).filter(
      ([, check]) => own || inputsOf([check.violations], changed).length > 0,
    );
    const inputs = inputsOf(
      due.map(([, check]) => check.violations),
      tables,
    );
    return due.length > 0 ? { model, checks: due.map(([name]) => name), inputs, partitions: own?.partitions } : [];
  });
}

/** Runs checks in this process's DuckDB. */
export async function verify(lake: Lake, dataset: Dataset, checking: Checking): Promise<Violation[]> {
  const { model, checks, inputs, partitions } = checking;
  const engine = await lake.engine();
  await prepare(engine, dataset);
  await bindInputs(lake, model, inputs, partitions);
  const found: Violation[] = [];
  for (const check of checks) {
    const violations = sqlFor('duckdb', (checksOf(model)[check] as GoldCheck).violations);
    const { rows, example } = await blaming(`${placeOf(dataset, `gold.${model.name}`)}, check ${check}`, () =>
      engine.row<Pick<Violation, 'rows' | 'example'>>(
        `select count(*) as rows, min(to_json(violation)::varchar) as example from ${subquery(violations)} as violation`,
      ),
    );
    if (rows > 0) found.push({ model: model.name, check, rows, example });
  }
  return found;
}

/** One for each check that failed, however many workers found it so. */
export function brokenChecks(dataset: Dataset, violations: readonly Violation[]): BrokenCheck[] {
  return dataset.gold.flatMap((model) =>
    Object.entries(checksOf(model)).flatMap(([name, { description }]) => {
      const own = violations.filter((found) => found.model === model.name && found.check === name);
      const failedRows = own.reduce((sum, { rows }) => sum + rows, 0);
      if (!own[0]) return [];
      const message = `gold.${model.name} failed its check ${name} (${description}) on ${count(failedRows, 'row')}, such as ${own[0].example.slice(0, 300)}.`;
      return { rule: `${model.name}.${name}`, severity: 'fail', failedRows, message };
    }),
  );
}

/** A model's own checks, after those that its key and references imply. Those are in SQL that any engine runs. */
export function checksOf(model: GoldModel): Record<string, GoldCheck> {
  const key = identifiers(model.key);
  const references = Object.entries(model.references ?? {}).map(([column, target]): [string, GoldCheck] => {
    const [table, targetColumn] = target.split('.') as [string, string];
    const [child, parent] = [`child.${identifier(column)}`, `parent.${identifier(targetColumn)}`];
    const violations = `
      select ${child} from gold.${model.name} as child
      left join (select distinct ${identifier(targetColumn)} from gold.${table}) as parent on ${parent} = ${child}
      where ${child} is not null and ${parent} is null`;
    return [`${column}_exists`, { description: `Each ${column} is in ${target}`, violations }];
  });
  return {
    unique_key: {
      description: `No two rows share (${model.key.join(', ')})`,
      violations: `select ${key} from gold.${model.name} group by ${key} having count(*) > 1`,
    },
    ...Object.fromEntries(references),
    ...model.checks,
  };
}
