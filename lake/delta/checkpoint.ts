import { writeFile } from 'node:fs/promises';
import { literal } from '../sql/quoting.ts';
import { readJson } from '../store/json.ts';
import type { Workspace } from '../store/workspace.ts';
import { DamagedFileError, isDuckDbFileError } from '../support/errors.ts';
import { fingerprint, sha256OfFile } from '../support/hash.ts';
import { type Action, actionLines, padded } from './actions.ts';
import type { Snapshot } from './snapshot.ts';

export const CHECKPOINT_INTERVAL = 10;

/** Delta's default for how long other engines expect to find a removed file's tombstone. */
const TOMBSTONE_MS = 7 * 24 * 3600_000;

const REMEDY = 'The commits hold the same facts, and the next write makes a new checkpoint.';

/** Only the newest checkpoint has its hash in `_last_checkpoint`, so each also holds a digest of its own content. */
const DIGEST_KEY = 'lakesmith_digest';

const TEXT_MAP = 'MAP(VARCHAR, VARCHAR)';

const COLUMNS = `{
  txn: 'STRUCT(appId VARCHAR, version BIGINT, lastUpdated BIGINT)',
  "add": 'STRUCT(path VARCHAR, partitionValues ${TEXT_MAP}, size BIGINT, modificationTime BIGINT, dataChange BOOLEAN,
    stats VARCHAR, tags ${TEXT_MAP})',
  remove: 'STRUCT(path VARCHAR, deletionTimestamp BIGINT, dataChange BOOLEAN)',
  metaData: 'STRUCT(id VARCHAR, name VARCHAR, description VARCHAR, format STRUCT(provider VARCHAR, options ${TEXT_MAP}),
    schemaString VARCHAR, partitionColumns VARCHAR[], configuration ${TEXT_MAP}, createdTime BIGINT)',
  protocol: 'STRUCT(minReaderVersion INTEGER, minWriterVersion INTEGER)'
}`;

/** The content of `_last_checkpoint`. */
export interface CheckpointHint {
  readonly version: number;
  readonly tags?: { readonly sha256?: string };
}

export function readHint(workspace: Workspace, logPrefix: string): Promise<CheckpointHint | undefined> {
  return readJson(workspace.store, `${logPrefix}_last_checkpoint`);
}

/** A checkpoint's actions, less the tombstones, which only the next checkpoint needs. */
export async function readCheckpoint(workspace: Workspace, logPrefix: string, hint: CheckpointHint): Promise<Action[]> {
  const key = checkpointKey(logPrefix, hint.version);
  const path = await workspace.verifiedFile(key, hint.tags?.sha256, REMEDY);
  const engine = await workspace.engine();
  const damaged = new DamagedFileError(`${key} is damaged: it cannot be read as a checkpoint. ${REMEDY}`);
  try {
    const rows = await engine.rows<{ action: string }>(`
      select to_json({txn: txn, "add": "add", metaData: metaData, protocol: protocol}) as action
      from read_parquet(${literal(path)}, hive_partitioning = false)
      where remove.path is null`);
    const actions = rows.map((row) => withRowCount(JSON.parse(row.action)));
    if (hint.tags?.sha256) return actions;
    const [written] = await engine.rows<{ digest: string }>(`
      select decode(value) as digest from parquet_kv_metadata(${literal(path)}) where key = ${literal(DIGEST_KEY)}`);
    if (written && written.digest !== digestOf(actions)) throw damaged;
    return actions;
  } catch (error) {
    throw isDuckDbFileError(error) ? damaged : error;
  }
}

/** A table property can make other tools write statistics as a struct alone. */
function withRowCount(action: Action & { add?: { stats_parsed?: { numRecords: number } } }): Action {
  if (!action.add?.stats_parsed || action.add.stats) return action;
  return { add: { ...action.add, stats: JSON.stringify({ numRecords: action.add.stats_parsed.numRecords }) } };
}

export async function writeCheckpoint(workspace: Workspace, logPrefix: string, snapshot: Snapshot): Promise<void> {
  const lines = workspace.scratchPath('checkpoint.json');
  const actions: Action[] = [
    { protocol: snapshot.protocol },
    { metaData: snapshot.metaData },
    ...Object.entries(snapshot.progress).map(([appId, version]) => ({ txn: { appId, version } })),
    ...[...snapshot.files.values()].map((add) => ({ add: { ...add, dataChange: false } })),
    ...snapshot.removed.map((remove) => ({ remove: { ...remove, dataChange: false } })),
  ];
  await writeFile(lines, actionLines(actions));
  const earlier =
    snapshot.checkpoint === undefined
      ? undefined
      : await workspace.verifiedFile(checkpointKey(logPrefix, snapshot.checkpoint), undefined, REMEDY);
  const olderTombstones = `
    union all by name
    select {path: remove.path, deletionTimestamp: remove.deletionTimestamp, dataChange: false} as remove
    from read_parquet(${literal(earlier)}, hive_partitioning = false)
    where remove.path is not null`;

  const file = workspace.scratchPath('checkpoint.parquet');
  const { Count: size } = await (await workspace.engine()).row<{ Count: number }>(`
    copy (
      with actions as (
        select * from read_json(${literal(lines)}, format = 'newline_delimited', columns = ${COLUMNS})
        ${earlier ? olderTombstones : ''}
      )
      select * from actions
      where remove.path is null
        or remove.deletionTimestamp > ${snapshot.timestamp - TOMBSTONE_MS}
        and remove.path not in (select "add".path from actions where "add".path is not null)
    ) to ${literal(file)} (format parquet, kv_metadata {${DIGEST_KEY}: ${literal(digestOf(actions))}})`);

  const key = checkpointKey(logPrefix, snapshot.version);
  await workspace.store.create(key, { file });
  workspace.remember(key, file);
  const hint = { version: snapshot.version, size, tags: { sha256: await sha256OfFile(file) } };
  await workspace.store.replace(`${logPrefix}_last_checkpoint`, Buffer.from(JSON.stringify(hint)));
}

function digestOf(actions: readonly Action[]): string {
  const facts = actions.flatMap(({ add, txn, metaData }) => {
    if (add) return JSON.stringify([add.path, Object.values(add.partitionValues), add.size, add.stats]);
    if (txn) return JSON.stringify([txn.appId, txn.version]);
    return metaData ? JSON.stringify([metaData.id, metaData.schemaString, metaData.partitionColumns]) : [];
  });
  return fingerprint(facts.sort());
}

function checkpointKey(logPrefix: string, version: number): string {
  return `${logPrefix}${padded(version)}.checkpoint.parquet`;
}
