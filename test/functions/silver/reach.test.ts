import { describe, expect, it } from 'vitest';
import { FolderStore } from '../../../lake/store/folder.ts';
import { COLUMNS, csv, docks } from '../../support/docks.ts';
import { intercepted } from '../../support/faulty-store.ts';
import { temporaryFolder, testLake } from '../../support/lake.ts';

const HEADER = 'id,area,bikes,at';
const AREAS = ['east', 'north', 'south', 'west'];

/** Four partitions, each with a day of its own, and what a later batch opens of them. */
async function opening(silver: object) {
  let opened: string[] = [];
  const store = intercepted(new FolderStore(temporaryFolder()), ({ method, key }, proceed) => {
    const [, area, kind] = /^silver\/docks\/area=(\w+)\/.*\.(\w+)$/.exec(key) ?? [];
    if (method === 'localFile' && area) opened.push(`${area}.${kind}`);
    return proceed();
  });
  const columns = { ...COLUMNS, at: ['timestamp', 'When it was counted'] };
  const gold = { sql: `select 'all' as area, 0 as bikes` };
  const lake = testLake(docks({ silver: { partitionBy: 'area', columns, ...silver }, gold }), store);
  await lake.import(csv(HEADER, ...AREAS.map((area, n) => `${n},${area},1,2024-01-0${n + 1} 00:00:00.000001`)));
  return async (...rows: string[]) => {
    opened = [];
    await lake.import(csv(HEADER, ...rows));
    const files = opened.toSorted();
    const all = await lake.rows(`select concat_ws(' ', id, area, bikes) as line from silver.docks order by all`);
    return { files, rows: all.map(({ line }) => line).join(', ') };
  };
}

describe('a small batch', () => {
  it('opens only its own partitions, and no index, where the key holds the partition', async () => {
    const load = await opening({ key: ['id', 'area'] });
    expect(await load('0,east,7,2024-02-01', '1,west,8,2024-02-01')).toEqual({
      files: ['east.parquet', 'west.parquet'],
      rows: '0 east 7, 1 north 1, 1 west 8, 2 south 1, 3 west 1',
    });
  });

  it('looks only where the times of its keys could be, to the microsecond, and moves a row from there', async () => {
    const load = await opening({ key: ['id', 'at'] });
    expect(await load('1,far,7,2024-01-02 00:00:00.000001')).toEqual({
      files: ['north.keys', 'north.parquet'],
      rows: '0 east 1, 1 far 7, 2 south 1, 3 west 1',
    });
    expect((await load('9,new,1,2025-01-01')).files).toEqual([]);
  });

  it('asks every index where a key says nothing of its place', async () => {
    const load = await opening({ key: ['id'] });
    expect(await load('2,far,7,2024-02-01')).toEqual({
      files: ['east.keys', 'north.keys', 'south.keys', 'south.parquet', 'west.keys'],
      rows: '0 east 1, 1 north 1, 2 far 7, 3 west 1',
    });
  });
});
