import { type Reply, type Request, startStandIn } from './stand-in.ts';

const DAY = 86_400_000;
const CAP = 500;

type Time = number | string | Date;

export type Observation = ReturnType<typeof syntheticObservation>;

const epoch = (time: Time) => new Date(time).getTime();

export const measured = (value: unknown, unit: string, qualityControl = 'V') => ({
  unitCode: unit.includes(':') ? unit : `wmoUnit:${unit}`,
  value,
  qualityControl,
});

/** A made-up observation in the shape that NWS sends. */
export function syntheticObservation(station: string, time: Time, properties: Record<string, unknown> = {}) {
  const timestamp = new Date(time).toISOString().replace(/\.\d+Z$/, '+00:00');
  return {
    id: `https://api.weather.gov/stations/${station}/observations/${timestamp}`,
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [-97.65, 39.54] },
    properties: {
      station: `https://api.weather.gov/stations/${station}`,
      stationId: station,
      stationName: `Synthetic ${station}`,
      timestamp,
      textDescription: 'Clear',
      temperature: measured(20, 'degC'),
      dewpoint: measured(10, 'degC'),
      windDirection: measured(180, 'degree_(angle)'),
      windSpeed: measured(10, 'km_h-1'),
      windGust: measured(null, 'km_h-1', 'Z'),
      barometricPressure: measured(101_300, 'Pa'),
      relativeHumidity: measured(52.5, 'percent'),
      ...properties,
    } as Record<string, any>,
  };
}

/** Made-up observations over `[from, to)`. */
export function syntheticObservations(station: string, from: Time, to: Time, everyMinutes = 60) {
  const gap = everyMinutes * 60_000;
  return Array.from({ length: Math.ceil((epoch(to) - epoch(from)) / gap) }, (_, n) =>
    syntheticObservation(station, epoch(from) + n * gap),
  );
}

export const observationPage = (features: unknown[]) => ({ type: 'FeatureCollection', features });

export interface NwsOptions {
  observations?: Observation[];
  /** Stations that exist, beside those that have observations. */
  stations?: string[];
  /** @default 7 */
  keptDays?: number;
  /** `end` is reported to be exclusive, but that is not documented. */
  inclusiveEnd?: boolean;
  /** The most rows that it sends, whatever was asked. @default 500 */
  cap?: number;
  now?: () => number;
}

const problem = (status: number, title: string): Reply => ({
  status,
  headers: { 'content-type': 'application/problem+json' },
  body: { correlationId: '5f3c1a', title, type: 'https://api.weather.gov/problems/Synthetic', status, detail: title },
});

/** A stand-in for the NWS API. Its `url` replaces `https://api.weather.gov`. */
export async function startNwsServer({
  observations = [],
  stations = [],
  keptDays = 7,
  inclusiveEnd,
  cap = CAP,
  now = () => Date.now(),
}: NwsOptions = {}) {
  const byStation = new Map(stations.map((id) => [id, new Map<number, Observation>()]));

  /** Adds observations, or replaces those with the same station and time. */
  function put(added: Observation[]) {
    for (const one of added) {
      const id = one.properties.station.split('/').at(-1);
      byStation.set(id, (byStation.get(id) ?? new Map()).set(epoch(one.properties.timestamp), one));
    }
  }

  function answer({ url, headers }: Request): Reply {
    if (/^(node|undici|)$/.test(headers['user-agent'] ?? '')) {
      return { status: 403, headers: { 'content-type': 'text/html' }, body: '<html><h1>Access Denied</h1></html>' };
    }
    const [, id, list] = /^\/stations\/([^/]+)(\/observations)?$/.exec(url.pathname) ?? [];
    if (!id || (!list && !byStation.has(id))) return problem(404, 'Not Found');
    if (!list) return { body: { type: 'Feature', properties: { stationIdentifier: id, name: `Synthetic ${id}` } } };

    const { start, end, limit = CAP, cursor, ...unknown } = Object.fromEntries(url.searchParams);
    const isTime = (text?: string) =>
      text === undefined || /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d)$/.test(text);
    if (Object.keys(unknown).length > 0 || !isTime(start) || !isTime(end) || !(+limit >= 1 && +limit <= CAP)) {
      return problem(400, 'Bad Request');
    }
    const from = Math.max(now() - keptDays * DAY, start ? epoch(start) : -Infinity);
    const to = Math.min(end ? epoch(end) + (inclusiveEnd ? 1 : 0) : Infinity, cursor ? +atob(cursor) : Infinity);
    const rows = [...(byStation.get(id) ?? [])]
      .filter(([time]) => time >= from && time < to)
      .sort(([a], [b]) => b - a)
      .slice(0, Math.min(+limit, cap));
    const last = rows.at(-1);
    const pagination = last && { next: `${url.origin}${url.pathname}?cursor=${btoa(String(last[0]))}` };
    return {
      headers: { 'content-type': 'application/geo+json' },
      body: { ...observationPage(rows.map(([, one]) => one)), pagination },
    };
  }

  put(observations);
  return { ...(await startStandIn(answer, now)), put };
}
