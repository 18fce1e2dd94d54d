import type { Draft } from '../../../lake/delta/draft.ts';
import type { SilverState } from '../../ledger/progress.ts';

/** What a merge writes to: the next version of each of a dataset's silver tables, and of its state. */
export interface Target {
  draft(table: { readonly name: string }): Draft;
  state: SilverState;
}

/** The view that holds the rows to merge: those that passed the rules, with `_file` to tell their files apart. */
export const INCOMING = 'incoming';

export interface Merged {
  /** How many of the incoming rows are now rows of the table. */
  readonly kept: number;
  readonly warnings: readonly string[];
}
