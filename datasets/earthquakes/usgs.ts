import { errorIn, type FetchContext, SourceError, type SourceResponse } from 'lakesmith';
import type { Seconds } from './cursor.ts';

/** A window this narrow is never too much for USGS, so a 503 or a 504 for it is an outage. */
const NARROW = 86_400;

const OVER_THE_CAP = /(\d+) matching events exceeds search limit/;

const ENVELOPE_BYTES = 16_384;

const [QUOTE, BACKSLASH, OPENING, CLOSING, SPACE] = Buffer.from('"\\{} ');

/** Both ends are inclusive. */
export interface Window {
  readonly from: Seconds;
  readonly to: Seconds;
  readonly updatedAfter?: Seconds;
}

interface Envelope {
  readonly metadata?: { readonly generated?: unknown };
  readonly features?: unknown;
}

/** `madeAt` is by USGS's own clock. */
export type Answer =
  | { readonly kind: 'events'; readonly count: number; readonly response?: SourceResponse; readonly madeAt?: Seconds }
  | { readonly kind: 'over the cap'; readonly count: number }
  | { readonly kind: 'too wide' };

/** Asks for one window. Without `starttime` USGS would assume 30 days, and with `limit` it would cut in silence. */
export async function askUsgs(get: FetchContext['get'], { from, to, updatedAfter }: Window): Promise<Answer> {
  const response = await get('query', {
    query: {
      format: 'geojson',
      starttime: timestamp(from),
      endtime: timestamp(to),
      updatedafter: updatedAfter === undefined ? undefined : timestamp(updatedAfter),
      includedeleted: true,
    },
    accept: [400],
    acceptIfRepeated: to - from > NARROW ? [503, 504] : [],
    check: ({ status, body }) => (status === 204 ? undefined : faultIn(bytesOf(body))),
  });
  if (response.status === 204) return { kind: 'events', count: 0 };
  if (response.status > 400) return { kind: 'too wide' };

  const body = bytesOf(response.body);
  const reason = response.status === 400 ? response.text().slice(0, 400) : errorIn(envelopeOf(body));
  if (reason === undefined) return eventsIn(body, response);
  const matches = OVER_THE_CAP.exec(reason)?.[1];
  if (matches && to - from > 1) return { kind: 'over the cap', count: Number(matches) };
  const words = reason.replace(/[\s\p{C}]+/gu, ' ').trim();
  throw new SourceError(
    `${response.url} answered ${response.status === 400 ? `400: "${words}"` : `${response.status}, but ${words}`}. ` +
      "Check the dates and the source's URL.",
  );
}

function eventsIn(body: Buffer, response: SourceResponse): Answer {
  const { metadata, features } = envelopeOf(body) ?? {};
  const madeAt = typeof metadata?.generated === 'number' ? Math.ceil(metadata.generated / 1000) : undefined;
  // Silver could not read a null list.
  return { kind: 'events', count: countFeatures(body), response: features === null ? undefined : response, madeAt };
}

export function timestamp(time: Seconds): string {
  return new Date(time * 1000).toISOString().replace('.000', '');
}

/**
 * USGS streams its answer, so a 200 can stop anywhere, even after a `]}` that looks like the end.
 * Matching the braces tells for certain, without building the objects as a parser would.
 */
function faultIn(body: Buffer): string | undefined {
  let depth = 0;
  let at = 0;
  while (at < body.length) {
    const byte = body[at++];
    if (byte === QUOTE) {
      while (at < body.length && body[at] !== QUOTE) at += body[at] === BACKSLASH ? 2 : 1;
      at++;
    } else if (byte === OPENING) depth++;
    else if (byte === CLOSING && --depth === 0) break;
  }
  if (depth > 0 || body.length === 0) return 'its JSON ends early';
  const isAll = body.subarray(at).every((byte) => byte <= (SPACE as number));
  const error = errorIn(envelopeOf(body));
  // Asking again would not cure a window that is over the cap.
  if (error) return OVER_THE_CAP.test(error) ? undefined : error;
  const isCollection = isAll && body.includes('"FeatureCollection"') && body.includes('"features"');
  return isCollection ? undefined : 'it is not a GeoJSON FeatureCollection';
}

/** What stands around the events. USGS puts its metadata first, so a large body need not be parsed. */
function envelopeOf(body: Buffer): Envelope | undefined {
  const start = body.subarray(0, ENVELOPE_BYTES).toString();
  try {
    return JSON.parse(body.length <= ENVELOPE_BYTES ? start : `${start.split(/,\s*"features"\s*:/)[0]}}`);
  } catch {
    return undefined;
  }
}

function countFeatures(body: Buffer): number {
  const mark = Buffer.from('"Feature"');
  let count = 0;
  for (let at = body.indexOf(mark); at >= 0; at = body.indexOf(mark, at + 1)) count++;
  return count;
}

function bytesOf(body: Uint8Array): Buffer {
  return Buffer.from(body.buffer, body.byteOffset, body.length);
}
