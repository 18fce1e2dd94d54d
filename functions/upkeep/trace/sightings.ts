import { toQueryResult } from '../../../lake/query/values.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifiers } from '../../../lake/sql/quoting.ts';
import { deletionOf, keyText } from '../../silver/merge/identity.ts';
import { hasKey, type Subject } from './subject.ts';

export type Values = Readonly<Record<string, unknown>>;

/** A version of the row, or of one that shares a name with it, as a table or a file has it. */
export interface Sighting {
  readonly name: string;
  readonly isOwn: boolean;
  readonly isDeletion: boolean;
  readonly file: string;
  readonly capturedAt: string;
  readonly values: Values;
}

/**
 * Reads a relation that has a silver table's columns.
 * @param extra SQL for anything else to read, by name
 */
export async function sightingsIn<Extra>(
  engine: Engine,
  subject: Subject,
  relation: string,
  extra: Readonly<Record<keyof Extra, string>>,
): Promise<(Sighting & Extra)[]> {
  const columns = Object.keys(subject.table.columns);
  const facts = Object.entries({
    name: keyText(subject.table),
    isOwn: `coalesce(${hasKey(subject)}, false)`,
    isDeletion: deletionOf(subject.table),
    file: 'source_file',
    capturedAt: 'captured_at',
    ...extra,
  });
  const { rows } = toQueryResult(
    await engine.connection.run(`select ${facts.map(([, sql]) => sql)}, ${identifiers(columns)} from ${relation}`),
  );
  const found: unknown[] = [];
  for await (const row of rows) {
    const values = Object.fromEntries(columns.map((column, at) => [column, row[facts.length + at]]));
    found.push({ ...Object.fromEntries(facts.map(([name], at) => [name, row[at]])), values });
  }
  return found as (Sighting & Extra)[];
}
