import { defineDataset, type GoldModel } from 'lakesmith';
import { earthquakes } from 'lakesmith/datasets';

/** A user's dataset with no page of its own. */
export const tides = (changes: object = {}) =>
  defineDataset({
    name: 'tides',
    description: 'Synthetic water levels.',
    source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
    silver: [
      {
        name: 'tides',
        description: 'One row per reading.',
        key: ['id'],
        columns: COLUMNS,
        records: {
          description: 'tide readings',
          fields: { id: 'long', port: 'string', at: 'timestamp', level_m: 'double' },
        },
        rules: {
          plausible: { description: 'A level is within 20 m', check: 'abs(level_m) < 20', severity: 'quarantine' },
        },
        merge: { mode: 'upsert' },
      },
    ],
    gold: [
      {
        name: 'tide_levels',
        description: 'One row per reading.',
        key: ['id'],
        columns: COLUMNS,
        sql: 'select id, port, "at", level_m from silver.tides',
      },
    ],
    ...changes,
  });

const COLUMNS = {
  id: ['long', 'The reading'],
  port: ['string', 'Where it was taken'],
  at: ['timestamp', 'When it was taken'],
  level_m: ['double', 'The level, in metres'],
} as const;

export const readings = (count: number, ports = ['Dover', 'Brest', 'Cork']) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    port: ports[id % ports.length],
    at: new Date(Date.UTC(2024, 0) + id * 3600_000).toISOString(),
    level_m: (id % 7) - 2.5,
  }));

/**
 * The earthquakes dataset with synthetic events in gold, spread evenly over 200 countries, every day and each class.
 * That is the most that its page can be asked to carry. Import anything to compute it.
 */
export function spreadEarthquakes(events: number, years: number) {
  const dataset = earthquakes();
  const sql = `
    with made_up as (
      select
        range as n,
        make_timestamp(epoch_us(timestamp '${2026 - years}-01-01') + range * (${years * 365}::bigint * 86400000000 // ${events})) as moment,
        (hash(range, 'country') % 200)::integer as country,
        case
          when range % 997 = 0 then null
          when range % 499 = 0 then 1000 + hash(range, 'sig') % 2000
          else hash(range, 'sig') % [100, 500, 1000][range % 3 + 1]
        end::integer as sig
      from range(${events})
    )
    select
      'xx' || lpad(n::varchar, 8, '0') as id, make_timestamptz(epoch_us(moment)) as time, time as updated,
      hash(n, 'x') % 36000 / 100 - 180 as longitude, hash(n, 'y') % 14000 / 100 - 70 as latitude,
      n % 6000 / 10 as depth_km, 'Synthetic' as title, n % 90 || ' km NNE of Synthetic ' || n % 3000 as place_description,
      sig, round(sqrt(sig * 0.065), 2) as mag, 'ml' as mag_type, 'earthquake' as event_type, 'reviewed' as status,
      chr(65 + country * 3 // 26) || chr(65 + country * 3 % 26) as country_code, 'Synthetic ' || country as country_name,
      'Synthetic' as nearest_place, 1.0 as nearest_place_km, year(moment) as year,
      case when sig >= 500 then 'High' when sig >= 100 then 'Moderate' when sig < 100 then 'Low' end as sig_class
    from made_up`;
  const gold = dataset.gold.map(
    (model): GoldModel => ({
      ...model,
      checks: {},
      ...(model.name === 'earthquake_events' && { sql, incremental: false }),
    }),
  );
  return { ...dataset, gold };
}

export const quake = (id: string, time: string, properties: object = {}) => ({
  type: 'Feature',
  id,
  properties: { time: Date.parse(time), updated: Date.parse(time), sig: 50, mag: 2, place: 'Synthetic', ...properties },
  geometry: { type: 'Point', coordinates: [139.7, 35.7, 10] },
});

export const quakes = (...features: object[]) => ({ type: 'FeatureCollection', features });
