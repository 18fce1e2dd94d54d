import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import { silverTablesOf } from '../../lake/dataset/tables.ts';
import { bytesOf, type DataFile } from '../../lake/delta/data-files.ts';
import type { Lake } from '../../lake/lake.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { fingerprint, sha256OfFile } from '../../lake/support/hash.ts';
import type { SilverState } from '../ledger/progress.ts';
import type { RowCounts } from '../ledger/run.ts';
import type { SilverDraft } from './draft.ts';
import { isGone, scratchCopy } from './old-files.ts';
import type { Overruling } from './replay-pass.ts';

/** How far a replay has got. */
export interface Replayed {
  /** The numbers of the batches that are in the draft, or were left out of it. */
  readonly done: readonly number[];
  readonly rows: RowCounts;
  readonly warnings: readonly string[];
  /** What bronze is to be told once the replay is whole. */
  readonly overrulings?: readonly Overruling[];
}

interface Savepoint {
  readonly progress: Replayed;
  readonly state: SilverState;
  /** Each draft's files, in the order of the drafts. They are stored under their hashes. */
  readonly files: readonly (readonly DataFile[])[];
}

const REPLAYS = '_replay/';
const MARK = 'after-';

/** A save uploads every changed partition, so it waits until this much work would be lost. */
const SAVE_AFTER_MS = 20_000;
const SAVE_AFTER_BATCHES = 500;

/**
 * Keeps a replay's draft in the lake, so that the next run carries on where a killed one stopped. Everything is a
 * Parquet file that no version names, in a folder that Delta readers pass over, so `vacuum` clears it away.
 * A draft that outgrows the scratch folder stays parked there, and each pass fetches only what it changes.
 */
export class Savepoints {
  private readonly folder: string;
  private readonly stored = new Set<string>();
  private last = { at: performance.now(), done: 0 };

  /** @param runId of a rebuild, which builds on nothing that another run made, and outlasts others' commits */
  constructor(
    private readonly lake: Lake,
    dataset: Dataset,
    private readonly silver: SilverDraft,
    runId?: string,
  ) {
    const { log, base } = silver.lead;
    const name = fingerprint([base.metaData.id, runId ?? base.version, rulesFingerprint(dataset)]);
    this.folder = `${log.root}${REPLAYS}${name}/`;
  }

  async saveIfDue(progress: Replayed): Promise<void> {
    const now = { at: performance.now(), done: progress.done.length };
    const files = this.silver.drafts.map((draft) => draft.files);
    const isFull = bytesOf(files.flat().filter(({ local }) => local)) > this.lake.room;
    const isDue = now.at - this.last.at >= SAVE_AFTER_MS || now.done - this.last.done >= SAVE_AFTER_BATCHES;
    if (!isFull && !isDue) return;
    await mapConcurrently(files.flat(), async ({ local, localKeys, tags }) => {
      await this.put(tags?.sha256, local);
      await this.put(tags?.keysSha256, localKeys);
    });
    const [savepoint, path]: [Savepoint, string] = [
      { progress, state: this.silver.state, files: files.map((own) => own.map(placeless)) },
      this.lake.scratchPath('savepoint'),
    ];
    await (await this.lake.engine()).run(
      `copy (select ${literal(JSON.stringify(savepoint))} as json) to ${literal(path)} (format parquet)`,
    );
    await this.put(`${MARK}${String(now.done).padStart(10, '0')}-${await sha256OfFile(path)}`, path);
    this.last = { ...now, at: performance.now() };
    if (!isFull) return;
    for (const draft of this.silver.drafts) draft.files = draft.files.map((file) => this.parked(file));
    this.lake.tidy();
  }

  /** Puts the furthest savepoint that still fits the journal into the draft, if there is one. */
  async resume(fits: (progress: Replayed) => boolean): Promise<Replayed | undefined> {
    const names = (await this.lake.store.list(this.folder)).map(({ key }) =>
      key.slice(this.folder.length, -'.parquet'.length),
    );
    for (const name of names) this.stored.add(name);
    for (const name of names.filter((each) => each.startsWith(MARK)).reverse()) {
      try {
        const { json } = await (await this.lake.engine()).row<{ json: string }>(
          `from read_parquet(${literal(await this.get(name))}, hive_partitioning = false)`,
        );
        const savepoint: Savepoint = JSON.parse(json);
        if (fits(savepoint.progress) && this.holds(savepoint.files.flat())) return await this.restore(savepoint);
      } catch (error) {
        // A savepoint only saves time.
        if (!isGone(error)) throw error;
      }
    }
    return undefined;
  }

  private async restore({ progress, state, files }: Savepoint): Promise<Replayed> {
    const allFit = bytesOf(files.flat()) <= this.lake.room;
    const take = async (file: DataFile): Promise<DataFile> => (allFit ? this.fetched(file) : this.parked(file));
    const fetched = await mapConcurrently(files, (own) => mapConcurrently(own, take, 1), 1);
    for (const [index, draft] of this.silver.drafts.entries()) draft.files = fetched[index] ?? [];
    this.silver.state = state;
    this.last = { at: performance.now(), done: progress.done.length };
    return progress;
  }

  private holds(files: readonly DataFile[]): boolean {
    return files.every(({ tags }) => this.stored.has(tags?.sha256 as string));
  }

  private async fetched(file: DataFile): Promise<DataFile> {
    const { sha256 = '', keysSha256 } = file.tags ?? {};
    return { ...file, local: await this.get(sha256), localKeys: keysSha256 && (await this.get(keysSha256)) };
  }

  private parked(file: DataFile): DataFile {
    const { sha256 = '', keysSha256 } = file.tags ?? {};
    return { ...placeless(file), key: this.keyOf(sha256), parked: { indexKey: keysSha256 && this.keyOf(keysSha256) } };
  }

  private keyOf(name: string): string {
    return `${this.folder}${name}.parquet`;
  }

  private async put(name: string | undefined, file: string | undefined): Promise<void> {
    if (!name || !file || this.stored.has(name)) return;
    await this.lake.store.create(this.keyOf(name), { file });
    this.stored.add(name);
  }

  /** Every name ends in the file's hash. */
  private async get(name: string): Promise<string> {
    const key = this.keyOf(name);
    const copy = await scratchCopy(this.lake, await this.lake.verifiedFile(key, name.slice(-64), ''));
    this.lake.forget(key);
    return copy;
  }
}

/** How many times the replays of a dataset have saved, which grows for as long as one is getting somewhere. */
export async function countSavepoints(lake: Lake, dataset: Dataset): Promise<number> {
  const [lead] = silverTablesOf(dataset);
  const saved = lead ? await lake.store.list(lake.log(lead).root + REPLAYS) : [];
  return saved.filter(({ key }) => key.includes(`/${MARK}`)).length;
}

function placeless({ partition, size, stats, tags }: DataFile): DataFile {
  return { partition, size, stats, tags };
}
