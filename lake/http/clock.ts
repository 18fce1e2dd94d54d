import { count } from '../support/words.ts';

/** A `Date` header has whole seconds, and clocks that are kept in step agree far better than this. */
export const TOLERANCE_MS = 60_000;

/** A device that has never been told the time starts at 1970. */
const EARLIEST_BELIEVED = Date.UTC(2000, 0);

/**
 * This machine's clock, unless the source's `Date` headers show it to be far out. A cache may repeat an old date, so
 * the latest one counts, and with an `Age` it says only that the time is between the date and that much later.
 */
export class SourceClock {
  private aheadAtLeast = Number.NEGATIVE_INFINITY;
  private aheadAtMost = Number.NEGATIVE_INFINITY;

  /** Call it as the headers arrive. */
  learn(headers: Headers, sentAt: number): void {
    // The oldest form of the header names no zone, which would be read as local time.
    const date = Date.parse((headers.get('date') ?? '').replace(/(:\d\d \d{4})$/, '$1 GMT'));
    if (!(date > EARLIEST_BELIEVED)) return;
    const ageMs = 1000 * (Number.parseInt(headers.get('age') ?? '', 10) || 0);
    this.aheadAtLeast = Math.max(this.aheadAtLeast, date - Date.now());
    this.aheadAtMost = Math.max(this.aheadAtMost, date + ageMs - sentAt);
  }

  /** What to add to this machine's time. It errs early: a late cursor skips rows, and a late capture outranks others. */
  get correctionMs(): number {
    const isFarOut = this.aheadAtLeast > TOLERANCE_MS || this.aheadAtMost < -TOLERANCE_MS;
    return isFarOut && Number.isFinite(this.aheadAtLeast) ? this.aheadAtLeast : 0;
  }

  at(machineTime: number): Date {
    return new Date(machineTime + this.correctionMs);
  }

  get warning(): string | undefined {
    if (this.correctionMs === 0) return undefined;
    const minutes = Math.round(Math.abs(this.correctionMs) / 60_000);
    const gap = minutes < 120 ? count(minutes, 'minute') : count(Math.round(minutes / 60), 'hour');
    return (
      `This machine's clock is ${gap} ${this.correctionMs < 0 ? 'ahead of' : 'behind'} the source's Date header, ` +
      "so the source's time was used for what was fetched. If it is this machine that is wrong, set its clock."
    );
  }
}
