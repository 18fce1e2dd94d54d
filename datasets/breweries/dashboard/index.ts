import { type DashboardPage, pageScript } from 'lakesmith';

const LAST_SNAPSHOT = '(select max(captured_at) from gold.brewery_snapshots)';

export const dashboard: DashboardPage = {
  data: () => ({
    breweries: `
      select
        name, brewery_type, city, state, country, website_url, is_misplaced,
        round(longitude, 3) as longitude,
        round(latitude, 3) as latitude
      from gold.brewery_list`,
    snapshot: `
      select epoch_ms(captured_at) as captured_at, epoch_ms(previous_captured_at) as previous_captured_at
      from gold.brewery_snapshots
      where captured_at = ${LAST_SNAPSHOT}`,
    changes: `
      select change, changed_fields, name, brewery_type, previous_brewery_type, city, state, country
      from gold.brewery_changes
      where captured_at = ${LAST_SNAPSHOT}`,
  }),
  script: pageScript('lakesmith/datasets/breweries/dashboard/page.ts'),
};
