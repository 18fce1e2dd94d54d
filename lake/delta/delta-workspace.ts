import { type TableName, tableRoot } from '../sql/schema.ts';
import { Workspace } from '../store/workspace.ts';
import { DeltaLog, type Recalled } from './log.ts';
import { fromStored, STORED_LOGS, type StoredSnapshot, toStored } from './stored-logs.ts';

/** A workspace whose store holds Delta tables. */
export class DeltaWorkspace extends Workspace {
  private readonly logs = new Map<string, DeltaLog>();
  private stored: ReadonlyMap<string, StoredSnapshot> | undefined;

  private isAtOneLook = false;

  /** A table's log. It remembers what it has read, so that asking again costs one request. */
  log(table: TableName): DeltaLog {
    const root = tableRoot(table);
    if (!this.logs.has(root)) this.logs.set(root, new DeltaLog(this, table, this.recalled(root)));
    const log = this.logs.get(root) as DeltaLog;
    if (this.isAtOneLook) log.hold();
    return log;
  }

  /**
   * Makes the logs that are opened from now on start where the last run left them, and not at a checkpoint. It is for
   * loads, and for buckets, where each request is billed. Whatever checks, repairs or deletes reads the logs alone.
   */
  async recallLogs(): Promise<void> {
    if (this.store.location.startsWith('s3://')) this.stored ??= await STORED_LOGS.read(this);
  }

  /**
   * Stores some tables for the next `recallLogs`, each as it was last seen here or else as it was stored before.
   * @param unseen those to look at first, if they have not been
   */
  async storeLogs(tables: readonly TableName[], unseen: readonly TableName[]): Promise<void> {
    const { stored } = this;
    if (!stored) return;
    await Promise.allSettled(unseen.map((table) => this.log(table).lastSeen ?? this.log(table).latest()));
    const entries = tables.flatMap((table) => {
      const root = tableRoot(table);
      const seen = this.logs.get(root)?.lastSeen;
      const snapshot = seen ? toStored(seen) : stored.get(root);
      return snapshot ? [[root, snapshot] as const] : [];
    });
    await STORED_LOGS.write(this, new Map(entries));
  }

  /** Runs work that only reads. Each log is asked for its newest version once, and gives that answer to the end. */
  async atOneLook<Result>(work: () => Promise<Result>): Promise<Result> {
    this.isAtOneLook = true;
    try {
      return await work();
    } finally {
      this.isAtOneLook = false;
      for (const log of this.logs.values()) log.release();
    }
  }

  private recalled(root: string): Recalled | undefined {
    const snapshot = this.stored?.get(root);
    return this.stored && { snapshot: snapshot && fromStored(snapshot) };
  }
}
