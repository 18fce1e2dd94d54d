import { identifier } from '../sql/quoting.ts';
import { fingerprint } from '../support/hash.ts';
import type { Dataset } from './dataset.ts';
import type { Rule, SilverTable } from './silver-table.ts';

export const READABLE_VALUES = 'readable_values';
export const KEY_PRESENT = 'key_present';
export const SNAPSHOT_COMPLETE = 'snapshot_complete';

export interface NamedRule extends Rule {
  readonly name: string;
}

/** A table's row rules, between the two that every table has, with the severities that the config gives them. */
export function rulesOf(dataset: Dataset, table: SilverTable): NamedRule[] {
  const rules: Record<string, Rule> = {
    [READABLE_VALUES]: {
      description: 'Each value can be read as its declared type',
      check: 'provenance.problem is null',
      severity: 'quarantine',
    },
    ...table.rules,
    [KEY_PRESENT]: {
      description: 'No column of the key is missing',
      check: table.key.map((column) => `${identifier(column)} is not null`).join(' and '),
      severity: 'quarantine',
    },
  };
  return Object.entries(rules).map(([name, rule]) => ({
    ...rule,
    name,
    severity: dataset.severities[name] ?? rule.severity,
  }));
}

/** Changes whenever a batch might be judged differently. */
export function rulesFingerprint({
  silver,
  severities,
  quarantineLimit,
  quarantineGrace,
  shrinkLimit,
}: Dataset): string {
  return fingerprint({ silver, severities, quarantineLimit, quarantineGrace, shrinkLimit });
}
