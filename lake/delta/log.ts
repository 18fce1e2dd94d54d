import { randomUUID } from 'node:crypto';
import { qualifiedName, type TableName, tableRoot } from '../sql/schema.ts';
import { putBackOrStartAgain } from '../store/json.ts';
import type { Workspace } from '../store/workspace.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { ConflictError, DamagedFileError, LakeError, messageOf } from '../support/errors.ts';
import { type Action, actionLines, type CommitInfo, padded } from './actions.ts';
import { CHECKPOINT_INTERVAL, type CheckpointHint, readCheckpoint, readHint, writeCheckpoint } from './checkpoint.ts';
import { applyActions, ENGINE, type Snapshot } from './snapshot.ts';

export type Description = Pick<CommitInfo, 'operation' | 'operationParameters' | 'operationMetrics'> & {
  /** @default the state of the version before */
  readonly state?: unknown;
};

/** One table's `_delta_log`. Commits are never deleted, so any version can be worked out again. */
export class DeltaLog {
  readonly name: string;
  readonly root: string;
  private readonly prefix: string;
  private known: Snapshot | undefined;

  constructor(
    private readonly workspace: Workspace,
    table: TableName,
  ) {
    this.name = qualifiedName(table);
    this.root = tableRoot(table);
    this.prefix = `${this.root}_delta_log/`;
  }

  /** The newest version, or `undefined` if the table does not exist. */
  async latest(): Promise<Snapshot | undefined> {
    const base = this.known ?? (await this.fromCheckpoint(() => readHint(this.workspace, this.prefix)));
    const listed = await this.workspace.store.list(this.prefix, base && this.commitKey(base.version));
    const versions = listed.flatMap(({ key }) => /\/(\d{20})\.json$/.exec(key)?.[1] ?? []).map(Number);
    this.known = versions.length > 0 ? await this.replay(base, Math.max(...versions)) : base;
    return this.known;
  }

  /** The table at a version that exists. */
  async at(version: number): Promise<Snapshot> {
    if (version === this.known?.version) return this.known;
    const base = await this.fromCheckpoint(async () => {
      const from = this.commitKey(Math.max(0, version - 2 * CHECKPOINT_INTERVAL));
      const listed = await this.workspace.store.list(this.prefix, from);
      const versions = listed.flatMap(({ key }) => /\/(\d{20})\.checkpoint\.parquet$/.exec(key)?.[1] ?? []).map(Number);
      const nearest = versions.findLast((candidate) => candidate <= version);
      return nearest === undefined ? undefined : { version: nearest };
    });
    return this.replay(base, version);
  }

  /** The last version committed at or before a time. Commits carry their own times, so a copied lake keeps them. */
  async asOf(time: Date): Promise<Snapshot | undefined> {
    let [low, high] = [-1, (await this.latest())?.version ?? -1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (((await this.commitInfo(middle))?.timestamp ?? 0) <= time.getTime()) low = middle;
      else high = middle - 1;
    }
    return low < 0 ? undefined : this.at(low);
  }

  async actions(version: number): Promise<Action[]> {
    const key = this.commitKey(version);
    const bytes = await this.workspace.store.read(key);
    const actions = bytes && wholeCommit(new TextDecoder().decode(bytes));
    if (actions) return actions;
    const problem = bytes ? 'damaged: it is not a whole commit' : 'missing';
    throw new DamagedFileError(`${key} is ${problem}. ${putBackOrStartAgain(key)}`);
  }

  async commitInfo(version: number): Promise<CommitInfo | undefined> {
    return (await this.actions(version)).find((action) => action.commitInfo)?.commitInfo;
  }

