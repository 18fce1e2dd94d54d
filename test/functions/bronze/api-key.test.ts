import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { contentsOf, serve } from '../../support/docks.ts';
import { lakesmith, temporaryFolder } from '../../support/lake.ts';
import { faults } from '../../support/stand-in.ts';

const KEY = 'sesame/open+up=9';

const CONFIG = `
  import { defineConfig, defineDataset, pagedByNextLink } from 'lakesmith';
  const table = { name: 'docks', description: 'One row per dock.', key: ['id'], columns: { id: ['string', 'The dock'] } };
  const docks = defineDataset({
    name: 'docks',
    description: 'Synthetic docks.',
    source: {
      url: 'http://127.0.0.1:9',
      apiKey: { env: 'DOCKS_KEY', query: 'api_key' },
      fetch: pagedByNextLink({ path: 'docks', records: 'docks', next: 'next' }),
    },
    silver: [{ ...table, merge: { mode: 'upsert' } }],
    gold: [{ ...table, sql: 'select id from silver.docks' }],
  });
  export default defineConfig({ datasets: [docks] });`;

it('keeps an API key out of the lake and the output, though the source repeats it', async () => {
  const server = await serve(({ url }) => {
    if (url.searchParams.get('api_key') !== KEY) return { status: 401 };
    const page = Number(url.searchParams.get('page') ?? 1);
    url.searchParams.set('page', String(page + 1));
    return { body: { key: KEY, next: page < 3 ? url.href : null, docks: [{ id: `é${page}` }] } };
  });
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'lakesmith.config.ts'), CONFIG);
  const env = { LAKESMITH_DOCKS_URL: server.url, DOCKS_KEY: KEY, LAKESMITH_DEBUG: '1' };

  const loaded = await lakesmith(['run'], { cwd, env });
  server.inject(faults.status(403, {}, { error: `The key ${KEY} has expired` }));
  const refused = await lakesmith(['run'], { cwd, env });
  // Parquet is compressed, so the tables are read as well as their bytes.
  const tables = ['gold.docks', 'silver.docks', 'ops.runs', 'ops.bronze_files'];
  const sql = tables.map((table) => `select to_json(t)::varchar as row from ${table} as t`).join(' union all ');
  const rows = await lakesmith(['query', sql, '--format', 'json'], { cwd, env });

  expect([loaded.status, refused.status, rows.status]).toEqual([0, 1, 0]);
  expect(refused.stderr).toContain('The key REDACTED has expired');
  expect(rows.stdout).toMatch(/é3.*The key REDACTED has expired/s);
  const objects = contentsOf(join(cwd, '.lake'));
  expect(Object.values(objects).filter((text) => text.includes('"key":"REDACTED"'))).toHaveLength(3);
  expect(JSON.stringify([objects, loaded, refused, rows])).not.toContain('sesame');
});
