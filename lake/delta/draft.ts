import { rm } from 'node:fs/promises';
import { literal } from '../sql/quoting.ts';
import { type Columns, castColumns, type TableSchema } from '../sql/schema.ts';
import { sha256OfFile } from '../support/hash.ts';
import type { Action, Add, Txn } from './actions.ts';
import {
  type DataFile,
  dataFilesOf,
  dataKey,
  inPartition,
  isNew,
  type Partition,
  partitionText,
  relationOf,
} from './data-files.ts';
import type { DeltaWorkspace } from './delta-workspace.ts';
import { type KeyIndex, writeKeyIndex } from './key-index.ts';
import type { DeltaLog, Description } from './log.ts';
import { checkWritable, ensureTable, isUpToDate, metaDataOf } from './metadata.ts';
import { sealed } from './seal.ts';
import { rowCount, type Snapshot } from './snapshot.ts';
import { type CopyResult, statisticsOf } from './statistics.ts';
import { upload } from './upload.ts';

/**
 * Rewriting a partition is most of a daily run. Snappy, and giving up early on dictionaries for columns of mostly
 * distinct values, take 40% less time than zstd for files half as large again. Row groups are written in parallel.
 */
const PARQUET_OPTIONS =
  'format parquet, compression snappy, dictionary_size_limit 1024, row_group_size 40960, write_bloom_filter false';

/** The next version of a table, prepared in the scratch folder. Nobody sees any of it until `commit`. */
export class Draft {
  files: DataFile[];

  private constructor(
    private readonly workspace: DeltaWorkspace,
    readonly schema: TableSchema,
    public base: Snapshot,
  ) {
    this.files = dataFilesOf(this.log.root, base);
  }

  /** Starts from the table as it is. */
  static async open(workspace: DeltaWorkspace, schema: TableSchema): Promise<Draft> {
    return new Draft(workspace, schema, await ensureTable(workspace.log(schema), schema));
  }

  /** Starts from nothing, and so may replace a table whose schema no longer fits. */
  static async blank(workspace: DeltaWorkspace, schema: TableSchema): Promise<Draft> {
    const log = workspace.log(schema);
    const draft = new Draft(workspace, schema, (await log.latest()) ?? (await ensureTable(log, schema)));
    draft.files = [];
    return draft;
  }

  get log(): DeltaLog {
    return this.workspace.log(this.schema);
  }

  /** The columns that are read and written, hidden ones too. */
  get columns(): Columns {
    return { ...this.schema.columns, ...this.schema.hidden };
  }

  get changed(): boolean {
    const sameFiles = this.files.length === this.base.files.size && !this.files.some(isNew);
    return !sameFiles || !isUpToDate(this.base.metaData, this.schema);
  }

  filesIn(partition: Partition): DataFile[] {
    return this.files.filter((file) => file.partition === partition);
  }

  /** A subquery over the draft's rows, or those in some of its files. */
  relation(files: readonly DataFile[] = this.files): Promise<string> {
    return relationOf(this.workspace, { ...this.schema, columns: this.columns }, files);
  }

  /** Writes a query's rows as one file of a partition, in place of the whole partition or of some of its files. */
  async write(
    partition: Partition,
    query: string,
    { replacing = this.filesIn(partition), index }: { replacing?: readonly DataFile[]; index?: KeyIndex } = {},
  ): Promise<void> {
    const stored = Object.entries(this.columns).filter(([name]) => name !== this.schema.partitionBy);
    const local = this.workspace.scratchPath('data.parquet');
    const written = await (await this.workspace.engine()).row<CopyResult>(`
      copy (select ${castColumns(Object.fromEntries(stored))} from (${query}\n))
      to ${literal(local)} (${PARQUET_OPTIONS}, return_stats)`);
    const [sha256, keys] = await Promise.all([
      sha256OfFile(local),
      index && written.count > 0
        ? writeKeyIndex(this.workspace, this.schema, index, { partition, local }, replacing)
        : undefined,
    ]);
    if (replacing.length === 1 && replacing[0]?.tags?.sha256 === sha256) return rm(local);

    await this.drop(replacing);
    if (written.count === 0) return;
    const stats = JSON.stringify(statisticsOf(written, this.schema.columns));
    const tags = { sha256, keysSha256: keys?.sha256 };
    this.files.push({ partition, local, localKeys: keys?.path, size: written.file_size_bytes, stats, tags });
  }

  /** Replaces every row with those of a temporary table. */
  async overwrite(table: string): Promise<void> {
    const engine = await this.workspace.engine();
    const found = await engine.rows<{ value: Partition }>(
      `select distinct ${partitionText(this.schema)} as value from ${table}`,
    );
    const partitions = found.map(({ value }) => value);
    await this.drop(this.files.filter((file) => !partitions.includes(file.partition)));
    for (const partition of partitions)
      await this.write(partition, `from ${table} where ${inPartition(this.schema, partition)}`);
  }

  async drop(files: readonly DataFile[]): Promise<void> {
    this.files = this.files.filter((file) => !files.includes(file));
    const scratch = files.flatMap((file) => [file.local, file.localKeys]).filter((path) => path !== undefined);
    await Promise.all(
      scratch.filter((path) => this.workspace.isScratch(path)).map((path) => rm(path, { force: true })),
    );
  }

  /** Uploads the new files and frees their disk. Any draft with the same base can then take them over and commit. */
  async stage(): Promise<void> {
    for (const file of this.files.filter(({ local }) => local)) {
      const [staged] = (await upload(this.workspace, this.schema, this.base.version + 1, [file])) as [Add];
      const { partition, size, stats, tags } = file;
      const key = dataKey(this.log.root, staged.path);
      await this.drop([file]);
      this.workspace.forget(key);
      this.files.push({ key, partition, size, stats, tags, staged });
    }
  }

  /** Uploads the new files and commits, or throws `ConflictError` if the table has moved past `base`. */
  async commit(description: Description, txn?: Txn): Promise<Snapshot> {
    const { base, log } = this;
    checkWritable(log, base);
    this.workspace.signal?.throwIfAborted();
    const adds = await upload(this.workspace, this.schema, base.version + 1, this.files.filter(isNew));
    const kept = new Set(this.files.map((file) => file.key));
    const staying = [...base.files.values()].filter((add) => kept.has(dataKey(log.root, add.path)));
    const removes = [...base.files.values()].filter((add) => !kept.has(dataKey(log.root, add.path)));
    const deletionTimestamp = Date.now();
    const actions: Action[] = [
      ...this.metaDataFor([...staying, ...adds], description, txn),
      ...(txn ? [{ txn }] : []),
      ...removes.map(({ path, partitionValues, size }) => ({
        remove: { path, deletionTimestamp, dataChange: true, extendedFileMetadata: true, partitionValues, size },
      })),
      ...adds.map((add) => ({ add })),
    ];
    const operationMetrics = {
      numAddedFiles: String(adds.length),
      numRemovedFiles: String(removes.length),
      numTableRows: String(rowCount(this.files)),
    };
    return log.commit(base, actions, { ...description, operationMetrics });
  }

  /** The ops tables need no seal: they have no state, and nothing is worked out from their rows. */
  private metaDataFor(files: readonly Add[], { state = this.base.state }: Description, txn: Txn | undefined): Action[] {
    const { base, schema } = this;
    const metaData = metaDataOf(schema, base.metaData);
    if (schema.zone === 'ops') return isUpToDate(base.metaData, schema) ? [] : [{ metaData }];
    return [{ metaData: sealed(metaData, files, { version: base.version + 1, txn, state }) }];
  }
}
