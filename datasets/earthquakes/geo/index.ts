import { readFileSync } from 'node:fs';
import type { DuckDBDataChunk, DuckDBStructVector } from '@duckdb/node-api';
import { assetPath, duckdb, type Engine, literal } from 'lakesmith';
import { ATLAS_FILE, type Atlas, unpackAtlas } from './atlas.ts';
import { NO_COUNTRY } from './borders.ts';
import { countryOf } from './countries.ts';
import { isoCorrection } from './disputed.ts';
import { PlaceFinder } from './place-finder.ts';

interface Geocoder {
  readonly atlas: Atlas;
  readonly nearest: PlaceFinder;
  readonly corrected: ReturnType<typeof isoCorrection>;
}

let loaded: Geocoder | undefined;

/**
 * Defines `located('relation')`: the rows of a relation that has `longitude` and `latitude`, with `country_code`,
 * `country_name`, `nearest_place` and `nearest_place_km` added. They are null where the position is null or impossible.
 * The country is the one whose borders hold the point, or else that of the nearest place.
 */
export async function prepareGeography(engine: Engine): Promise<void> {
  loaded ??= load();
  const geocoder = loaded;
  const { DuckDBScalarFunction, DOUBLE, INTEGER, STRUCT, VARCHAR } = duckdb();
  engine.connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name: 'geocode',
      parameterTypes: [DOUBLE, DOUBLE],
      returnType: STRUCT({ country: INTEGER, place: VARCHAR, km: DOUBLE }),
      mainFunction: (_, input, output) => geocode(geocoder, input, output as DuckDBStructVector),
    }),
  );
  // A string costs a native call for each row, so a country comes back as a number and SQL looks it up.
  const codes = literal(geocoder.atlas.countries.map(({ code }) => code).join('|'));
  const names = literal(geocoder.atlas.countries.map(({ name }) => name).join('|'));
  await engine.run(`
    create or replace macro located(relation) as table
    with geocoded as (
      select *, geocode(longitude::double, latitude::double) as geocoding
      from query_table(relation)
    )
    select
      * exclude (geocoding),
      split(${codes}, '|')[geocoding.country + 1] as country_code,
      split(${names}, '|')[geocoding.country + 1] as country_name,
      geocoding.place as nearest_place,
      round(geocoding.km, 2) as nearest_place_km
    from geocoded`);
}

function load(): Geocoder {
  const atlas = unpackAtlas(readFileSync(assetPath(ATLAS_FILE)));
  return { atlas, nearest: new PlaceFinder(atlas), corrected: isoCorrection(atlas) };
}

function geocode({ atlas, nearest, corrected }: Geocoder, input: DuckDBDataChunk, output: DuckDBStructVector): void {
  const longitudes = input.getColumnVector(0);
  const latitudes = input.getColumnVector(1);
  const [countries, places, distances] = [output.entryVectorAt(0), output.entryVectorAt(1), output.entryVectorAt(2)];
  for (let row = 0, rows = input.rowCount; row < rows; row++) {
    const given = (longitudes.getItem(row) ?? Number.NaN) as number;
    const latitude = (latitudes.getItem(row) ?? Number.NaN) as number;
    if (!(Math.abs(given) <= 180 && Math.abs(latitude) <= 90)) {
      output.setItem(row, null);
      continue;
    }
    // A polygon holds its western edge but not its eastern, and these two are one meridian.
    const longitude = given === 180 ? -180 : given;
    const country = countryOf(atlas, longitude, latitude);
    nearest.find(longitude, latitude);
    countries.setItem(row, corrected(country === NO_COUNTRY ? nearest.country : country, longitude, latitude));
    places.setItem(row, nearest.name);
    distances.setItem(row, nearest.kilometres);
  }
  output.flush();
}
