import { expect, it } from 'vitest';
import { exportsOf, read } from './support/project-files.ts';

/** Users rely on these. Add to them with care, and take nothing away. */
const PROMISED = {
  'index.ts': `
    defineConfig defineDataset download pagedByCursor pagedByNextLink pagedByNumber pagedByOffset
    SourceError SourceUnavailableError UsageError assetPath duckdb literal
    Config Dataset DatasetDefinition DatasetSettings DemoBatch SavedQuery DashboardPage Engine
    TableDefinition Column Columns ColumnType SilverTable RecordFormat Field Upsert Snapshot Rule Severity GoldModel GoldCheck
    Source ApiKey FetchContext FetchResult RequestOptions SourceResponse DownloadCursor
    Append AppendTable pageScript dropped DroppedOptions errorIn OAuth2 Since
    fromColumns fromKeys fromRows FromRowsOptions ReadHook Rows SourceFile ModelSql Freshness`,
  'datasets/index.ts': 'builtInDatasets breweries covid earthquakes weather WeatherSettings',
  'infra/index.ts': 'Lakehouse LakehouseProps LakesmithStack LakesmithStackProps',
};

it.each(Object.entries(PROMISED))('%s exports what is promised and documented, and no more', (path, promised) => {
  const names = promised.trim().split(/\s+/).sort();
  expect(exportsOf(path)).toEqual(names);
  const reference = read('docs/datasets.md').split('\n## Exports')[1]!;
  expect(names.filter((name) => !reference.includes(`\`${name}\``))).toEqual([]);
});
