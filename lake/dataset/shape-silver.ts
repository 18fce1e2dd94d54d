import { byName, either, flag, object, oneOf, TABLE, table, text } from './shape-parts.ts';
import { records } from './shape-records.ts';
import type { Append, Rule, SilverTable, Snapshot, Upsert } from './silver-table.ts';

const rule = object<Rule>(
  { description: text, check: text, severity: oneOf('warn', 'quarantine', 'fail'), expected: flag },
  ...(['description', 'check', 'severity'] as const),
);
const mode = oneOf('upsert', 'snapshot', 'append');
const upsert = object<Upsert>({ mode, version: text, aliases: text, deleted: text }, 'mode');
const snapshot = object<Snapshot>({ mode, history: flag, onShrink: oneOf('warn', 'fail') }, 'mode');
const append = object<Append>({ mode }, 'mode');
const merge = either(
  (value?: SilverTable['merge']) => ({ upsert, snapshot, append })[value?.mode ?? 'upsert'] ?? upsert,
);

const properties = { ...table, records, sql: text, rules: byName(rule), merge };
const keyed = object<SilverTable>(properties, ...TABLE, 'merge');
const keyless = object<SilverTable>(properties, ...TABLE.filter((name) => name !== 'key'), 'merge');

export const silver = either((value?: Partial<SilverTable>) => (value?.merge?.mode === 'append' ? keyless : keyed));
