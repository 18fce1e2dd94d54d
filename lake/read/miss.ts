import type { InputError } from '../support/errors.ts';
import type { HookFit } from './hook-run.ts';
import type { Layout } from './layout.ts';

/** Why a file is not, or not surely, a table's own. */
export interface Miss {
  readonly reason: InputError;
  /** Whether it comes so near that it deserves a warning, even if another table reads the file. */
  readonly isNear?: boolean;
  /** Whether a hook asked for an entry or a sheet by name. */
  readonly hasChosen?: boolean;
  /** What to load if no table has a better claim: no records, or so few that a field may be absent by chance. */
  readonly lastResort?: HookFit;
}

/** Records with most of the fields that a table needs may well be its own, with one renamed. */
export function hasMost({ fields, shared }: Layout, lacking: readonly string[]): boolean {
  const needed = fields.filter((field) => !field.optional);
  return shared !== false && needed.filter(({ name }) => lacking.includes(name)).length < needed.length / 2;
}
