import type { Dataset } from '../../lake/dataset/dataset.ts';
import { silverTablesOf } from '../../lake/dataset/tables.ts';
import { Draft } from '../../lake/delta/draft.ts';
import type { Description } from '../../lake/delta/log.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { JOURNAL_APP, leads, progressOf, type SilverState } from '../ledger/progress.ts';

/** The next version of all of a dataset's silver tables. */
export class SilverDraft {
  private constructor(
    readonly lead: Draft,
    private readonly others: readonly Draft[],
    public state: SilverState,
  ) {}

  /** The first table is read first and committed last, so the others are never behind what it says. */
  static async open(lake: Lake, dataset: Dataset, from: 'open' | 'blank' = 'open'): Promise<SilverDraft> {
    const [first, ...rest] = silverTablesOf(dataset);
    const lead = await Draft[from](lake, first as TableSchema);
    const others = await mapConcurrently(rest, (table) => Draft[from](lake, table));
    const draft = new SilverDraft(lead, others, {});
    if (from === 'open') draft.state = progressOf(draft.base).state;
    return draft;
  }

  /** The version that holds the state which this draft builds on. After a reordering, another table has it. */
  get base(): Snapshot {
    return this.drafts.map(({ base }) => base).find(leads) ?? this.lead.base;
  }

  /** The last journal entry in the version that this draft builds on. */
  get applied(): number {
    return progressOf(this.base).applied;
  }

  get drafts(): Draft[] {
    return [this.lead, ...this.others];
  }

  draft(table: { readonly name: string }): Draft {
    return this.drafts.find((draft) => draft.schema.name === table.name) as Draft;
  }

  async clear(): Promise<void> {
    for (const draft of this.drafts) await draft.drop(draft.files);
    this.state = {};
  }

  /** Keeps the drafted rows, and aims them at the tables' newest versions. */
  async rebase(): Promise<void> {
    for (const draft of this.drafts) draft.base = (await draft.log.latest()) as Snapshot;
  }

  /** Whether a table is past an entry, or short of the version that the state names for it. */
  isOutOfStep(entry: number): boolean {
    const { versions = {} } = progressOf(this.base).state;
    return this.drafts.some(
      ({ base, schema }) => progressOf(base).applied > entry || base.version < (versions[schema.name] ?? 0),
    );
  }

  /** Publishes the draft as the result of the journal up to an entry. */
  async commit(entry: number, description: Description): Promise<void> {
    // A restore or a rebuild may pass over an entry that a slow writer is still applying. A commit shuts that one out.
    const always = description.operation !== 'MERGE';
    const txn = { appId: JOURNAL_APP, version: entry };
    const versions = await mapConcurrently(this.others, async (draft) => {
      // A table that used to come first gives up the state, which would otherwise go stale in it.
      const isDue = draft.changed || always || leads(draft.base);
      const { version } = isDue ? await draft.commit({ ...description, state: null }, txn) : draft.base;
      return [draft.schema.name, version] as const;
    });
    await this.lead.commit({ ...description, state: { ...this.state, versions: Object.fromEntries(versions) } }, txn);
  }
}
