import type { Dataset } from '../../lake/dataset/dataset.ts';
import { type NamedRule, rulesOf, uniqueKeyRule } from '../../lake/dataset/rules.ts';
import type { Engine } from '../../lake/sql/engine.ts';
import { literals } from '../../lake/sql/quoting.ts';
import { groupBy } from '../../lake/support/group-by.ts';
import { count, percent } from '../../lake/support/words.ts';
import type { Batch, CheckResult } from '../ledger/manifest.ts';
import { type CleanedTable, namesOf, type Share } from './cleaned.ts';
import { uniqueKeyRemedy } from './unique-key.ts';

/** What one check made of one batch. */
export interface Findings {
  readonly batch: Batch;
  readonly checks: readonly CheckResult[];
  readonly quarantined: number;
  readonly warnings: readonly string[];
  /** The reasons to fail the batch. */
  readonly failures: readonly string[];
}

interface Tally {
  readonly rows: number;
  readonly quarantined: number;
  /** Those quarantined under a rule that is `expected`. */
  readonly excused: number;
  readonly broken: readonly number[];
  readonly lost: number;
}

const NOTHING: Tally = { rows: 0, quarantined: 0, excused: 0, broken: [], lost: 0 };

/** Counts each batch's rows that break each rule, and holds its quarantined share against the dataset's limit. */
export async function checkRules(engine: Engine, dataset: Dataset, cleaned: CleanedTable): Promise<Findings[]> {
  const rules = rulesOf(dataset, cleaned.table);
  const expected = rules.filter((rule) => rule.expected).map((rule) => rule.name);
  const tallies = await engine.rows<Tally & { entry: number }>(`
    select
      _entry as entry,
      count(*) as rows,
      count(_rule) as quarantined,
      count(*) filter (list_contains([${literals(expected)}]::varchar[], _rule)) as excused,
      [${rules.map((_, n) => `count(*) filter (_broke_${n})`).join(', ')}]::integer[] as broken,
      count(*) filter (_lost) as lost
    from ${cleaned.rows}
    group by _entry`);
  const byEntry = new Map(tallies.map((tally) => [tally.entry, tally]));
  return groupBy(cleaned.files, ({ batch }) => batch).map((files) => {
    const { batch } = files[0] as Share;
    return { batch, ...findingsOf(dataset, { ...cleaned, files }, rules, byEntry.get(batch.number) ?? NOTHING) };
  });
}

function findingsOf(
  dataset: Dataset,
  { table, files }: CleanedTable,
  rules: readonly NamedRule[],
  tally: Tally,
): Omit<Findings, 'batch'> {
  const results = [
    ...rules.map((rule, n) => ({ ...rule, failedRows: tally.broken[n] ?? 0 })),
    ...(table.merge.mode === 'append' ? [] : [{ ...uniqueKeyRule(dataset), failedRows: tally.lost }]),
  ];
  const describe = (severity: string): string[] =>
    results
      .filter((rule) => rule.severity === severity && rule.failedRows > 0)
      .map((rule) => `${count(rule.failedRows, 'row')} broke the rule ${rule.name} (${rule.description})`);
  const names = namesOf(files);
  const failures = describe('fail').map(
    (text) => `In ${names}, ${text}. Correct the data, or lower the rule's severity.`,
  );
  const warnings = [...files.flatMap((file) => file.warnings), ...describe('warn').map((text) => `${text}.`)];

  const [bad, judged] = [tally.quarantined - tally.excused, tally.rows - tally.excused];
  const forgiven = bad <= dataset.quarantineGrace && bad < judged;
  if (bad > 0 && bad / judged > dataset.quarantineLimit && !forgiven) {
    failures.push(
      `${count(bad, 'row')} of ${count(judged)} in ${names} (${percent(bad / judged)}) would be quarantined, over the ` +
        `limit of ${percent(dataset.quarantineLimit)}: ${describe('quarantine').join('; ')}. ` +
        'See them in ops.quarantine, then correct the data or raise quarantineLimit.',
    );
  }
  if (tally.lost > 0 && failures.length > 0) failures.push(uniqueKeyRemedy(table));
  if (tally.lost > 0 && uniqueKeyRule(dataset).severity === 'quarantine') {
    const rows = `${count(tally.lost, 'row')} in ${names} differed from another with the same key and time of capture`;
    const loaded = `This batch is loaded, so run "lakesmith rebuild ${dataset.name}" after a change to the table, or restore to before it and then import.`;
    warnings.push(`${rows}, and went to ops.quarantine under unique_key. ${uniqueKeyRemedy(table)} ${loaded}`);
  }
  const checks = results.map(({ name, severity, failedRows }) => ({ rule: name, severity, failedRows }));
  return { checks, quarantined: tally.quarantined, warnings, failures };
}
