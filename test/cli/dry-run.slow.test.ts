import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { contentsOf, serve } from '../support/docks.ts';
import { lakesmith, temporaryFile, temporaryFolder } from '../support/lake.ts';

const config = (type: string) =>
  temporaryFile(
    'lakesmith.config.ts',
    `import { defineConfig, defineDataset, download } from 'lakesmith';
    export default defineConfig({ datasets: [defineDataset({
      name: 'bikes', description: 'Synthetic docks.', quarantineLimit: 0.5, gold: [],
      source: { url: 'http://127.0.0.1:9', fetch: download([]) },
      silver: [{
        name: 'docks', description: 'One row per dock.', key: ['id'], merge: { mode: 'upsert' },
        columns: { id: ['string', 'The dock'], bikes: ['${type}', 'Its bikes'] },
        rules: { possible: { description: 'Not negative', check: 'bikes >= 0', severity: 'quarantine' } },
      }],
    })] });`,
  );

it('shows the rows, the counts and the quarantine of an import, and writes nothing', async () => {
  const lake = join(temporaryFolder(), 'lake');
  const load = (file: string, flags: string[], type = 'integer') =>
    lakesmith(['import', 'bikes', file, '--lake', lake, '--config', config(type), ...flags]);
  const content = 'id,bikes\nharbour,7\nstation,8\nmarket,-1\n';
  const file = temporaryFile('docks.csv', content);

  const fresh = await load(file, ['--dry-run']);
  expect(fresh.stdout).toMatch(
    /silver.docks:.*harbour +7.*possible +1 .*"market".*3 rows read, 2 kept, 0 superseded, 1 quarantined.*nothing was written/s,
  );
  expect([fresh.status, existsSync(lake)]).toEqual([0, false]);

  const server = await serve(() => ({ body: content }));
  expect((await load(`${server.url}/docks.csv?token=private`, [])).stdout).toContain('2 kept');
  const before = contentsOf(lake);
  expect(JSON.stringify(before)).not.toContain('private');

  const older = await load(temporaryFile('old.csv', 'id,bikes\nharbour,1\npark,2\n'), [
    '--dry-run',
    '--as-of',
    '2020-01-01',
  ]);
  expect(older.stdout).toMatch(/park +2.*1 kept, 1 superseded/s);
  const failing = await load(temporaryFile('bad.csv', 'id,bikes\nharbour,-5\n'), ['--dry-run']);
  expect([failing.status, failing.stdout, failing.stderr]).toEqual([
    1,
    expect.stringContaining('"bikes":-5'),
    expect.stringContaining('over the limit'),
  ]);
  for (const [type, reason] of [
    ['integer', 'would change nothing'],
    ['double', 'would be refused'],
  ]) {
    const { stdout, stderr } = await load(file, ['--dry-run'], type);
    expect([stdout, stderr]).toEqual([expect.stringContaining('harbour'), expect.stringContaining(reason!)]);
  }
  expect(contentsOf(lake)).toEqual(before);
});
