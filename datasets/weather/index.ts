import { type Dataset, type DatasetSettings, defineDataset } from 'lakesmith';
import { dashboard } from './dashboard/index.ts';
import { daily, hourly, observations } from './gold.ts';
import { queries } from './queries.ts';
import { MACROS, silverObservations } from './silver.ts';
import { sourceFor, stationIds } from './source.ts';

export interface WeatherSettings extends DatasetSettings {
  /**
   * The ids of the NWS stations to fetch, such as `KMSP`.
   * @default ['0425W']
   */
  readonly stations?: readonly string[];
  /** An email or web address for the `User-Agent`. NWS asks for one, so that it can write before it blocks a client. */
  readonly contact?: string;
}

/** Observations from U.S. National Weather Service stations, through late arrivals and corrections. */
export function weather({ stations, contact, ...settings }: WeatherSettings = {}): Dataset {
  return defineDataset(
    {
      name: 'weather',
      title: 'Weather',
      description: 'Temperature, wind, pressure and precipitation at U.S. weather stations.',
      credit: { name: 'U.S. National Weather Service', url: 'https://www.weather.gov/' },
      source: sourceFor(stations === undefined ? ['0425W'] : stations, contact),
      silver: [silverObservations],
      gold: [observations, hourly, daily],
      queries,
      dashboard,
      schedule: 'hourly',
      // With a list of stations, one that has never reported is missed, and one taken off the list is not.
      freshness: { column: 'observed_at', by: 'station_id', values: stations && stationIds(stations) },
      // A batch is a few hours of every station, so one station's bad rows are a large share of it.
      quarantineLimit: 0.5,
      quarantineGrace: 10,
      prepare: (engine) => engine.run(MACROS),
      demo: async (folder) => (await import('./demo.ts')).writeDemo(folder),
    },
    settings,
    ['stations', 'contact'],
  );
}
