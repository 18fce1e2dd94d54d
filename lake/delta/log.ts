import { randomUUID } from 'node:crypto';
import { qualifiedName, type TableName, tableRoot } from '../sql/schema.ts';
import type { Workspace } from '../store/workspace.ts';
import { ConflictError, LakeError, messageOf } from '../support/errors.ts';
import { type Action, actionLines, type CommitInfo, ENGINE } from './actions.ts';
import { CHECKPOINT_INTERVAL, readHint, writeCheckpoint } from './checkpoint.ts';
import { futureWarning, timesAfter, WrongClockError } from './clock.ts';
import { Commits } from './commits.ts';
import { followLog } from './follow-log.ts';
import { historyOf, locate, readable, type Version } from './history.ts';
import { fromCheckpoint, replayLog } from './replay-log.ts';
import { applyCommits, type Snapshot } from './snapshot.ts';

export type Description = Pick<CommitInfo, 'operation' | 'operationParameters' | 'operationMetrics'> & {
  /** @default the state of the version before */
  readonly state?: unknown;
};

/** What the cache holds of a table. A log that is given this is followed rather than listed. */
export interface Recalled {
  readonly snapshot: Snapshot | undefined;
}

/** One table's `_delta_log`. */
export class DeltaLog {
  readonly name: string;
  readonly root: string;
  readonly commits: Commits;
  private known: Snapshot | undefined;
  /** Whether the end of the log has been found only by following it, which a lost commit would cut short. */
  private mayHaveGap = false;
  private held: { answer?: Promise<Snapshot | undefined> } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly table: TableName,
    private recalled?: Recalled,
  ) {
    this.name = qualifiedName(table);
    this.root = tableRoot(table);
    this.commits = new Commits(workspace.store, `${this.root}_delta_log/`);
  }

  /** The newest version that has been read or written here. */
  get lastSeen(): Snapshot | undefined {
    return this.known;
  }

  /** The newest version, or `undefined` if the table does not exist. */
  latest(): Promise<Snapshot | undefined> {
    if (!this.held) return this.look();
    this.held.answer ??= this.look();
    return this.held.answer;
  }

  /** Makes `latest` repeat its next answer, until `release`. */
  hold(): void {
    this.held ??= {};
  }

  release(): void {
    this.held = undefined;
  }

  /** The table at a version that exists. */
  async at(version: number): Promise<Snapshot> {
    if (version === this.known?.version) return this.known;
    const upTo = async (after?: number): Promise<number[]> =>
      (await this.commits.list(after)).checkpoints.filter((checkpoint) => checkpoint <= version);
    const near = await upTo(Math.max(0, version - 2 * CHECKPOINT_INTERVAL));
    const mayBeFurther = near.length === 0 && version > CHECKPOINT_INTERVAL;
    return this.replay(await this.fromNewest(mayBeFurther ? await upTo() : near), version);
  }

  /** The last version that has the same rows as another, whose own files or commit other tools may have removed. */
  async rowsAt(version: number): Promise<Snapshot> {
    const isSame = (other: Snapshot): boolean => other.written <= version && other.foreign !== 'changed';
    const latest = await this.latest();
    if (!latest || latest.version < version) return this.at(version);
    if (latest.version === version || isSame(latest)) return latest;

    let same: Snapshot | undefined;
    const start = Math.max(version, (await readable(this.commits))[0]?.version ?? 0);
    for (let next = await this.at(start); isSame(next); next = await this.replay(next, next.version + 1)) same = next;
    return same ?? this.at(version);
  }

  /** The last version committed at or before a time. It refuses when a wrong clock leaves that in doubt. */
  async asOf(time: Date): Promise<Snapshot | undefined> {
    const { version, doubtful } = await locate(this.commits, time.getTime());
    if (doubtful) {
      throw new WrongClockError(
        `A clock was wrong when ${this.name} was written, so it is not known whether version ${doubtful.version}, ` +
          `dated ${new Date(doubtful.time).toISOString()}, came before ${time.toISOString()}. ` +
          `Give the exact time that "lakesmith history ${this.name}" lists for the version that you want.`,
      );
    }
    return version === undefined ? undefined : this.at(version);
  }

  /** The oldest version that may have been current at a time or since, of those that the log can still give. */
  async oldestSince(time: Date): Promise<Snapshot | undefined> {
    const version = (await locate(this.commits, time.getTime())).version ?? (await readable(this.commits))[0]?.version;
    return version === undefined ? this.latest() : this.at(version);
  }

  history(): Promise<readonly Version[]> {
    return historyOf(this.commits);
  }

  /** Makes the version after `base`, or throws `ConflictError` if another writer has. */
  async commit(base: Snapshot | undefined, actions: readonly Action[], description: Description): Promise<Snapshot> {
    const version = (base?.version ?? -1) + 1;
    if (this.mayHaveGap) await this.refuseGapAt(version);
    const { state = base?.state, ...described } = description;
    const commitInfo: CommitInfo = {
      ...timesAfter(base),
      operationParameters: {},
      ...described,
      engineInfo: ENGINE,
      txnId: randomUUID(),
      previousTxnId: base?.txnId,
      userMetadata: state ? JSON.stringify(state) : undefined,
    };
    const lines = [{ commitInfo }, ...actions];
    const created = await this.workspace.store.create(this.commits.key(version), Buffer.from(actionLines(lines)));
    // The SDK sends a request again when its reply is lost, so the commit in the way may be this very one.
    if (!created && (await this.commits.info(version))?.txnId !== commitInfo.txnId) throw this.conflict();
    this.known = await this.checkpointIfDue(applyCommits(base, [lines]));
    return this.known;
  }

  conflict(): ConflictError {
    return new ConflictError(`Other writers keep changing ${this.name}. Try again when fewer are running.`);
  }

  private async look(): Promise<Snapshot | undefined> {
    const { known } = this;
    this.known = await (this.recalled ? this.byFollowing() : this.byListing(known));
    const warning = !known && this.known && futureWarning(this.known);
    if (warning) this.workspace.reporter.warn(warning);
    return this.known;
  }

  private async byListing(known: Snapshot | undefined): Promise<Snapshot | undefined> {
    const { workspace, commits } = this;
    let base = known ?? (await fromCheckpoint(workspace, commits, () => readHint(workspace, commits.prefix)));
    const listed = await commits.list(base?.version);
    if (!base && listed.commits[0]?.version !== 0) base = await this.fromNewest(listed.checkpoints);
    const version = listed.commits.at(-1)?.version ?? base?.version;
    const snapshot = version === undefined ? undefined : await this.replay(base, version);
    this.mayHaveGap = false;
    return snapshot;
  }

  private async byFollowing(): Promise<Snapshot | undefined> {
    const { known } = this;
    const base = known ?? this.recalled?.snapshot;
    const found = base && (await followLog(this.commits, base, base === known));
    if (!found) return this.byListing(undefined);
    this.mayHaveGap ||= !known;
    return this.replay(found, found.version);
  }

  /** A commit in the place of a lost one would be joined to those after it. The retry lists the log, and says which is lost. */
  private async refuseGapAt(version: number): Promise<void> {
    if (!(await this.commits.readIfThere(version + 1))) return;
    [this.known, this.recalled] = [undefined, undefined];
    throw this.conflict();
  }

  private async replay(base: Snapshot | undefined, version: number): Promise<Snapshot> {
    const snapshot = base?.version === version ? base : await replayLog(this.commits, base, version);
    if (snapshot.protocol.minReaderVersion > 1) {
      throw new LakeError(
        `${this.name} needs Delta reader version ${snapshot.protocol.minReaderVersion}, and Lakesmith reads version 1. ` +
          `Another engine has upgraded it. Move ${this.root} away, then run "lakesmith rebuild".`,
      );
    }
    // Another tool may have given it another name, which means nothing here.
    return { ...snapshot, metaData: { ...snapshot.metaData, name: this.table.name } };
  }

  private async fromNewest(checkpoints: readonly number[]): Promise<Snapshot | undefined> {
    for (const version of checkpoints.toReversed()) {
      const snapshot = await fromCheckpoint(this.workspace, this.commits, async () => ({ version }));
      if (snapshot) return snapshot;
    }
    return undefined;
  }

  private async checkpointIfDue(snapshot: Snapshot): Promise<Snapshot> {
    if (snapshot.version - (snapshot.checkpoint ?? 0) < CHECKPOINT_INTERVAL) return snapshot;
    try {
      await writeCheckpoint(this.workspace, this.commits.prefix, snapshot);
      return { ...snapshot, checkpoint: snapshot.version, removed: [] };
    } catch (error) {
      this.workspace.reporter.warn(`${this.name} is committed, but its checkpoint failed: ${messageOf(error)}`);
      return snapshot;
    }
  }
}
