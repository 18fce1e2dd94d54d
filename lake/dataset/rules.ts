import { identifier } from '../sql/quoting.ts';
import { fingerprint } from '../support/hash.ts';
import type { Dataset } from './dataset.ts';
import type { Rule, SilverTable } from './silver-table.ts';

export const READABLE_VALUES = 'readable_values';
export const KEY_PRESENT = 'key_present';
export const UNIQUE_KEY = 'unique_key';
export const SNAPSHOT_COMPLETE = 'snapshot_complete';

export interface NamedRule extends Rule {
  readonly name: string;
}

/** A table's row rules, between the built-in ones, with the severities that the config gives them. */
export function rulesOf(dataset: Dataset, table: SilverTable): NamedRule[] {
  const rules: Record<string, Rule> = {
    [READABLE_VALUES]: {
      description: 'Each value can be read as its declared type',
      check: 'provenance.problem is null',
      severity: 'quarantine',
    },
    ...table.rules,
  };
  if (table.merge.mode !== 'append') {
    rules[KEY_PRESENT] = {
      description: 'No column of the key is missing',
      check: table.key.map((column) => `${identifier(column)} is not null`).join(' and '),
      severity: 'quarantine',
    };
  }
  return Object.entries(rules).map(([name, rule]) => ({
    ...rule,
    name,
    severity: dataset.severities[name] ?? rule.severity,
  }));
}

/** The rule that a row breaks by losing to another of its key, where neither a version nor a time says which is newer. */
export function uniqueKeyRule(dataset: Dataset): Omit<NamedRule, 'check'> {
  const description = 'Rows with one key and one time of capture are the same';
  return { name: UNIQUE_KEY, description, severity: dataset.severities[UNIQUE_KEY] ?? 'quarantine' };
}

/** Changes with the declared tables and limits. It cannot see into `prepare` or a `read` hook. */
export function rulesFingerprint({
  silver,
  severities,
  quarantineLimit,
  quarantineGrace,
  shrinkLimit,
}: Dataset): string {
  return fingerprint({ silver, severities, quarantineLimit, quarantineGrace, shrinkLimit });
}
