import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Draft } from '../../../lake/delta/draft.ts';
import { type Lake, withLake } from '../../../lake/lake.ts';
import type { TableSchema } from '../../../lake/sql/schema.ts';
import { retryConflicts } from '../../../lake/support/concurrency.ts';
import { countedBucket } from '../../support/counted-bucket.ts';

const TABLE: TableSchema = { zone: 'gold', name: 'numbers', description: '', key: [], columns: { n: ['long', ''] } };

/** A table in a bucket, at version 2 both there and in the cache. */
async function cachedTable() {
  const bucket = countedBucket();
  const plainly = <Result>(work: (lake: Lake) => Promise<Result>) => withLake(bucket.location, {}, work);
  const recalling = <Result>(work: (lake: Lake) => Promise<Result>) =>
    plainly((lake) => lake.recallLogs().then(() => work(lake)));
  const logFolder = join(bucket.folder, 'gold/numbers/_delta_log');
  await recalling(async (lake) => {
    await write(lake, 1, 2);
    await lake.storeLogs([TABLE], []);
  });
  return {
    ...bucket,
    plainly,
    recalling,
    log: () => readdirSync(logFolder),
    lose: (...versions: number[]) => {
      for (const version of versions) rmSync(join(logFolder, `${String(version).padStart(20, '0')}.json`));
    },
    /** The cache must make no difference to what is read. Returns how often the log was listed. */
    async expectNewest(version: number) {
      const expected = await plainly(latest);
      expect(expected?.version).toBe(version);
      const { puts } = await bucket.count(async () => expect(await recalling(latest)).toEqual(expected));
      return puts;
    },
  };
}

const latest = (lake: Lake) => lake.log(TABLE).latest();

async function write(lake: Lake, ...numbers: number[]) {
  for (const n of numbers) {
    await retryConflicts(async () => {
      const draft = await Draft.open(lake, TABLE);
      await draft.write(null, `select ${n} as n`);
      await draft.commit({ operation: 'WRITE', state: { n } }, { appId: 'test', version: n });
    });
  }
}

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, n) => first + n);

describe('a log that is taken up from the cache', () => {
  it('is followed past the commits of writers that leave the cache alone, and read afresh at a checkpoint', async () => {
    const table = await cachedTable();
    expect(await table.expectNewest(2)).toBe(0);
    await table.plainly((lake) => write(lake, 3, 4));
    expect(await table.expectNewest(4)).toBe(0);
    await table.recalling((lake) => write(lake, ...range(5, 11)));
    expect(await table.expectNewest(11)).toBe(1);
    expect(table.log().filter((name) => name.endsWith('.parquet'))).toEqual([expect.stringContaining('010.')]);
  });

  it.each([1, 2, 3])('is not mistaken for a table made anew, at version %i', async (version) => {
    const table = await cachedTable();
    rmSync(join(table.folder, 'gold'), { recursive: true });
    await table.plainly((lake) => write(lake, ...range(101, 100 + version)));
    await table.expectNewest(version);
  });

  it('does not end where another tool has cleaned up', async () => {
    const table = await cachedTable();
    await table.plainly((lake) => write(lake, ...range(3, 11)));
    for (const lost of [[0, 1, 2], range(3, 9)]) {
      table.lose(...lost);
      await table.expectNewest(11);
    }
  });

  it('gets no commit in the place of a lost one', async () => {
    const table = await cachedTable();
    await table.plainly((lake) => write(lake, 3, 4));
    table.lose(3);
    const before = table.log();
    await expect(table.recalling((lake) => write(lake, 5))).rejects.toThrow('03.json is missing');
    expect(table.log()).toEqual(before);
  });

  it.each([[[3]], [[3, 4]]])('loses a race to the commits %j, and then builds on them', async (rivals) => {
    const table = await cachedTable();
    await table.recalling(async (lake) => {
      const draft = await Draft.open(lake, TABLE);
      await table.plainly((rival) => write(rival, ...rivals));
      await expect(draft.commit({ operation: 'WRITE' })).rejects.toMatchObject({ name: 'ConflictError' });
      await write(lake, 9);
    });
    await table.expectNewest(3 + rivals.length);
  });

  it('passes over a damaged cache', async () => {
    const table = await cachedTable();
    const path = join(table.folder, 'cache/logs.json.gz');
    writeFileSync(path, readFileSync(path).fill(0, 200, 204));
    expect(await table.expectNewest(2)).toBe(1);
  });
});
