import type { DataFile } from '../../lake/delta/data-files.ts';
import { Draft } from '../../lake/delta/draft.ts';
import { unlessOvertaken } from '../../lake/delta/overtaken.ts';
import type { Statistics } from '../../lake/delta/statistics.ts';
import type { Lake } from '../../lake/lake.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { retryConflicts } from '../../lake/support/concurrency.ts';
import type { Position } from './manifest.ts';

/** New rows join a dataset's last file until it is this large, so files stay few and a write stays cheap. */
const FULL_FILE_BYTES = 2 * 2 ** 20;

const DAY_MS = 24 * 3600_000;

export interface OpsChange {
  readonly dataset: string;
  readonly runId: string;
  readonly startedAt: string;
  /** For rows about batches: the last one's place in the journal. Each entry is filed once, however often it is tried. */
  readonly through?: Position;
  /**
   * The new content of some files, given a subquery over them. They hold every row that the run has there.
   * @param filed the last entry that the table has already
   */
  rewrite(existing: string, filed: number): string;
}

/** Changes some runs' rows in an ops table. */
export function changeOps(lake: Lake, table: TableSchema, change: OpsChange): Promise<void> {
  const { dataset, runId, startedAt, through } = change;
  const appId = ['lakesmith', dataset, through?.epoch].filter(Boolean).join('.');
  const txn = through && { appId, version: through.number };
  return retryConflicts(async () => {
    const draft = await Draft.open(lake, table);
    const filed = draft.base.progress[appId] ?? 0;
    if (txn && filed >= txn.version) return;
    await unlessOvertaken([draft], async () => {
      const replacing = draft
        .filesIn(dataset)
        .filter((file) => file.size < FULL_FILE_BYTES || mayHold(file, startedAt));
      await draft.write(dataset, change.rewrite(await draft.relation(replacing), filed), { replacing });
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
