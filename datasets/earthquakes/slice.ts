import { createHash } from 'node:crypto';
import { type FetchContext, SourceError, type SourceResponse } from 'lakesmith';
import type { Position, Seconds } from './cursor.ts';
import { type Answer, askUsgs, type Window } from './usgs.ts';

const EVENTS_A_SLICE = 20_000;

/** Well under the cap of 20,000, so that a window sized by the one before it is seldom refused. */
const EVENTS_A_WINDOW = 12_000;

/** One batch's worth of fetching. It walks through event time in windows that touch. */
export class Slice {
  /** When USGS made the oldest of its answers, by its own clock. A cache may have kept one for a while. */
  madeAt: Seconds | undefined;
  /**
   * Set when a request fails after others have covered something. The slice ends there, so that their work is kept.
   * If the fault lasts, the next slice throws it, and the state machine retries that.
   */
  private isCutShort = false;
  private events = 0;
  private hasCovered = false;

  constructor(private readonly context: FetchContext) {}

  /** Walks from a position towards the end of the span, and says where the slice stopped. */
  async walk(span: Window, position: Position): Promise<Position> {
    let { reached, lastFull } = position;
    const sizer = new WindowSizer(position.width ?? span.to - span.from);
    while (reached < span.to && this.events < EVENTS_A_SLICE && !this.isCutShort) {
      const window = { ...span, from: reached, to: Math.min(reached + sizer.width, span.to) };
      const answer = await this.ask(window);
      sizer.learn(window, answer);
      if (answer.kind === 'events') {
        if (answer.response && answer.count > EVENTS_A_WINDOW) lastFull = unlessRepeated(answer.response, lastFull);
        if (answer.response) await this.context.keep(answer.response);
        if (answer.madeAt) this.madeAt = Math.min(answer.madeAt, this.madeAt ?? answer.madeAt);
        this.events += answer.count;
        this.hasCovered = true;
        reached = window.to;
        this.context.progress(reached - span.from, span.to - span.from);
      }
      // Checked last, so that each slice covers a window or narrows the next, and a run always ends.
      if (this.context.outOfTime()) break;
    }
    return { reached, width: sizer.width, lastFull };
  }

  private async ask(window: Window): Promise<Answer> {
    try {
      return await askUsgs(this.context.get, window);
    } catch (error) {
      if (!this.hasCovered || !(error instanceof Error) || !error.name.startsWith('Source')) throw error;
      this.isCutShort = true;
      // A time-out can be the window's fault too, so the next slice asks for less.
      return { kind: 'too wide' };
    }
  }
}

/** Each full answer narrows the next window, so a source that ignored the window would be asked for ever. */
function unlessRepeated({ url, body }: SourceResponse, lastFull: string | undefined): string {
  // The start of a body holds the time it was made, so only its end can be compared.
  const fingerprint = createHash('sha256').update(body.subarray(-65_536)).digest('hex').slice(0, 16);
  if (fingerprint !== lastFull) return fingerprint;
  throw new SourceError(
    `${url} repeats its answer to another window. Check that the source's URL is the event service.`,
  );
}

/** Chooses the width of each window from what USGS said of those before it. */
class WindowSizer {
  /** Set by a 503. That may have been an outage after all, so it wears off. */
  private widest = Number.POSITIVE_INFINITY;
  /** What is left of the last window that was over the cap. It warns of a swarm ahead. */
  private crowd = { to: Number.NEGATIVE_INFINITY, count: 0 };

  constructor(public width: Seconds) {}

  learn({ from, to }: Window, answer: Answer): void {
    const asked = to - from;
    let limits = [asked / 2];
    if (answer.kind === 'too wide') {
      this.widest = asked / 2;
    } else if (answer.kind === 'over the cap') {
      // Far over the cap, the rate says little about the start: the catalogue's first centuries are nearly empty.
      if (answer.count < 10 * EVENTS_A_WINDOW) this.crowd = { to, count: answer.count };
      limits.push(widthAtRate(asked, answer.count));
    } else {
      this.widest *= 1.1;
      this.crowd.count -= answer.count;
      limits = [Math.max(this.width, 4 * asked), this.widest, widthAtRate(asked, answer.count)];
      if (this.crowd.to > to && this.crowd.count > 0) limits.push(widthAtRate(this.crowd.to - to, this.crowd.count));
    }
    this.width = Math.ceil(Math.min(...limits));
  }
}

/** The width that would hold a window's worth of events, if they went on coming at this rate. */
function widthAtRate(width: Seconds, events: number): number {
  return (width * EVENTS_A_WINDOW) / events;
}
