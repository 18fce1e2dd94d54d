import { byName, either, flag, object, oneOf, TABLE, table, text } from './shape-parts.ts';
import { records } from './shape-records.ts';
import type { Rule, SilverTable, Snapshot, Upsert } from './silver-table.ts';

const rule = object<Rule>(
  { description: text, check: text, severity: oneOf('warn', 'quarantine', 'fail'), expected: flag },
  ...(['description', 'check', 'severity'] as const),
);
const mode = oneOf('upsert', 'snapshot');
const upsert = object<Upsert>({ mode, version: text, aliases: text, deleted: text }, 'mode');
const snapshot = object<Snapshot>({ mode, history: flag, onShrink: oneOf('warn', 'fail') }, 'mode');
const merge = either((value?: Snapshot) => (value?.mode === 'snapshot' ? snapshot : upsert));

export const silver = object<SilverTable>(
  { ...table, records, sql: text, rules: byName(rule), merge },
  ...TABLE,
  'merge',
);
