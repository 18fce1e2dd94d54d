import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import type { DataFile } from '../../lake/delta/data-files.ts';
import type { Lake } from '../../lake/lake.ts';
import { literal } from '../../lake/sql/quoting.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { fingerprint, sha256OfFile } from '../../lake/support/hash.ts';
import type { SilverState } from '../ledger/progress.ts';
import type { RowCounts } from '../ledger/run.ts';
import type { SilverDraft } from './draft.ts';
import { isGone, scratchCopy } from './old-files.ts';

/** How far a replay has got. */
export interface Replayed {
  /** The numbers of the batches that are in the draft, or were left out of it. */
  readonly done: readonly number[];
  readonly rows: RowCounts;
  readonly warnings: readonly string[];
}

interface Savepoint {
  readonly progress: Replayed;
  readonly state: SilverState;
  /** Each draft's files, in the order of the drafts. They are stored under their hashes. */
  readonly files: readonly (readonly DataFile[])[];
}

/** A save uploads every changed partition, so it waits until this much work would be lost. */
const SAVE_AFTER_MS = 20_000;
const SAVE_AFTER_BATCHES = 500;

/**
 * Keeps a replay's draft in the lake, so that the next run carries on where a killed one stopped. Everything is a
 * Parquet file that no version names, in a folder that Delta readers pass over, so `vacuum` clears it away.
 */
export class Savepoints {
  private readonly folder: string;
  private readonly stored = new Set<string>();
  private last = { at: performance.now(), done: 0 };

  constructor(
    private readonly lake: Lake,
    dataset: Dataset,
    private readonly silver: SilverDraft,
  ) {
    const { log, base } = silver.lead;
    this.folder = `${log.root}_replay/${fingerprint([base.metaData.id, base.version, rulesFingerprint(dataset)])}/`;
  }

  async saveIfDue(progress: Replayed): Promise<void> {
    const now = { at: performance.now(), done: progress.done.length };
    if (now.at - this.last.at < SAVE_AFTER_MS && now.done - this.last.done < SAVE_AFTER_BATCHES) return;
    const files = this.silver.drafts.map((draft) => draft.files);
    await mapConcurrently(files.flat(), async ({ local, localKeys, tags }) => {
      await this.put(tags?.sha256, local);
      await this.put(tags?.keysSha256, localKeys);
    });
    const [savepoint, path]: [Savepoint, string] = [
      { progress, state: this.silver.state, files },
      this.lake.scratchPath('savepoint'),
    ];
    await (await this.lake.engine()).run(
      `copy (select ${literal(JSON.stringify(savepoint))} as json) to ${literal(path)} (format parquet)`,
    );
    await this.put(`after-${String(now.done).padStart(10, '0')}-${await sha256OfFile(path)}`, path);
    this.last = { ...now, at: performance.now() };
  }

  /** Puts the furthest savepoint that still fits the journal into the draft, if there is one. */
  async resume(fits: (progress: Replayed) => boolean): Promise<Replayed | undefined> {
    const names = (await this.lake.store.list(this.folder)).map(({ key }) =>
      key.slice(this.folder.length, -'.parquet'.length),
    );
    for (const name of names) this.stored.add(name);
    for (const name of names.filter((each) => each.startsWith('after-')).reverse()) {
      try {
        const { json } = await (await this.lake.engine()).row<{ json: string }>(
          `from read_parquet(${literal(await this.get(name))}, hive_partitioning = false)`,
        );
        const savepoint: Savepoint = JSON.parse(json);
        if (fits(savepoint.progress)) return await this.restore(savepoint);
      } catch (error) {
        // A savepoint only saves time.
        if (!isGone(error)) throw error;
      }
    }
    return undefined;
  }

  private async restore({ progress, state, files }: Savepoint): Promise<Replayed> {
    const fetched = await mapConcurrently(
      files,
      (own) =>
        mapConcurrently(
          own,
          async (file) => {
            const { sha256 = '', keysSha256 } = file.tags ?? {};
            return { ...file, local: await this.get(sha256), localKeys: keysSha256 && (await this.get(keysSha256)) };
          },
          1,
        ),
      1,
    );
    for (const [index, draft] of this.silver.drafts.entries()) draft.files = fetched[index] ?? [];
    this.silver.state = state;
    this.last = { at: performance.now(), done: progress.done.length };
    return progress;
  }

  private async put(name: string | undefined, file: string | undefined): Promise<void> {
    if (!name || !file || this.stored.has(name)) return;
    await this.lake.store.create(`${this.folder}${name}.parquet`, { file });
    this.stored.add(name);
  }

  /** Every name ends in the file's hash. */
  private async get(name: string): Promise<string> {
    const key = `${this.folder}${name}.parquet`;
    const copy = await scratchCopy(this.lake, await this.lake.verifiedFile(key, name.slice(-64), ''));
    this.lake.forget(key);
    return copy;
  }
}
