import { startAirServer } from '../support/air-server.ts';
import { startBreweryServer, syntheticBrewery } from '../support/brewery-server.ts';
import { startEcdcServer } from '../support/ecdc-server.ts';
import { startNwsServer, syntheticObservations } from '../support/nws-server.ts';
import { read } from '../support/project-files.ts';
import { startStandIn } from '../support/stand-in.ts';
import { startUsgsServer, syntheticFeatures } from '../support/usgs-server.ts';

const DAY = 86_400_000;

/** Enough for three slices, from before 1970 to after it. */
export const BACKFILL = { from: '1968-01-01', to: '1972-01-01', events: 45_000 };

/** A stand-in for each dataset in `project/datasets.ts`, serving synthetic data. */
const STAND_INS: Record<string, () => Promise<{ url: string; close(): Promise<void> }>> = {
  earthquakes: () =>
    startUsgsServer({
      events: [
        ...syntheticFeatures(BACKFILL.events, BACKFILL.from, BACKFILL.to, 'old'),
        ...syntheticFeatures(300, Date.now() - 3 * DAY, Date.now() - DAY, 'new'),
      ],
    }),
  breweries: () => startBreweryServer({ breweries: Array.from({ length: 450 }, (_, n) => syntheticBrewery(n)) }),
  weather: () => startNwsServer({ observations: syntheticObservations('0425W', Date.now() - 3 * DAY, Date.now()) }),
  covid: () => startEcdcServer(),
  air_quality: () => startAirServer(),
  river_gauges: () =>
    startStandIn(({ url }) =>
      url.pathname === '/levels.csv' ? { body: read('examples/river_gauges/synthetic-levels.csv') } : { status: 404 },
    ),
};

export async function startSources(names: string[]) {
  const servers = await Promise.all(names.map((name) => STAND_INS[name]!()));
  return {
    env: Object.fromEntries(names.map((name, at) => [`LAKESMITH_${name.toUpperCase()}_URL`, servers[at]!.url])),
    close: () => Promise.all(servers.map((server) => server.close())),
  };
}
