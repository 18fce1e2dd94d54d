import fc from 'fast-check';
import { breweries, covid, earthquakes, weather } from 'lakesmith/datasets';
import { expect, it } from 'vitest';
import { drawPage } from '../../functions/pages/publish.ts';
import { temporaryFile, testLake } from '../support/lake.ts';
import { HOSTILE_FILES } from './hostile-rows.ts';

const seed = Number(process.env.LAKESMITH_SEED ?? 20_201_025);

/** Nothing is refused for its share of bad rows, so whatever the rules let through reaches gold. */
const TOLERANT = { quarantineLimit: 1, shrinkLimit: 1 };

/** Rules that a lake's rows may have been loaded without. */
const RELAXED = { named_country: 'warn', plausible_figure: 'warn' } as const;

/** A late file, and then one from the same moment as the first. */
const CAPTURED = ['2025-01-02', '2025-01-01', '2025-01-02'];

it.each([
  ['covid', covid(TOLERANT)],
  ['covid without its rules for names and figures', covid({ ...TOLERANT, severities: RELAXED })],
  ['earthquakes', earthquakes(TOLERANT)],
  ['breweries', breweries(TOLERANT)],
  ['weather', weather(TOLERANT)],
])('computes gold, the saved queries and the page from whatever silver accepts: %s', async (_, dataset) => {
  const lake = testLake(dataset);
  for (const [round, files] of fc.sample(HOSTILE_FILES[dataset.name]!, { seed, numRuns: CAPTURED.length }).entries()) {
    const paths = files.map((records, n) => temporaryFile(`synthetic-${n}.json`, records));
    const { rows } = await lake.import(paths, CAPTURED[round]);
    expect(rows.read - rows.quarantined).toBeGreaterThan(30);
    for (const { sql } of Object.values(dataset.queries ?? {})) await lake.rows(sql);
    await lake.use((open) => drawPage(open, { datasets: [dataset] }, dataset.name));
  }
  for (const { name } of dataset.gold) expect(await lake.rows(`from gold.${name} limit 1`), name).toHaveLength(1);
});
