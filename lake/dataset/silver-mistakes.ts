import { KEY_PRESENT, READABLE_VALUES, SNAPSHOT_COMPLETE } from './rules.ts';
import type { SilverTable } from './silver-table.ts';
import { EMPTY_KEY, tableMistakes, undeclared } from './table-mistakes.ts';
import { PROVENANCE } from './tables.ts';

export function* silverMistakes(table: SilverTable): Iterable<string> {
  yield* tableMistakes(table);
  const { merge } = table;
  const added = [...Object.keys(PROVENANCE), 'provenance'];
  if (merge.mode === 'snapshot' && merge.history) added.push('valid_from', 'valid_to');
  for (const name of added) if (name in table.columns) yield `Lakesmith adds the column ${name} itself. Rename yours`;
  for (const name of [KEY_PRESENT, READABLE_VALUES, SNAPSHOT_COMPLETE]) {
    if (table.rules?.[name]) yield `the rule name ${name} is built in. Rename yours`;
  }
  const hasKey = table.key?.length > 0;
  if (merge.mode === 'append' && hasKey) yield `a table that appends has no key. Leave it out, or use mode: 'upsert'`;
  if (merge.mode !== 'append' && !hasKey) yield `${EMPTY_KEY}, or use mode: 'append' if none do`;
  if (merge.mode !== 'upsert') return;
  yield* undeclared(table, 'merge', [merge.version, merge.aliases]);
  if (merge.aliases && (table.key.length !== 1 || table.columns[table.key[0] as string]?.[0] !== 'string')) {
    yield 'aliases need a key of one string column';
  }
}
