import { randomUUID } from 'node:crypto';
import { identifier, literal, literals } from '../sql/quoting.ts';
import { type Columns, castColumns, duckDbType, rowsSql } from '../sql/schema.ts';
import { putBackOrStartAgain } from '../store/json.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import type { Add } from './actions.ts';
import type { Snapshot } from './snapshot.ts';

/** A partition's value as the log writes it. A table that is not partitioned has the one partition `null`. */
export type Partition = string | null;

/** A data file that is in the lake (`key`), or still only in the scratch folder (`local`). */
export interface DataFile extends Pick<Add, 'size' | 'stats' | 'tags'> {
  readonly partition: Partition;
  readonly key?: string;
  readonly local?: string;
  readonly localKeys?: string;
  /** For a file that is in the lake but in no version yet, the action that will add it. */
  readonly staged?: Add;
  /** Set where `key` is only a place to wait, outside the table's current version. A commit adds a copy from there. */
  readonly parked?: { readonly indexKey?: string };
}

export interface Layout {
  readonly columns: Columns;
  readonly partitionBy?: string;
}

export const REBUILD_REMEDY = 'Run "lakesmith rebuild <dataset>" to write the table afresh from bronze.';

export function dataKey(root: string, path: string): string {
  return root + decodeURIComponent(path);
}

/** The key index that may stand beside a data file. Delta readers pass over names that start with an underscore. */
export function keysKey(dataFileKey: string): string {
  return dataFileKey.replace(/([^/]+)\.parquet$/, '_$1.keys');
}

/** Where the key index of a file in the lake is, if it has one. */
export function indexKey({ key, parked }: DataFile): string {
  return parked?.indexKey ?? keysKey(key as string);
}

/** Whether a commit has yet to add a file. */
export function isNew({ local, staged, parked }: DataFile): boolean {
  return (local ?? staged ?? parked) !== undefined;
}

export function bytesOf(files: readonly DataFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/**
 * A new file's path. It names the only version that may commit it, which is how `vacuum` tells a running writer's file
 * from an abandoned one without trusting a clock. It holds only characters that URI encoding leaves alone.
 */
export function newDataPath(partitionBy: string | undefined, partition: Partition, version: number): string {
  const value = partition?.replace(/[^\w-]/g, '_').slice(0, 64) ?? '__HIVE_DEFAULT_PARTITION__';
  return `${partitionBy ? `${partitionBy}=${value}/` : ''}v${version}-${randomUUID()}.parquet`;
}

/** The version that a data file or key index was written for, if Lakesmith wrote it. */
export function intendedVersion(key: string): number | undefined {
  const version = /\/_?v(\d+)-[\da-f-]{36}\.(?:parquet|keys)$/.exec(key)?.[1];
  return version === undefined ? undefined : Number(version);
}

export function dataFilesOf(root: string, snapshot: Snapshot | undefined): DataFile[] {
  return [...(snapshot?.files.values() ?? [])].map(({ path, partitionValues, size, stats, tags }) => {
    return { key: dataKey(root, path), partition: Object.values(partitionValues)[0] ?? null, size, stats, tags };
  });
}

export async function localPath(workspace: Workspace, file: DataFile, remedy?: string): Promise<string> {
  if (file.local) return file.local;
  const key = file.key as string;
  const usual = key.startsWith('ops/') ? putBackOrStartAgain(key) : REBUILD_REMEDY;
  return workspace.verifiedFile(key, file.tags?.sha256, remedy ?? usual);
}

export function partitionLiteral({ columns, partitionBy }: Layout, partition: Partition): string {
  return `${literal(partition)}::${duckDbType(columns[partitionBy as string]?.[0] ?? 'string')}`;
}

/** An SQL condition for the rows that belong in a partition. */
export function inPartition(layout: Layout, partition: Partition): string {
  if (!layout.partitionBy) return 'true';
  if (partition === null) return `${partitionText(layout)} is null`;
  return `${identifier(layout.partitionBy)} = ${partitionLiteral(layout, partition)}`;
}

/** SQL for a row's partition. Delta reads an empty partition value as null. */
export function partitionText({ partitionBy }: Layout): string {
  return partitionBy ? `nullif(${identifier(partitionBy)}::varchar, '')` : 'null::varchar';
}

/** A subquery over some data files, which it fetches and verifies. Columns newer than a file read as null. */
export async function relationOf(
  workspace: Workspace,
  layout: Layout,
  files: readonly DataFile[],
  remedy?: string,
): Promise<string> {
  const paths = await mapConcurrently(files, (file) => localPath(workspace, file, remedy));
  const scans = [...new Set(files.map((file) => file.partition))].map((partition) => {
    const own = paths.filter((_, index) => files[index]?.partition === partition);
    const value = layout.partitionBy && `, ${partitionLiteral(layout, partition)} as ${identifier(layout.partitionBy)}`;
    return `select *${value ?? ''} from read_parquet([${literals(own)}], union_by_name = true, hive_partitioning = false)`;
  });
  const everything = [rowsSql(layout.columns), ...scans].join(' union all by name ');
  return `(select ${castColumns(layout.columns)} from (${everything}))`;
}
