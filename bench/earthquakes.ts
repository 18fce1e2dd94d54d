import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bareDuckDb, baseline, importEarthquakes, lakesmith, type Measurement, medians } from './measure.ts';
import { reportPage } from './page.ts';
import { report, reportRatio } from './report.ts';
import { syntheticDay, writePages } from './synthetic.ts';

export async function benchEarthquakes(folder: string): Promise<void> {
  const at = (name: string): string => join(folder, name);
  const [million, rest, day] = [at('million'), at('rest'), at('synthetic-day.json')];
  writePages(million, 0, 1_000_000);
  writePages(rest, 1_000_000, 5_000_000);
  writeFileSync(day, syntheticDay());

  const load = (lake: string, files: string[], kept: string, from?: string): Promise<Measurement> =>
    importEarthquakes(at(lake), files, kept, from && at(from));

  const large = await medians(3, {
    bare: () => baseline(`${million}/*.json`, at('bare.parquet')),
    one: () => load('one', [million], '1,000,000'),
    five: () => load('five', [million, rest], '5,000,000'),
  });
  reportRatio('Import 1,000,000, against the baseline', large.one, large.bare, 7);
  report('  peak memory', large.one.megabytes, 1000, ' MB');
  reportRatio('Import 5,000,000, against 1,000,000', large.five, large.one, 5.5);
  report('  peak memory', large.five.megabytes, 2000, ' MB');

  const small = await medians(21, {
    bare: () => baseline(day, at('bare.parquet')),
    empty: () => load('day', [day], '300'),
    one: () => load('day', [day], '300', 'one'),
    five: () => load('day', [day], '300', 'five'),
  });
  reportRatio('One day into an empty lake, against the baseline', small.empty, small.bare, 5);
  reportRatio('That day into the 1,000,000, against the empty lake', small.one, small.empty, 2);
  reportRatio('That day into the 5,000,000, against the empty lake', small.five, small.empty, 1.5);

  // With every other year's files gone, a query that opened one would fail.
  const events = at('day/gold/earthquake_events');
  for (const name of readdirSync(events))
    if (/^year=(?!2024)/.test(name)) rmSync(join(events, name), { recursive: true });
  const sql = `select count(*), max(mag) from earthquake_events where time >= '2024-01-01' and time < '2025-01-01'`;
  const query = await medians(9, {
    bare: () => bareDuckDb('select 1'),
    ours: () => lakesmith('query', sql, '--lake', at('day')),
  });
  reportRatio("Query one year of the 5,000,000, against DuckDB's start", query.ours, query.bare, 3);

  await reportPage('The page of the 1,000,000', at('one/dashboard/earthquakes.html'));
}
