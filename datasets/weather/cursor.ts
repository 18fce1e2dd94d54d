/** Milliseconds since 1970. */
export type Time = number;

export interface StationCursor {
  /** When the station was last read to the end. */
  readonly readAt: Time;
  /** When everything that NWS still keeps of it was last read. */
  readonly sweptAt: Time;
  /** The time of the newest observation seen. */
  readonly newest?: Time;
  /** The `readAt` of a reading that was dated in the future, and would otherwise outrank this one. */
  readonly replaces?: Time;
}

/** What a slice that ran out of time leaves for the next. */
export interface Unfinished {
  /** The range that was asked for, or `new`. */
  readonly request: string;
  readonly leftAt: Time;
  readonly remaining: readonly string[];
  readonly failed: readonly string[];
}

/** A step has the same shape, and names only the stations that it read. */
export interface Cursor {
  readonly stations: Readonly<Record<string, StationCursor>>;
  readonly unfinished?: Unfinished;
}

/** Runs can overlap, so each station keeps the later of two readings. */
export function advance(cursor: Cursor | undefined, step: Cursor): Cursor {
  const stations = { ...cursor?.stations };
  for (const [id, { replaces, ...read }] of Object.entries(step.stations)) {
    const standing = stations[id]?.readAt ?? 0;
    if (read.readAt >= standing || replaces === standing) stations[id] = read;
  }
  return { ...step, stations };
}
