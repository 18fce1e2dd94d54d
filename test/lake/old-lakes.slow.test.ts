import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { builtInDatasets } from '../../datasets/index.ts';
import { rebuildDataset } from '../../functions/pipeline.ts';
import { FORMAT_VERSION } from '../../lake/format-version.ts';
import { readArchive } from '../fixtures/archive.ts';
import { syntheticBreweries } from '../support/brewery-server.ts';
import { temporaryFile, temporaryFolder, testLake } from '../support/lake.ts';
import { observationPage, syntheticObservation } from '../support/nws-server.ts';
import { featureCollection, syntheticFeature } from '../support/usgs-server.ts';

/** For each dataset, a file to add to the old lake, and what that does to the archive's answer. */
const ADDITIONS: Record<string, { file: unknown; expected(lines: string[]): string[] }> = {
  earthquakes: {
    file: featureCollection([syntheticFeature({ id: 'd', time: '2020-01-01', updated: '2999-01-01', mag: 7 })]),
    expected: (lines) => lines.with(lines.indexOf('d 1'), 'd 7'),
  },
  breweries: { file: syntheticBreweries(13), expected: () => ['micro 13', 'versions 13'] },
  weather: {
    file: observationPage([syntheticObservation('CCC', '2020-01-01')]),
    expected: (lines) => [...lines, 'CCC 20'],
  },
  covid: {
    file: 'country,year_week,new_cases,tests_done\nAustria,2020-W14,5,70\n',
    expected: (lines) => lines.with(-1, 'tests 70'),
  },
};

const VERSIONS = Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1);

describe.each(VERSIONS)('a lake written in format version %i', (version) => {
  const { objects, answers, firstLoadedAt } = readArchive(
    join(import.meta.dirname, `../fixtures/lake-v${version}.json.gz`),
  );

  it('holds a checkpoint and a restore', () => {
    expect(Object.keys(objects).filter((key) => key.endsWith('.checkpoint.parquet'))).not.toEqual([]);
    expect(JSON.parse(atob(objects['bronze/breweries/journal/0000000003.json']!)).kind).toBe('restore');
  });

  it.each(builtInDatasets())('has its $name queried, added to and rebuilt', async (dataset) => {
    const lake = testLake(dataset, temporaryFolder());
    for (const [key, bytes] of Object.entries(objects)) {
      mkdirSync(dirname(join(lake.folder, key)), { recursive: true });
      writeFileSync(join(lake.folder, key), bytes, 'base64');
    }
    const [{ sql, now, atFirst }, { file, expected }] = [answers[dataset.name]!, ADDITIONS[dataset.name]!];
    const lines = async (asOf?: Date) => (await lake.rows(sql, asOf)).map(({ line }) => line).sort();
    expect(await lines()).toEqual(now);
    expect(await lines(new Date(firstLoadedAt))).toEqual(atFirst);

    await lake.import(temporaryFile('more', file), '2999-01-01');
    expect(await lines()).toEqual(expected(now));
    await lake.use((open) => rebuildDataset(open, dataset));
    expect(await lines()).toEqual(expected(now));
  });
});
