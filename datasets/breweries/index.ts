import { type Dataset, type DatasetSettings, defineDataset } from 'lakesmith';
import { prepareCountries } from './countries.ts';
import { dashboard } from './dashboard/index.ts';
import { counts, directory, list, spellings } from './gold.ts';
import { changes, history, snapshots } from './history.ts';
import { queries } from './queries.ts';
import { silverBreweries } from './silver.ts';
import { source } from './source.ts';

/** Every brewery in Open Brewery DB, and how the list changes from one snapshot to the next. */
export function breweries(settings?: DatasetSettings): Dataset {
  return defineDataset(
    {
      name: 'breweries',
      title: 'Breweries',
      description: 'Breweries worldwide by type and place, with the history of the list.',
      credit: { name: 'Open Brewery DB', url: 'https://www.openbrewerydb.org/' },
      source,
      silver: [silverBreweries],
      gold: [spellings, list, directory, counts, history, changes, snapshots],
      queries,
      dashboard,
      prepare: prepareCountries,
      demo: async (folder) => (await import('./demo.ts')).writeDemo(folder),
    },
    settings,
  );
}
