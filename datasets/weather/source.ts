import {
  type FetchContext,
  type FetchResult,
  type Source,
  SourceError,
  SourceUnavailableError,
  UsageError,
} from 'lakesmith';
import { advance, type Cursor, type StationCursor } from './cursor.ts';
import { readNew, readRange } from './station.ts';

/** Work left longer ago than this belongs to a run that died, and a new run starts from the first station. */
const RESUME_WITHIN_MS = 30 * 60_000;

/** No request starts after this, as its retries may take 300 of Lambda's 900 s. */
const TIME_LIMIT_MS = 540_000;

/** When NWS itself is down, every station fails alike. */
const REASONS_SHOWN = 3;

export function sourceFor(stations: readonly string[], contact?: string): Source<Cursor, Cursor> {
  const ids = stationIds(stations);
  return {
    url: 'https://api.weather.gov',
    headers: { Accept: 'application/geo+json', ...(contact !== undefined && { 'User-Agent': userAgent(contact) }) },
    pauseMs: 250,
    // NWS does not say which status its rate limit gives.
    retryStatuses: [403],
    backfills: true,
    fetch: (context) => fetchStations(context, ids),
    advance,
  };
}

function userAgent(contact: string): string {
  if (typeof contact === 'string' && /^[\x20-\x7e]+$/.test(contact.trim())) return `Lakesmith (${contact.trim()})`;
  throw new UsageError(
    `Dataset weather: contact is ${JSON.stringify(contact)}, and must be an email or web address, in ASCII.`,
  );
}

export function stationIds(stations: readonly string[]): string[] {
  const isId = (id: unknown): boolean => typeof id === 'string' && /^[A-Z0-9][A-Z0-9_-]*$/i.test(id.trim());
  if (!Array.isArray(stations) || stations.length === 0 || !stations.every(isId)) {
    throw new UsageError(
      `Dataset weather: stations is ${JSON.stringify(stations)}, and must be a list of NWS station ids, ` +
        `such as ['KMSP', '0425W'].`,
    );
  }
  return [...new Set(stations.map((id) => id.trim().toUpperCase()))];
}

/** Reads the stations in turn. One that fails keeps its cursor, and fails the run once the others are published. */
async function fetchStations(context: FetchContext<Cursor>, ids: readonly string[]): Promise<FetchResult<Cursor>> {
  const { cursor, range, now } = context;
  const began = Date.now();
  const request = range ? `${range.from.toISOString()}/${range.to?.toISOString() ?? 'now'}` : 'new';
  const left = cursor?.unfinished;
  const resumed =
    left?.request === request && Math.abs(now.getTime() - left.leftAt) < RESUME_WITHIN_MS ? left : undefined;
  const remaining = ids.filter((id) => resumed?.remaining.includes(id) ?? true);
  const failed = [...(resumed?.failed ?? [])];
  const reasons: string[] = [];
  const stations: Record<string, StationCursor> = {};

  for (const id of [...remaining]) {
    const get: FetchContext['get'] = (path, options) => {
      if (Date.now() - began <= TIME_LIMIT_MS) return context.get(path, options);
      throw new SourceUnavailableError(`NWS was too slow to send all of station ${id}. The next run reads it again.`);
    };
    try {
      if (range) await readRange({ ...context, get }, id, range);
      else stations[id] = await readNew({ ...context, get }, id, cursor?.stations[id]);
    } catch (error) {
      if (!(error instanceof SourceError || error instanceof SourceUnavailableError)) throw error;
      failed.push(id);
      reasons.push(error.message);
    }
    remaining.shift();
    context.progress(ids.length - remaining.length, ids.length);
    if (context.outOfTime()) break;
  }

  const more = remaining.length > 0;
  const leftAt = now.getTime() + Date.now() - began;
  const step = more ? { stations, unfinished: { request, leftAt, remaining, failed } } : { stations };
  if (reasons.length === 0) return { step, more };
  const summary = `Could not read the ${failed.length === 1 ? 'station' : 'stations'} ${failed.join(', ')}.`;
  return { step, more, failure: [summary, ...reasons.slice(0, REASONS_SHOWN)].join(' ') };
}
