import type { Dataset, GoldCheck, GoldModel } from '../../lake/dataset/dataset.ts';
import { blaming, placeOf, subquery } from '../../lake/dataset/dataset-sql.ts';
import type { Lake } from '../../lake/lake.ts';
import { identifier, identifiers } from '../../lake/sql/quoting.ts';
import { count } from '../../lake/support/words.ts';
import type { CheckResult } from '../ledger/manifest.ts';
import type { Computed } from './compute.ts';
import { bindInputs, type Input, inputsOf } from './inputs.ts';

export interface BrokenCheck extends CheckResult {
  readonly message: string;
}

/** Runs the checks of each model that changed, and those of other models that read one. Returns the broken ones. */
export async function verify(
  lake: Lake,
  dataset: Dataset,
  computed: readonly Computed[],
  tables: readonly Input[],
): Promise<BrokenCheck[]> {
  const engine = await lake.engine();
  const changed = tables.filter(({ schema }) => computed.some(({ draft }) => draft.schema === schema));
  const broken: BrokenCheck[] = [];
  for (const model of dataset.gold) {
    const own = computed.find((each) => each.model === model);
    const checks = Object.entries(checksOf(model)).filter(
      ([, check]) => own || inputsOf(check.violations, changed).length > 0,
    );
    await bindInputs(
      lake,
      model,
      inputsOf(checks.map(([, check]) => check.violations).join('\n'), tables),
      own?.partitions,
    );
    for (const [name, { description, violations }] of checks) {
      const { failed, example } = await blaming(`${placeOf(dataset, `gold.${model.name}`)}, check ${name}`, () =>
        engine.row<{ failed: number; example: string }>(
          `select count(*) as failed, min(to_json(violation)::varchar) as example from ${subquery(violations)} as violation`,
        ),
      );
      if (failed === 0) continue;
      const message = `gold.${model.name} failed its check ${name} (${description}) on ${count(failed, 'row')}, such as ${example.slice(0, 300)}.`;
      broken.push({ rule: `${model.name}.${name}`, severity: 'fail', failedRows: failed, message });
    }
  }
  return broken;
}

function checksOf(model: GoldModel): Record<string, GoldCheck> {
  const key = identifiers(model.key);
  const references = Object.entries(model.references ?? {}).map(([column, target]): [string, GoldCheck] => {
    const [table, targetColumn] = target.split('.') as [string, string];
    const violations = `
      select child.${identifier(column)} from gold.${model.name} as child
      anti join gold.${table} as parent on parent.${identifier(targetColumn)} = child.${identifier(column)}
      where child.${identifier(column)} is not null`;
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
