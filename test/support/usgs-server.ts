import { type Reply, type Request, startStandIn } from './stand-in.ts';

const BASE_PATH = '/fdsnws/event/1';
const PARAMETERS = 'format starttime endtime updatedafter includedeleted limit offset orderby'.split(' ');
const DAY = 86_400_000;

type Time = number | string | Date;

export type Feature = ReturnType<typeof syntheticFeature>;

export interface FeatureOptions {
  id: string;
  time: Time;
  /** @default a minute after `time` */
  updated?: Time;
  longitude?: number | null;
  latitude?: number | null;
  depth?: number | null;
  /** Any other property, such as `mag`, `sig`, `status` or `ids`. */
  [property: string]: unknown;
}

const epoch = (time: Time) => new Date(time).getTime();

/** A made-up event in the shape that USGS sends. */
export function syntheticFeature(options: FeatureOptions) {
  const { id, time, updated, longitude = -116.8, latitude = 33.5, depth = 10, ...properties } = options;
  return {
    type: 'Feature',
    properties: {
      mag: 1.5,
      place: 'Synthetic place',
      time: epoch(time),
      updated: updated === undefined ? epoch(time) + 60_000 : epoch(updated),
      tz: null,
      url: null,
      felt: null,
      alert: null,
      status: 'reviewed',
      tsunami: 0,
      sig: 35,
      net: 'xx',
      code: id,
      ids: `,${id},`,
      magType: 'ml',
      type: 'earthquake',
      title: 'Synthetic event',
      ...properties,
    } as Record<string, any>,
    geometry: { type: 'Point', coordinates: [longitude, latitude, depth] },
    id,
  };
}

/** Made-up events spread evenly over `[from, to)`, with the ids `<prefix>0`, `<prefix>1` and so on. */
export function syntheticFeatures(count: number, from: Time, to: Time, prefix = 'xx') {
  const [start, gap] = [epoch(from), (epoch(to) - epoch(from)) / count];
  return Array.from({ length: count }, (_, n) =>
    syntheticFeature({ id: prefix + n, time: Math.floor(start + n * gap) }),
  );
}

export function featureCollection(features: unknown[], generated = Date.now()) {
  const metadata = { generated, title: 'Synthetic earthquakes', status: 200, count: features.length };
  return { type: 'FeatureCollection', metadata, features };
}

export interface UsgsOptions {
  events?: Feature[];
  /** @default 20000 */
  cap?: number;
  /** A query wider than this many days gets a 503. */
  widestDays?: number;
  /** Answers 204 when nothing matches, rather than an empty collection. */
  noContent?: boolean;
  now?: () => number;
}

/** A stand-in for the USGS event service, quirks included. `url` is the value for LAKESMITH_EARTHQUAKES_URL. */
export async function startUsgsServer(options: UsgsOptions = {}) {
  const { cap = 20_000, widestDays = Number.POSITIVE_INFINITY, now = () => Date.now() } = options;
  // A deletion may show no time, but is still found under the time that the event had.
  const catalogue = new Map<string, { time: number; feature: Feature }>();

  /** Adds events, or replaces those with the same id. */
  const put = (features: Feature[]) => {
    for (const feature of features) catalogue.set(feature.id, { time: feature.properties.time, feature });
  };

  function answer({ url }: Request): Reply {
    const query = url.searchParams;
    const endpoint = { [`${BASE_PATH}/query`]: 'query', [`${BASE_PATH}/count`]: 'count' }[url.pathname];
    if (!endpoint) return { status: 404, body: 'Error 404: Not Found' };
    const unknown = [...query.keys()].find((name) => !PARAMETERS.includes(name));
    if (unknown) return badRequest(`Unknown parameter "${unknown}".`);
    if (query.get('format') !== 'geojson') return badRequest('This stand-in speaks only GeoJSON.');

    const start = parseTime(query.get('starttime')) ?? now() - 30 * DAY;
    const end = parseTime(query.get('endtime')) ?? now();
    const updatedAfter = parseTime(query.get('updatedafter')) ?? Number.NEGATIVE_INFINITY;
    if ([start, end, updatedAfter].some(Number.isNaN)) return badRequest('Bad time value. Valid values are ISO-8601.');
    if (start > end) return badRequest('starttime must be less than endtime.');
    if (end - start > widestDays * DAY) return { status: 503, body: 'Error 503: Service Unavailable' };

    const withDeleted = query.get('includedeleted') === 'true';
    const matches = [...catalogue.values()]
      .filter(({ time }) => time >= start && time <= end)
      .filter(({ feature: { properties } }) => properties.updated >= updatedAfter)
      .filter(({ feature: { properties } }) => withDeleted || properties.status !== 'deleted');
    if (endpoint === 'count') return { body: { count: matches.length, maxAllowed: cap } };

    const limit = Number(query.get('limit') ?? cap);
    if (limit > cap) return badRequest(`Bad limit value "${limit}". Valid values are 0 <= limit <= ${cap}`);
    if (!query.has('limit') && matches.length > cap) {
      return badRequest(`${matches.length} matching events exceeds search limit of ${cap}. Modify the search.`);
    }
    if (matches.length === 0 && options.noContent) return { status: 204 };
    matches.sort((one, other) => (query.get('orderby') === 'time-asc' ? one.time - other.time : other.time - one.time));
    const skipped = Number(query.get('offset') ?? 1) - 1;
    const page = matches.slice(skipped, skipped + limit).map(({ feature }) => feature);
    return { body: featureCollection(page, now()) };
  }

  /** Changes an event's properties, and stamps it as updated now. */
  function revise(id: string, changes: Record<string, unknown>) {
    const { feature } = catalogue.get(id)!;
    put([{ ...feature, properties: { ...feature.properties, updated: now(), ...changes } }]);
  }

  /** Deletes an event. `anonymous` blanks its ids, and `bare` its time and position, as USGS does to some. */
  function remove(id: string, { anonymous = false, bare = false } = {}) {
    revise(id, { status: 'deleted' });
    const { feature } = catalogue.get(id)!;
    if (anonymous) Object.assign(feature, { id: '' }).properties.ids = null;
    if (bare) Object.assign(feature, { geometry: { type: 'Point', coordinates: [0, 0, null] } }).properties.time = null;
  }

  put(options.events ?? []);
  const server = await startStandIn(answer, now);
  return { ...server, url: server.url + BASE_PATH, put, revise, remove, catalogue };
}

function badRequest(reason: string): Reply {
  return { status: 400, body: `Error 400: Bad Request\n\n${reason}\n\nService version:\nstand-in\n` };
}

/** UTC unless it says otherwise, with any fraction of a second dropped. */
function parseTime(text: string | null) {
  if (text === null) return undefined;
  const zoned = /T.*(Z|[+-]\d\d:\d\d)$/.test(text) || !text.includes('T') ? text : `${text}Z`;
  return Math.floor(Date.parse(zoned) / 1000) * 1000;
}
