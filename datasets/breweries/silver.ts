import type { Columns, SilverTable } from 'lakesmith';

/** What silver and gold both say of a brewery. */
export const BREWERY_COLUMNS = {
  id: ['string', 'Its id in Open Brewery DB'],
  name: ['string', 'Its name'],
  brewery_type: ['string', 'micro, brewpub, planning, closed and so on'],
  address: ['string', 'The lines of its street address, separated by commas'],
  city: ['string', 'Its city'],
  state: ['string', 'Its state or province'],
  country: ['string', 'Its country'],
  postal_code: ['string', 'Its postal code, as given'],
  website_url: ['string', 'Its website, as given'],
  longitude: ['double', 'Degrees east; null if the position is missing or impossible'],
  latitude: ['double', 'Degrees north; null if the position is missing or impossible'],
} as const satisfies Columns;

export const silverBreweries: SilverTable = {
  name: 'breweries',
  description: 'One row per brewery in the latest snapshot.',
  key: ['id'],
  columns: {
    ...BREWERY_COLUMNS,
    phone_hash: ['string', 'The SHA-256 of its phone, in hex. This masks the number, and does not make it anonymous'],
  },
  merge: { mode: 'snapshot', history: true },

  records: {
    description: 'an Open Brewery DB list',
    fields: {
      id: { type: 'string', from: ['id', 'obdb_id'] },
      name: 'string',
      brewery_type: 'string',
      address_1: { type: 'string', from: ['address_1', 'street'], optional: true },
      address_2: { type: 'string', optional: true },
      address_3: { type: 'string', optional: true },
      city: 'string',
      state: { type: 'string', from: ['state_province', 'state', 'county_province'] },
      country: 'string',
      postal_code: 'string',
      phone: 'string',
      website_url: 'string',
      longitude: { type: 'double', optional: true },
      latitude: { type: 'double', optional: true },
    },
    ignore: ['created_at', 'updated_at', 'tags'],
  },

  // Every column returned here can reach the quarantine, so the plain phone must not be one of them.
  // Where pandas took phones and postal codes for numbers, it wrote them with .0 at the end.
  sql: `
    select
      provenance,
      id,
      name,
      lower(brewery_type) as brewery_type,
      nullif(concat_ws(', ', address_1, address_2, address_3), '') as address,
      city,
      state,
      country,
      regexp_replace(postal_code, '^([0-9]+)[.]0$', '\\1') as postal_code,
      sha256(regexp_replace(phone, '^([0-9]+)[.]0$', '\\1')) as phone_hash,
      website_url,
      coalesce(abs(records.longitude) > 180 or abs(records.latitude) > 90, false) as is_off_the_globe,
      lies_far_outside(country, records.longitude, records.latitude)
        and abs(records.longitude) <= 180 and abs(records.latitude) <= 90 as is_misplaced,
      if(is_off_the_globe, null, longitude) as longitude,
      if(is_off_the_globe, null, latitude) as latitude
    from records`,

  rules: {
    has_id: {
      description: 'A brewery has an id',
      check: 'id is not null',
      severity: 'quarantine',
    },
    has_contact: {
      description: 'A brewery has a phone or a website',
      check: 'phone_hash is not null or website_url is not null',
      severity: 'quarantine',
    },
    valid_us_postal_code: {
      description: 'A US postal code, where there is one, is a ZIP or a ZIP+4',
      check: `
        lower(country) <> 'united states'
        or regexp_matches(postal_code, '^[0-9]{5}(-[0-9]{4})?$|^[0-9]{5}-?$')`,
      severity: 'quarantine',
    },
    possible_position: {
      description: 'A longitude is within ±180 and a latitude within ±90. Otherwise both become null',
      check: 'not is_off_the_globe',
      severity: 'warn',
    },
    position_in_country: {
      description: 'A position is in or near the stated country. Otherwise it stays as given, and is kept off the map',
      check: 'not is_misplaced',
      severity: 'warn',
    },
  },
};
