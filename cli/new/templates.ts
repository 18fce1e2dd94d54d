import { type Draft, type Project, TEST_FILE } from './draft.ts';
import { testFile } from './write/test-file.ts';

/** The name of the gold table that a new dataset starts with. Its silver table has the dataset's own name. */
export function goldNameOf(name: string): string {
  return `${name}_by_category`;
}

/** With no config the built-in datasets run, so a new one keeps them: a deployed stack would otherwise lose them. */
export const CONFIG = `import { defineConfig } from 'lakesmith';
import { builtInDatasets } from 'lakesmith/datasets';

export default defineConfig({
  // Remove the built-in datasets to run only your own.
  datasets: [...builtInDatasets()],
});
`;

/** A dataset to start from, where there is no sample. */
export function starter(name: string, project: Project): Draft {
  return {
    files: {
      'index.ts': datasetFile(name),
      'sample.csv': SAMPLE,
      [TEST_FILE]: testFile(name, { ...project, sample: 'sample.csv' }, testsOf(name)),
    },
    findings: [],
    next: ['', `Run it on its synthetic sample with "lakesmith demo${project.flags}", and test it with:`],
  };
}

const SAMPLE = `id,category,amount,updated
1,north,12.5,2025-03-01T08:00:00Z
2,north,7.5,2025-03-01T08:00:00Z
3,north,10,2025-03-01T08:00:00Z
4,south,20,2025-03-01T08:00:00Z
5,south,15,2025-03-01T08:00:00Z
6,south,-1,2025-03-01T08:00:00Z
7,west,4,2025-03-01T08:00:00Z
8,west,6,2025-03-01T08:00:00Z
9,west,,2025-03-01T08:00:00Z
10,west,8,2025-03-01T08:00:00Z
4,south,25,2025-03-02T08:00:00Z
`;

function datasetFile(name: string): string {
  return `import { defineDataset, download } from 'lakesmith';

export default defineDataset({
  name: '${name}',
  description: 'Say what this data is, and where it comes from.',
  // Make this 'daily' or 'hourly' once the source is a real one.
  schedule: false,
  // For a JSON API, use pagedByNumber, pagedByOffset, pagedByCursor or pagedByNextLink in place of download.
  source: { url: 'https://data.example', fetch: download(['${name}.csv']) },
  silver: [
    {
      name: '${name}',
      description: 'One row per item, as last updated.',
      key: ['id'],
      // If each file is the whole table, use { mode: 'snapshot' }.
      merge: { mode: 'upsert', version: 'updated' },
      // Each is read from the CSV header or the JSON key of the same name.
      columns: {
        id: ['string', 'The item'],
        category: ['string', 'The group that it belongs to'],
        amount: ['double', 'What was measured'],
        updated: ['timestamp', 'When the source last changed it'],
      },
      rules: {
        amount_possible: { description: 'The amount is not negative', check: 'amount >= 0', severity: 'quarantine' },
      },
    },
  ],
  gold: [
    {
      name: '${goldNameOf(name)}',
      description: 'One row per category.',
      key: ['category'],
      columns: {
        category: ['string', 'The category'],
        items: ['long', 'The items in it'],
        total: ['double', 'The sum of their amounts'],
      },
      sql: \`
        select category, count(*) as items, sum(amount) as total
        from silver.${name}
        group by category\`,
    },
  ],
  demo: async () => [{ files: ['datasets/${name}/sample.csv'], synthetic: true }],
});
`;
}

function testsOf(name: string): string {
  return `test('gold sums the latest amount of each item', () => {
  assert.deepEqual(query('select * from ${goldNameOf(name)} order by category'), [
    { category: 'north', items: 3, total: 30 },
    { category: 'south', items: 2, total: 40 },
    { category: 'west', items: 4, total: 18 },
  ]);
});

test('a negative amount is quarantined', () => {
  const rows = query("select rule, record ->> 'id' as id from ops.quarantine");
  assert.deepEqual(rows, [{ rule: 'amount_possible', id: '6' }]);
});
`;
}
