import type { Dated } from '../../lake/delta/timeline.ts';
import { jsonBytes, PUT_BACK, readJson } from '../../lake/store/json.ts';
import type { ObjectStore } from '../../lake/store/store.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { DamagedFileError } from '../../lake/support/errors.ts';
import type { Entry, Manifest, RestoreMark, Verdict } from './manifest.ts';

/** What rebuilds have decided since the first verdicts, by entry. */
export interface Rulings {
  /** Batches that failed at first, and that a rebuild has loaded. */
  readonly admitted: ReadonlySet<number>;
  /** Batches that were loaded, and that replays may go on without for as long as they fail. */
  readonly skipped: ReadonlySet<number>;
}

/**
 * A dataset's history in bronze: numbered entries, each created once and never changed. Silver applies them in order,
 * so its progress is one number, and writers that race over an entry all compute the same result.
 */
export class Journal {
  private readonly root: string;
  /** The last search that found nothing. It holds for as long as the journal ends in the same entry. */
  private vainSearch: string | undefined;
  /** Where `find` saw the journal end. `append` tries there first, since its write fails if that is out of date. */
  private lastSeen: number | undefined;

  constructor(
    private readonly store: ObjectStore,
    dataset: string,
  ) {
    this.root = `bronze/${dataset}/`;
  }

  /** The number of the last entry. `known` is one that exists, which spares listing those before it. */
  async last(known: number): Promise<number> {
    const listed = await this.store.list(`${this.root}journal/`, this.key('journal', Math.max(known - 1, 0)));
    const last = numberIn(listed.findLast(({ key }) => numberIn(key) > 0)?.key);
    if (last < known) throw this.missing(known);
    return last;
  }

  async entry(number: number): Promise<Entry> {
    const entry = await readJson<Entry>(this.store, this.key('journal', number));
    const whole = entry?.kind === 'batch' ? Array.isArray(entry.files) : Number.isInteger(entry?.through);
    if (entry?.number !== number || !whole) throw this.missing(number);
    return entry;
  }

  /** Every entry past the given one. */
  async after(known: number): Promise<Entry[]> {
    const numbers = Array.from({ length: (await this.last(known)) - known }, (_, index) => known + index + 1);
    return mapConcurrently(numbers, (number) => this.entry(number), 16);
  }

  /** When the store took an entry, by its own clock. */
  async storedAt(number: number): Promise<number> {
    const [first] = await this.store.list(`${this.root}journal/`, this.key('journal', number - 1));
    return first?.modified.getTime() ?? 0;
  }

  /** When each entry was written, by its writer's clock and by the store's. */
  async times(): Promise<Dated[]> {
    const [entries, listed] = [await this.after(0), await this.store.list(`${this.root}journal/`)];
    const storedAt = new Map(listed.map(({ key, modified }) => [numberIn(key), modified.getTime()]));
    return entries.map((entry) => ({
      version: entry.number,
      time: Date.parse(entry.kind === 'batch' ? entry.landedAt : entry.startedAt),
      storedAt: storedAt.get(entry.number) ?? 0,
    }));
  }

  /** The newest entry with an id. */
  async find(id: string, known: number): Promise<Entry | undefined> {
    this.lastSeen = await this.last(known);
    return this.search(id, await this.entryIfAny(this.lastSeen));
  }

  /**
   * Adds an entry, unless one with its id is there already, and returns whichever stands.
   * @param again the number of an earlier entry with this id, which is being repeated on purpose
   */
  async append(content: Manifest | RestoreMark, known: number, again = 0): Promise<Entry> {
    for (; ; this.lastSeen = undefined) {
      const last = await this.entryIfAny(this.lastSeen ?? (await this.last(known)));
      const existing = await this.search(content.id, last);
      if (existing && existing.number > again) return existing;
      // Each writer indexes the entry before its own. So every entry but the last is indexed, whoever crashes when.
      if (last) await this.store.create(this.key(`batches/${last.id}`, last.number), jsonBytes({ entry: last.number }));
      known = last?.number ?? 0;
      const entry = { ...content, number: known + 1, epoch: last?.epoch ?? content.runId };
      if (await this.store.create(this.key('journal', entry.number), jsonBytes(entry))) return entry;
    }
  }

  verdict(number: number): Promise<Verdict | undefined> {
    return readJson(this.store, this.key('verdicts', number));
  }

  /** Records what the checks made of a batch. The first verdict stands, and is returned. */
  async decide(number: number, verdict: Verdict): Promise<Verdict> {
    const first = await this.store.create(this.key('verdicts', number), jsonBytes(verdict));
    return first ? verdict : ((await this.verdict(number)) as Verdict);
  }

  /** Records that a rebuild has overruled a batch's first verdict, and its own verdict as the reason. */
  async overrule(number: number, ruling: keyof Rulings, verdict: Verdict): Promise<void> {
    await this.store.create(this.key(ruling, number), jsonBytes(verdict));
  }

  async rulings(): Promise<Rulings> {
    const numbersIn = async (folder: keyof Rulings): Promise<Set<number>> =>
      new Set((await this.store.list(`${this.root}${folder}/`)).map(({ key }) => numberIn(key)));
    return { admitted: await numbersIn('admitted'), skipped: await numbersIn('skipped') };
  }

  private async entryIfAny(number: number): Promise<Entry | undefined> {
    return number > 0 ? this.entry(number) : undefined;
  }

  private async search(id: string, last: Entry | undefined): Promise<Entry | undefined> {
    if (!last || last.id === id) return last;
    const search = [id, last.epoch, last.number].join();
    if (search === this.vainSearch) return undefined;
    const number = numberIn((await this.store.list(`${this.root}batches/${id}/`)).at(-1)?.key);
    if (number > 0) return this.entry(number);
    this.vainSearch = search;
    return undefined;
  }

  private key(folder: string, number: number): string {
    return `${this.root}${folder}/${String(number).padStart(10, '0')}.json`;
  }

  private missing(number: number): DamagedFileError {
    return new DamagedFileError(`${this.key('journal', number)} is missing or damaged. ${PUT_BACK}`);
  }
}

function numberIn(key: string | undefined): number {
  return Number(/\/(\d{10})\.json$/.exec(key ?? '')?.[1] ?? 0);
}
