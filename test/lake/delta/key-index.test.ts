import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Draft } from '../../../lake/delta/draft.ts';
import { filesWithKeys } from '../../../lake/delta/key-index.ts';
import { withLake } from '../../../lake/lake.ts';
import type { TableSchema } from '../../../lake/sql/schema.ts';
import { DownloadingStore } from '../../support/downloading-store.ts';
import { temporaryFolder } from '../../support/lake.ts';

const TABLE: TableSchema = {
  zone: 'silver',
  name: 'things',
  description: 'Synthetic things.',
  key: ['id'],
  partitionBy: 'part',
  columns: { id: ['string', 'The thing'], part: ['integer', 'Its partition'] },
};
const keysOf = (relation: string) => `select id as name from ${relation}`;

it('finds the same files in little room, with their indexes or without, and holds few at once', async () => {
  const folder = temporaryFolder();
  await withLake(folder, {}, async (lake) => {
    const draft = await Draft.open(lake, TABLE);
    for (let part = 0; part < 9; part++) {
      const added = `(select '${part}-' || range as id, ${part} as part from range(100))`;
      await draft.write(String(part), `from ${added}`, { index: { keysOf, added } });
    }
    await draft.commit({ operation: 'WRITE' });
  });
  const search = async (room?: number) => {
    const store = new DownloadingStore(folder);
    const keys = `select unnest(['4-99', '8-0', '5-100']) as name`;
    const found = await withLake(store, { room }, async (lake) =>
      filesWithKeys(lake, (await Draft.open(lake, TABLE)).files, { layout: TABLE, keysOf, keys }),
    );
    return { found: found.map(({ partition }) => partition), most: store.most };
  };

  expect(await search()).toEqual({ found: ['4', '8'], most: 9 });
  // Two indexes at a time, beside that of a file which was found.
  expect(await search(1600)).toEqual({ found: ['4', '8'], most: 3 });
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  for (const name of names.filter((each) => each.endsWith('.keys'))) rmSync(join(folder, name));
  expect(await search(1600)).toEqual({ found: ['4', '8'], most: 2 });
});
