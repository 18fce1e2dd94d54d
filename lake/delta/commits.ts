import { putBackOrStartAgain } from '../store/json.ts';
import type { ObjectStore } from '../store/store.ts';
import { DamagedFileError } from '../support/errors.ts';
import { type Action, type CommitInfo, ENGINE, infoOf, padded } from './actions.ts';

export interface StoredCommit {
  readonly version: number;
  /** When the store says that it was written, which in a copied lake is when it was copied. */
  readonly storedAt: number;
}

export interface Listing {
  readonly commits: readonly StoredCommit[];
  readonly checkpoints: readonly number[];
}

/** The files of a `_delta_log`. Lakesmith deletes none, but other tools may clean up those before a checkpoint. */
export class Commits {
  constructor(
    private readonly store: ObjectStore,
    readonly prefix: string,
  ) {}

  key(version: number): string {
    return `${this.prefix}${padded(version)}.json`;
  }

  /** What is there, oldest first, or only what is past a version. */
  async list(after?: number): Promise<Listing> {
    const objects = await this.store.list(this.prefix, after === undefined ? undefined : this.key(after));
    const ending = (suffix: string): StoredCommit[] =>
      objects.flatMap(({ key, modified }) => {
        const [, digits, rest] = /^(\d{20})\.(.*)/.exec(key.slice(this.prefix.length)) ?? [];
        return rest === suffix ? { version: Number(digits), storedAt: modified.getTime() } : [];
      });
    return { commits: ending('json'), checkpoints: ending('checkpoint.parquet').map(({ version }) => version) };
  }

  async read(version: number): Promise<Action[]> {
    return (await this.readIfThere(version)) ?? this.refuse(version, 'missing');
  }

  async readIfThere(version: number): Promise<Action[] | undefined> {
    const bytes = await this.store.read(this.key(version));
    if (!bytes) return undefined;
    return wholeCommit(new TextDecoder().decode(bytes)) ?? this.refuse(version, 'damaged: it is not a whole commit');
  }

  async info(version: number): Promise<CommitInfo | undefined> {
    return infoOf(await this.read(version));
  }

  refuse(version: number, problem: string): never {
    const key = this.key(version);
    throw new DamagedFileError(`${key} is ${problem}. ${putBackOrStartAgain(key)}`);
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
