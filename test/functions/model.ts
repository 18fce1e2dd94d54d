/** What a lake should hold after any sequence of commands, worked out with lists and no SQL. */

import type { Sale } from '../support/sales.ts';

export interface Load {
  /** The same for the same bytes. */
  id: string;
  sales?: Sale[];
  /** A snapshot, and the time of capture that the lake gave it. */
  shops?: { names: string[]; capturedAt: string };
  /** For a fetch: how much of the feed it had seen, and the same again unless a restore overtook it. */
  step?: number;
  cursor?: number;
}

export class Model {
  /** The loads in force, in the order of their entries. */
  private loads: Load[] = [];
  /** Every load that has ever been accepted, in that order. */
  private readonly accepted: Load[] = [];
  readonly moments: { time: Date; loads: Load[] }[] = [];

  has(id: string) {
    return this.loads.some((load) => load.id === id);
  }

  get cursor() {
    return this.loads.findLast((load) => load.cursor !== undefined)?.cursor ?? 0;
  }

  /** What a fetch that starts now builds on. */
  get basis() {
    return this.loads.at(-1);
  }

  stillHolds(basis: Load | undefined) {
    return !basis || this.loads.includes(basis);
  }

  get latestShops() {
    return this.loads
      .flatMap(({ shops }) => shops ?? [])
      .sort((a, b) => a.capturedAt.localeCompare(b.capturedAt))
      .at(-1);
  }

  accept(load: Load) {
    this.loads = [...this.loads, load];
    this.accepted.push(load);
  }

  mark(time: Date) {
    if (this.loads.length > 0) this.moments.push({ time, loads: this.loads });
  }

  restore(moment: Model['moments'][number]) {
    this.loads = moment.loads;
  }

  /** Each batch whose last copy is out comes back. */
  lift() {
    const lastCopies = this.accepted.filter((load) => load === this.accepted.findLast(({ id }) => id === load.id));
    for (const load of lastCopies.filter((one) => !this.loads.includes(one)))
      this.accept({ ...load, cursor: load.step });
  }

  lines() {
    const valid = this.loads.flatMap((load) => load.sales ?? []).filter(({ amount }) => amount >= 0);
    const current = [
      ...new Map(valid.toSorted((a, b) => a.revision - b.revision).map((sale) => [sale.id, sale])).values(),
    ];
    const totals: Record<string, number> = {};
    for (const { day, amount } of current) totals[day.slice(0, 4)] = (totals[day.slice(0, 4)] ?? 0) + amount;
    return [
      ...current.map(({ id, amount }) => `sale ${id} ${amount}`),
      ...Object.entries(totals).map(([year, total]) => `takings ${year} ${total}`),
      ...(this.latestShops?.names ?? []).flatMap((shop) => [`silver shop ${shop}`, `gold shop ${shop}`]),
    ].sort();
  }
}
