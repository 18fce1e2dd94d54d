import { randomUUID } from 'node:crypto';
import { type Columns, type ColumnType, isColumnType, qualifiedName, type TableSchema } from '../sql/schema.ts';
import { retryConflicts } from '../support/concurrency.ts';
import { DatasetError, LakeError } from '../support/errors.ts';
import type { MetaData } from './actions.ts';
import { isOurs, UPDATE_SCHEMA } from './authorship.ts';
import type { DeltaLog } from './log.ts';
import type { Snapshot } from './snapshot.ts';

const PROTOCOL = { minReaderVersion: 1, minWriterVersion: 2 };

/** Versions 3 and 4 add constraints and generated columns, which are refused, and a change feed, which needs nothing. */
const NEWEST_WRITER = 4;

const KEY_PROPERTY = 'lakesmith.key';

interface StructField {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly metadata: Readonly<Record<string, string>>;
}

/** The `metaData` action that a declared schema stands for. It keeps the identity of the one it follows. */
export function metaDataOf(schema: TableSchema, previous?: MetaData): MetaData {
  const fields = Object.entries(schema.columns).map(
    ([name, [type, comment]]): StructField => ({ name, type, nullable: true, metadata: { comment } }),
  );
  return {
    id: previous?.id ?? randomUUID(),
    name: schema.name,
    description: schema.description,
    format: { provider: 'parquet', options: {} },
    schemaString: JSON.stringify({ type: 'struct', fields }),
    partitionColumns: schema.partitionBy ? [schema.partitionBy] : [],
    configuration: { ...previous?.configuration, [KEY_PROPERTY]: schema.key.join(',') },
    createdTime: previous?.createdTime ?? Date.now(),
  };
}

/** The columns that a version was written with. */
export function columnsOf(metaData: MetaData): Columns {
  const fields: StructField[] = JSON.parse(metaData.schemaString).fields;
  return Object.fromEntries(
    fields.map(({ name, type, metadata }) => {
      if (!isColumnType(type)) {
        throw new LakeError(
          `The column ${name} of ${metaData.name} has a type that Lakesmith cannot read. Rebuild it.`,
        );
      }
      return [name, [type, metadata.comment ?? '']];
    }),
  );
}

export function isUpToDate(metaData: MetaData, schema: TableSchema): boolean {
  const declared = metaDataOf(schema, metaData);
  return (
    declared.schemaString === metaData.schemaString &&
    declared.description === metaData.description &&
    declared.partitionColumns[0] === metaData.partitionColumns[0] &&
    declared.configuration[KEY_PROPERTY] === metaData.configuration[KEY_PROPERTY]
  );
}

/** Refuses a table that asks more of a writer than this one does. */
export function checkWritable(log: DeltaLog, { protocol, metaData }: Snapshot): void {
  const demand =
    (protocol.minWriterVersion > NEWEST_WRITER && `Delta writer version ${protocol.minWriterVersion}`) ||
    (metaData.configuration['delta.appendOnly'] === 'true' && 'append-only writes') ||
    (Object.keys(metaData.configuration).some((name) => name.startsWith('delta.constraints.')) && 'constraints') ||
    (/"delta\.(invariants|generationExpression)"/.test(metaData.schemaString) && 'invariants or generated columns');
  if (demand) {
    throw new LakeError(
      `${log.name} asks for ${demand}, which Lakesmith does not support. Another engine has changed it. ` +
        `Undo that, or move ${log.root} away, then run "lakesmith rebuild".`,
    );
  }
}

/** Whether a version has the rows that Lakesmith wrote, whole. Another tool's rewrite of a file drops hidden columns. */
export function isUsable(snapshot: Snapshot, { hidden = {} }: TableSchema): boolean {
  const isWhole = Object.keys(hidden).length === 0 || [...snapshot.files.values()].every((add) => add.tags?.sha256);
  return isOurs(snapshot) && isWhole;
}

export function changedByAnother(table: string, dataset: string): string {
  return (
    `Another tool has changed ${table}, which no longer follows from bronze, so nothing can be loaded. ` +
    `Run "lakesmith rebuild ${dataset}" to write it afresh, which undoes that change.`
  );
}

/** Gold that another tool has changed is replaced whole by the next run, whatever its columns are now. */
function awaitsHealing(snapshot: Snapshot, schema: TableSchema): boolean {
  return schema.zone === 'gold' && !isOurs(snapshot);
}

/** Refuses any change but new columns and new descriptions, since the files already written would not fit it. */
export function checkCompatible(snapshot: Snapshot, schema: TableSchema, dataset = '<dataset>'): void {
  const { metaData, files } = snapshot;
  if (schema.zone === 'silver' && snapshot.foreign === 'changed') {
    throw new DatasetError(changedByAnother(qualifiedName(schema), dataset));
  }
  if (files.size === 0 || awaitsHealing(snapshot, schema)) return;
  const problems = Object.entries(columnsOf(metaData)).flatMap(([name, [type]]) => {
    const declared = schema.columns[name]?.[0];
    if (!declared) return [`the column ${name} is in the lake but no longer declared`];
    return declared === type ? [] : [`the column ${name} is ${type} in the lake but declared ${declared}`];
  });
  const [partitionBy] = metaData.partitionColumns;
  if (partitionBy !== schema.partitionBy) {
    problems.push(
      `it is partitioned by ${partitionBy ?? 'nothing'} but declared by ${schema.partitionBy ?? 'nothing'}`,
    );
  }
  const key = metaData.configuration[KEY_PROPERTY];
  if (schema.zone === 'silver' && key !== schema.key.join(',')) {
    problems.push(`its key is (${key}) in the lake but declared (${schema.key.join(',')})`);
  }
  if (problems.length > 0) {
    throw new DatasetError(
      `${qualifiedName(schema)} cannot change in place: ${problems.join('; ')}. Nothing was written. ` +
        `Undo the change, or run "lakesmith rebuild ${dataset}" to write the table afresh from bronze.`,
    );
  }
}

/** The newest version, after creating the table empty or adding newly declared columns if need be. */
export function ensureTable(log: DeltaLog, schema: TableSchema): Promise<Snapshot> {
  return retryConflicts(async () => {
    const snapshot = await log.latest();
    if (!snapshot) {
      const actions = [{ protocol: PROTOCOL }, { metaData: metaDataOf(schema) }];
      return log.commit(undefined, actions, { operation: 'CREATE TABLE' });
    }
    checkWritable(log, snapshot);
    checkCompatible(snapshot, schema);
    if (isUpToDate(snapshot.metaData, schema) || awaitsHealing(snapshot, schema)) return snapshot;
    return log.commit(snapshot, [{ metaData: metaDataOf(schema, snapshot.metaData) }], { operation: UPDATE_SCHEMA });
  });
}
