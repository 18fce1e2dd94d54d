import type { TableName } from '../sql/schema.ts';
import { Workspace } from '../store/workspace.ts';
import { DeltaLog } from './log.ts';

/** A workspace whose store holds Delta tables. */
export class DeltaWorkspace extends Workspace {
  private readonly logs = new Map<string, DeltaLog>();

  /** A table's log. It remembers what it has read, so that asking again costs one listing. */
  log(table: TableName): DeltaLog {
    const log = new DeltaLog(this, table);
    if (!this.logs.has(log.root)) this.logs.set(log.root, log);
    return this.logs.get(log.root) as DeltaLog;
  }
}
