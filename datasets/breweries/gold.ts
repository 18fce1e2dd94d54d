import type { Column, GoldCheck, GoldModel } from 'lakesmith';
import { BREWERY_COLUMNS } from './silver.ts';

const { name, brewery_type, city, state, country } = BREWERY_COLUMNS;
const BREWERY_COUNT: Column = ['long', 'The number of breweries'];
const LOADED_AT: Column = ['timestamp', 'When the snapshot landed in bronze'];

/** @param total a query that counts the current breweries in a gold table */
export function addsUpToSilver(total: string): Record<string, GoldCheck> {
  const violations = `
    select coalesce((${total}), 0) as in_gold, (select count(*) from silver.breweries) as in_silver
    where in_gold <> in_silver`;
  return { total_matches_silver: { description: 'It adds up to the breweries in silver', violations } };
}

export const spellings: GoldModel = {
  name: 'brewery_spellings',
  description: 'One row per place as the source has ever spelled it, with the spelling that gold uses.',
  key: ['given_country', 'given_state', 'given_city'],
  columns: {
    given_country: ['string', 'The country as given'],
    given_state: ['string', 'The state or province as given'],
    given_city: ['string', 'The city as given'],
    country: ['string', 'The most common spelling of the country, among those that differ only in case'],
    state: ['string', 'The same for the state, within its country'],
    city: ['string', 'The same for the city, within its state'],
  },
  // No rule of capitals gets both "KwaZulu-Natal" and "NSW" right, so the current breweries vote.
  // A tie goes to a spelling that starts with a capital, and then to the one with lower case soonest.
  sql: `
    with places as (
      select country, state, city, count(*) filter (valid_to is null) as uses
      from silver.breweries_history
      group by all
    ),
    votes as (
      select
        *,
        (sum(uses) over (partition by country), country[1] <> lower(country[1]), country) as country_rank,
        (sum(uses) over (partition by lower(country), state), state[1] <> lower(state[1]), state) as state_rank,
        (sum(uses) over (partition by lower(country), lower(state), city), city[1] <> lower(city[1]), city) as city_rank
      from places
    )
    select
      country as given_country,
      state as given_state,
      city as given_city,
      arg_max(country, country_rank) over (partition by lower(country)) as country,
      arg_max(state, state_rank) over (partition by lower(country), lower(state)) as state,
      arg_max(city, city_rank) over (partition by lower(country), lower(state), lower(city)) as city
    from votes`,
};

export const list: GoldModel = {
  name: 'brewery_list',
  description: 'One row per current brewery, with its position and website.',
  key: ['id'],
  columns: {
    ...BREWERY_COLUMNS,
    loaded_at: LOADED_AT,
    is_misplaced: ['boolean', 'Whether its position is far outside its country, as when the coordinates are swapped'],
  },
  sql: `
    select
      id, name, brewery_type, address, place.city, place.state, place.country, postal_code, website_url,
      longitude, latitude, ingested_at as loaded_at,
      lies_far_outside(brewery.country, longitude, latitude) as is_misplaced
    from silver.breweries as brewery
    join gold.brewery_spellings as place
      on given_country is not distinct from brewery.country
      and given_state is not distinct from brewery.state
      and given_city is not distinct from brewery.city`,
  checks: addsUpToSilver('select count(*) from gold.brewery_list'),
};

export const directory: GoldModel = {
  name: 'brewery_directory',
  description: 'One row per name, type, state, country and city.',
  key: ['name', 'brewery_type', 'state', 'country', 'city'],
  columns: { name, brewery_type, state, country, city, brewery_count: BREWERY_COUNT, loaded_at: LOADED_AT },
  sql: `
    select name, brewery_type, state, country, city, count(*) as brewery_count, max(loaded_at) as loaded_at
    from gold.brewery_list
    group by all`,
  checks: addsUpToSilver('select sum(brewery_count) from gold.brewery_directory'),
};

export const counts: GoldModel = {
  name: 'brewery_counts',
  description: 'One row per type, state and country.',
  key: ['brewery_type', 'state', 'country'],
  columns: { brewery_type, state, country, brewery_count: BREWERY_COUNT },
  sql: `
    select brewery_type, state, country, count(*) as brewery_count
    from gold.brewery_list
    group by all`,
  checks: addsUpToSilver('select sum(brewery_count) from gold.brewery_counts'),
};
