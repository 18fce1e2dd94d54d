import { assetPath, type Dataset, type DatasetSettings, defineDataset } from 'lakesmith';
import { dashboard } from './dashboard/index.ts';
import { daily, events } from './gold.ts';
import { queries } from './queries.ts';
import { silverEvents } from './silver.ts';
import { source } from './source.ts';
import { highlights, yearly } from './summaries.ts';

/** Every earthquake in the USGS catalogue, through revisions, merges and deletions. */
export function earthquakes(settings?: DatasetSettings): Dataset {
  return defineDataset(
    {
      name: 'earthquakes',
      title: 'Earthquakes',
      description: 'Earthquakes and other seismic events worldwide, by country and significance.',
      credit: { name: 'U.S. Geological Survey', url: 'https://earthquake.usgs.gov/' },
      source,
      silver: [silverEvents],
      gold: [events, daily, yearly, highlights],
      queries,
      dashboard,
      freshness: { column: 'time' },
      // A follow-up may hold a handful of events, and a few bad ones must not hold back the rest.
      quarantineGrace: 10,
      prepare: async (engine) => (await import('./geo/index.ts')).prepareGeography(engine),
      demo: async () => [{ files: [assetPath('earthquakes-week.json')], synthetic: false }],
    },
    settings,
  );
}
