/** The parts of the Delta Lake protocol that reader version 1 and writer version 2 use. */

export interface Protocol {
  readonly minReaderVersion: number;
  readonly minWriterVersion: number;
}

export interface MetaData {
  readonly id: string;
  readonly name?: string;
  readonly description?: string;
  readonly format: { readonly provider: string; readonly options: Readonly<Record<string, string>> };
  readonly schemaString: string;
  readonly partitionColumns: readonly string[];
  readonly configuration: Readonly<Record<string, string>>;
  readonly createdTime?: number;
}

export interface Add {
  /** URI-encoded, relative to the table's root. */
  readonly path: string;
  readonly partitionValues: Readonly<Record<string, string | null>>;
  readonly size: number;
  readonly modificationTime: number;
  readonly dataChange: boolean;
  readonly stats?: string | null;
  /** The hashes of the file and of its key index. Other writers' files have neither. */
  readonly tags?: { readonly sha256?: string; readonly keysSha256?: string } | null;
}

export interface Remove {
  readonly path: string;
  readonly deletionTimestamp: number;
  readonly dataChange: boolean;
  readonly extendedFileMetadata?: boolean;
  readonly partitionValues?: Add['partitionValues'];
  readonly size?: number;
}

export interface Txn {
  readonly appId: string;
  readonly version: number;
}

export const ENGINE = 'Lakesmith';

export interface CommitInfo {
  readonly timestamp: number;
  /** What the writer's clock said, if that was before an earlier commit's `timestamp`. */
  readonly clockTime?: number;
  readonly operation: string;
  readonly operationParameters?: Readonly<Record<string, string>>;
  readonly operationMetrics?: Readonly<Record<string, string>>;
  readonly engineInfo?: string;
  /** Tells our own commit, sent twice, from a rival's. */
  readonly txnId?: string;
  /** That of the commit before, which spares reading it to know that it is the one in the cache. */
  readonly previousTxnId?: string;
  /** The table's state, as JSON. */
  readonly userMetadata?: string;
}

/** One line of a commit. It holds exactly one of these. */
export interface Action {
  readonly protocol?: Protocol | null;
  readonly metaData?: MetaData | null;
  readonly add?: Add | null;
  readonly remove?: Remove | null;
  readonly txn?: Txn | null;
  readonly commitInfo?: CommitInfo;
}

export function infoOf(commit: readonly Action[]): CommitInfo | undefined {
  return commit.find((action) => action.commitInfo)?.commitInfo;
}

export function actionLines(actions: readonly Action[]): string {
  return actions.map((action) => `${JSON.stringify(action)}\n`).join('');
}

/** A version as the log's file names spell it. */
export function padded(version: number): string {
  return String(version).padStart(20, '0');
}
