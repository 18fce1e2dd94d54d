import type { Columns, SilverTable } from 'lakesmith';

/** What silver and gold both say of an event. */
export const EVENT_COLUMNS: Columns = {
  id: ['string', 'The id that USGS now prefers for the event. It can change'],
  time: ['timestamp', 'When it happened'],
  updated: ['timestamp', 'When USGS last revised it'],
  longitude: ['double', 'Degrees east, from -180 to 180'],
  latitude: ['double', 'Degrees north'],
  depth_km: ['double', 'Kilometres below sea level; negative above it'],
  title: ['string', 'Its magnitude and place in words'],
  place_description: ['string', 'Where it was, as USGS words it'],
  sig: ['integer', 'Significance, from magnitude, felt reports and impact. It can exceed 1000'],
  mag: ['double', 'Magnitude. It can be negative'],
  mag_type: ['string', 'How the magnitude was measured, such as ml or mww'],
  event_type: ['string', 'earthquake, quarry blast, ice quake and so on'],
  status: ['string', 'automatic, reviewed or deleted'],
  country_code: [
    'string',
    'ISO 3166 alpha-2 code of the territory that holds it, or else that of the nearest place. Kosovo has the user-assigned XK',
  ],
  country_name: ['string', 'The name of that country or territory'],
  nearest_place: ['string', 'The nearest GeoNames place'],
  nearest_place_km: ['double', 'The great-circle distance to that place, in kilometres'],
  year: ['integer', 'The UTC year of time, which partitions the table'],
};

export const silverEvents: SilverTable = {
  name: 'earthquake_events',
  description: 'One row per event, as last revised, including deleted events.',
  key: ['id'],
  partitionBy: 'year',
  columns: { ...EVENT_COLUMNS, aliases: ['string', 'The other ids that the event has, separated by commas'] },
  merge: { mode: 'upsert', version: 'updated', aliases: 'aliases', deleted: `status = 'deleted'` },

  records: {
    description: 'USGS earthquake GeoJSON',
    recordsAt: 'features',
    capturedAt: 'metadata.generated',
    fields: {
      id: { type: 'string', from: ['id', 'properties.id'], optional: true },
      inner_id: { type: 'string', from: ['properties.id', 'id'], optional: true },
      net: { type: 'string', from: 'properties.net', optional: true },
      code: { type: 'string', from: 'properties.code', optional: true },
      ids: { type: 'string', from: 'properties.ids', optional: true },
      // The unit is declared because the catalogue has events in January 1970.
      time: { type: 'timestamp', from: 'properties.time', unit: 'ms' },
      updated: { type: 'timestamp', from: 'properties.updated', unit: 'ms' },
      longitude: { type: 'double', from: 'geometry.coordinates[0]', optional: true },
      latitude: { type: 'double', from: 'geometry.coordinates[1]', optional: true },
      depth_km: { type: 'double', from: ['geometry.coordinates[2]', 'properties.depth'], optional: true },
      title: { type: 'string', from: 'properties.title', optional: true },
      place_description: { type: 'string', from: 'properties.place', optional: true },
      sig: { type: 'integer', from: 'properties.sig', optional: true },
      mag: { type: 'double', from: ['properties.mag', 'properties.magnitude'], optional: true },
      mag_type: { type: 'string', from: 'properties.magType', optional: true },
      // In a flattened file, GeoJSON's own type may have overwritten the event's.
      event_type: { type: 'string', from: 'properties.type', optional: true, missing: ['Feature'] },
      status: { type: 'string', from: 'properties.status', optional: true },
    },
    ignore: `
      type bbox tz url detail felt cdi mmi alert tsunami sources types nst dmin rms gap products
      horizontalError depthError magError magNst locationSource magSource`
      .trim()
      .split(/\s+/),
  },

  // Places are looked up here, once for each record, so that gold can rewrite a year without doing it again.
  sql: `
    with typed as (
      select
        * replace (lower(status) as status),
        -- GIS tools put a row number in id, and may move the event's own under properties. It is also net and code together.
        coalesce(
          list_filter([id, net || code, inner_id], lambda one: list_contains(string_split(ids, ','), one))[1],
          if(ids is null and not (starts_with(id, net) or ends_with(id, code)), net || code, null),
          if(id ~ '[0-9.]+', null, id),
          if(inner_id ~ '[0-9.]+', null, inner_id),
          net || code,
          id
        ) as event_id,
        -- USGS revised nothing in the first weeks of 1970, so such a record counts in seconds,
        -- unless its file also has revisions from the days before those, or from the months after.
        epoch_ms(updated) between 1e9 and 2.2e9 and provenance.file not in (
          select provenance.file from records where abs(epoch_ms(updated)) < 1e11 and epoch_ms(updated) not between 1e9 and 2.2e9
        ) as is_in_seconds,
        -- USGS gives some deleted events the position 0, 0, which stands for none.
        lower(status) = 'deleted' and longitude = 0 and latitude = 0 as is_nowhere
      from records
    ),
    events as (
      select
        provenance,
        event_id as id,
        nullif(trim(replace(ids, ',' || event_id || ',', ','), ','), '') as aliases,
        if(is_in_seconds and abs(epoch_ms(time)) < 1e10, make_timestamptz(epoch_us(time) * 1000), time) as time,
        if(is_in_seconds, make_timestamptz(epoch_us(updated) * 1000), updated) as updated,
        if(is_nowhere, null, longitude) as longitude,
        if(is_nowhere, null, latitude) as latitude,
        depth_km, title, place_description, sig, mag, mag_type, event_type, status
      from typed
    )
    select *, year(make_timestamp(epoch_us(time))) as year from located('events')`,

  rules: {
    deletion_has_id: {
      description: 'A deletion names its event. USGS sends many that do not, and they cannot be applied',
      check: `id is not null or status is distinct from 'deleted'`,
      severity: 'quarantine',
      expected: true,
    },
    has_id: {
      description: 'A live event has an id',
      check: `id is not null or status is not distinct from 'deleted'`,
      severity: 'quarantine',
    },
    usgs_id: {
      description: 'An id is not a bare number. A row number would make different events of two files one',
      check: `id >= ':' or not id ~ '[0-9.]+'`,
      severity: 'warn',
    },
    has_time: {
      description: 'A live event has a time',
      check: `time is not null or status is not distinct from 'deleted'`,
      severity: 'quarantine',
    },
    possible_position: {
      description: 'A live event has a longitude within ±180 and a latitude within ±90',
      check: `coalesce(abs(longitude) <= 180 and abs(latitude) <= 90, false) or status is not distinct from 'deleted'`,
      severity: 'quarantine',
    },
  },
};
