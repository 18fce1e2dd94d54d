import type { Dataset } from '../../lake/dataset/dataset.ts';
import { placeOf } from '../../lake/dataset/dataset-sql.ts';
import { rulesOf } from '../../lake/dataset/rules.ts';
import type { Engine } from '../../lake/sql/engine.ts';
import { literals } from '../../lake/sql/quoting.ts';
import { DatasetError } from '../../lake/support/errors.ts';
import { count, percent } from '../../lake/support/words.ts';
import type { CheckResult } from '../ledger/manifest.ts';
import { namesOf, type StagedTable, stagedRows } from './clean.ts';

export interface Findings {
  readonly checks: readonly CheckResult[];
  readonly warnings: readonly string[];
  /** The reasons to fail the batch. */
  readonly failures: readonly string[];
}

/** Counts the rows that break each rule, and holds the quarantined share against the dataset's limit. */
export async function checkRules(
  engine: Engine,
  dataset: Dataset,
  staged: StagedTable,
): Promise<Findings & { quarantined: number }> {
  const rules = rulesOf(dataset, staged.table);
  const excused = rules.filter((rule) => rule.expected).map((rule) => rule.name);
  const totals = await engine.row<{ rows: number; quarantined: number; excused: number; broken: number[] }>(`
    select
      count(*) as rows,
      count(_rule) as quarantined,
      count(*) filter (list_contains([${literals(excused)}]::varchar[], _rule)) as excused,
      [${rules.map((_, n) => `count(*) filter (_broke_${n})`).join(', ')}]::integer[] as broken
    from ${stagedRows(staged)}`);
  if (totals.rows !== staged.read) {
    throw new DatasetError(
      `${placeOf(dataset, `silver.${staged.table.name}`)}: its SQL made ${count(totals.rows, 'row')} from ` +
        `${count(staged.read, 'record')}. It must make one from each. To set rows aside, use a rule.`,
    );
  }

  const results = rules.map((rule, n) => ({ ...rule, failedRows: totals.broken[n] as number }));
  const describe = (severity: string): string[] =>
    results
      .filter((rule) => rule.severity === severity && rule.failedRows > 0)
      .map((rule) => `${count(rule.failedRows, 'row')} broke the rule ${rule.name} (${rule.description})`);
  const files = namesOf(staged.files);
  const failures = describe('fail').map(
    (text) => `In ${files}, ${text}. Correct the data, or lower the rule's severity.`,
  );

  const [bad, judged] = [totals.quarantined - totals.excused, totals.rows - totals.excused];
  const forgiven = bad <= dataset.quarantineGrace && bad < judged;
  if (bad > 0 && bad / judged > dataset.quarantineLimit && !forgiven) {
    failures.push(
      `${count(bad, 'row')} of ${count(judged)} in ${files} (${percent(bad / judged)}) would be quarantined, over the ` +
        `limit of ${percent(dataset.quarantineLimit)}: ${describe('quarantine').join('; ')}. ` +
        'See them in ops.quarantine, then correct the data or raise quarantineLimit.',
    );
  }
  return {
    quarantined: totals.quarantined,
    checks: results.map(({ name, severity, failedRows }) => ({ rule: name, severity, failedRows })),
    warnings: describe('warn').map((text) => `${text}.`),
    failures,
  };
}
