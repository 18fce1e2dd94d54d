import type { DataFile } from '../../lake/delta/data-files.ts';
import { Draft } from '../../lake/delta/draft.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Statistics } from '../../lake/delta/statistics.ts';
import type { Lake } from '../../lake/lake.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { retryConflicts } from '../../lake/support/concurrency.ts';

/** New rows join a dataset's last file until it is this large, so files stay few and a write stays cheap. */
const FULL_FILE_BYTES = 2 * 2 ** 20;

const DAY_MS = 24 * 3600_000;

export interface OpsChange {
  readonly dataset: string;
  readonly runId: string;
  readonly startedAt: string;
  /** For rows about a batch: its journal entry. Each entry is recorded once, however often it is tried. */
  readonly entry?: number;
  /** The new content of some files, given a subquery over them. They hold every row that the run has there. */
  rewrite(existing: string): string;
}

/** Changes one run's rows in an ops table. */
export function changeOps(lake: Lake, table: TableSchema, change: OpsChange): Promise<void> {
  const { dataset, runId, startedAt, entry } = change;
  const txn = entry === undefined ? undefined : { appId: `lakesmith.${dataset}`, version: entry };
  return retryConflicts(async () => {
    const draft = await Draft.open(lake, table);
    if (txn && (draft.base.progress[txn.appId] ?? 0) >= txn.version) return;
    await unlessOvertaken([draft], async () => {
      const replacing = draft
        .filesIn(dataset)
        .filter((file) => file.size < FULL_FILE_BYTES || mayHold(file, startedAt));
      await draft.write(dataset, change.rewrite(await draft.relation(replacing)), { replacing });
    });
    if (draft.changed) await draft.commit({ operation: 'WRITE', operationParameters: { runId } }, txn);
  });
}

/** A second delivery of a run starts a little after the first, so the first's rows are looked for a day back. */
function mayHold(file: DataFile, startedAt: string): boolean {
  const { minValues, maxValues }: Partial<Statistics> = JSON.parse(file.stats ?? '{}');
  const [first, last] = [minValues, maxValues].map((bounds) => Date.parse(String(bounds?.started_at))) as [
    number,
    number,
  ];
  const time = Date.parse(startedAt);
  return !(time < first || time > last + DAY_MS);
}