  /** Makes the version after `base`, or throws `ConflictError` if another writer has. */
  async commit(base: Snapshot | undefined, actions: readonly Action[], description: Description): Promise<Snapshot> {
    const version = (base?.version ?? -1) + 1;
    const { state = base?.state, ...described } = description;
    const commitInfo: CommitInfo = {
      timestamp: Math.max(Date.now(), (base?.timestamp ?? 0) + 1),
      operationParameters: {},
      ...described,
      engineInfo: ENGINE,
      txnId: randomUUID(),
      userMetadata: state ? JSON.stringify(state) : undefined,
    };
    const lines = [{ commitInfo }, ...actions];
    const created = await this.workspace.store.create(this.commitKey(version), Buffer.from(actionLines(lines)));
    // The SDK sends a request again when its reply is lost, so the commit in the way may be this very one.
    if (!created && (await this.commitInfo(version))?.txnId !== commitInfo.txnId) throw this.conflict();
    this.known = await this.checkpointIfDue(applyActions(base, version, lines));
    return this.known;
  }

  conflict(): ConflictError {
    return new ConflictError(`Other writers keep changing ${this.name}. Try again when fewer are running.`);
  }

  private commitKey(version: number): string {
    return `${this.prefix}${padded(version)}.json`;
  }

  private async replay(base: Snapshot | undefined, version: number): Promise<Snapshot> {
    const first = (base?.version ?? -1) + 1;
    const versions = Array.from({ length: version - first + 1 }, (_, index) => first + index);
    const commits = await mapConcurrently(versions, (each) => this.actions(each), 16);
    const snapshot = applyActions(base, version, commits.flat());
    if (!snapshot.protocol || !snapshot.metaData) {
      const key = this.commitKey(0);
      throw new DamagedFileError(`${key} is damaged: it does not describe the table. ${putBackOrStartAgain(key)}`);
    }
    if (snapshot.protocol.minReaderVersion > 1) {
      throw new LakeError(
        `${this.name} needs Delta reader version ${snapshot.protocol.minReaderVersion}, and Lakesmith reads version 1. ` +
          `Another engine has upgraded it. Move ${this.root} away, then run "lakesmith rebuild".`,
      );
    }
    return snapshot;
  }

  /** A checkpoint only saves time, so a damaged one is named and the commits are read instead. */
  private async fromCheckpoint(find: () => Promise<CheckpointHint | undefined>): Promise<Snapshot | undefined> {
    try {
      const hint = await find();
      if (!hint) return undefined;
      const actions = await readCheckpoint(this.workspace, this.prefix, hint);
      // A checkpoint holds no commit information. Other engines' commits lack our state, so look back for the last of ours.
      const infos: Action[] = [];
      for (let version = hint.version; version >= 0 && infos[0]?.commitInfo?.engineInfo !== ENGINE; version--) {
        infos.unshift({ commitInfo: await this.commitInfo(version) });
      }
      return { ...applyActions(undefined, hint.version, [...actions, ...infos]), checkpoint: hint.version };
    } catch (error) {
      if (!(error instanceof DamagedFileError)) throw error;
      this.workspace.reporter.warn(error.message);
      return undefined;
    }
  }

  private async checkpointIfDue(snapshot: Snapshot): Promise<Snapshot> {
    if (snapshot.version - (snapshot.checkpoint ?? 0) < CHECKPOINT_INTERVAL) return snapshot;
    try {
      await writeCheckpoint(this.workspace, this.prefix, snapshot);
      return { ...snapshot, checkpoint: snapshot.version, removed: [] };
    } catch (error) {
      this.workspace.reporter.warn(`${this.name} is committed, but its checkpoint failed: ${messageOf(error)}`);
      return snapshot;
    }
  }
}

/** A commit's actions, unless it is damaged. One cut at the end of a line still parses, but ours count their files. */
function wholeCommit(text: string): Action[] | undefined {
  try {
    const actions = text
      .trimEnd()
      .split('\n')
      .map((line): Action => JSON.parse(line));
    const found = `${actions.filter(({ add }) => add).length} ${actions.filter(({ remove }) => remove).length}`;
    const { engineInfo, operationMetrics: counts } = actions[0]?.commitInfo ?? {};
    const isCut = engineInfo === ENGINE && counts && found !== `${counts.numAddedFiles} ${counts.numRemovedFiles}`;
    return isCut ? undefined : actions;
  } catch {
    return undefined;
  }
}
