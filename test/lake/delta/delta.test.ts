import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { padded } from '../../../lake/delta/actions.ts';
import { Draft } from '../../../lake/delta/draft.ts';
import { type Lake, withLake } from '../../../lake/lake.ts';
import { rowsSql, type TableSchema } from '../../../lake/sql/schema.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { ConflictError } from '../../../lake/support/errors.ts';
import { temporaryFolder } from '../../support/lake.ts';

const table: TableSchema = {
  zone: 'gold',
  name: 'things',
  description: 'One row per synthetic thing.',
  key: ['n'],
  partitionBy: 'part',
  columns: { n: ['long', ''], text: ['string', ''], x: ['double', ''], seen: ['timestamp', ''], part: ['string', ''] },
};

async function write(lake: Lake, n: number, partition: string | null = 'a') {
  const draft = await Draft.open(lake, table);
  await draft.write(partition, rowsSql(table.columns, [{ n }]));
  return draft.commit({ operation: 'WRITE', state: { n } }, { appId: 'test', version: n });
}

async function contents(lake: Lake) {
  return (await lake.engine()).rows(
    `select n, part from ${await (await Draft.open(lake, table)).relation()} order by n`,
  );
}

describe('the Delta log', () => {
  it('lets only one of two writers make a version', () =>
    withLake(temporaryFolder(), {}, async (lake) => {
      const late = await Draft.open(lake, table);
      await late.write('a', rowsSql(table.columns, [{ n: 2 }]));
      await write(lake, 1);
      await expect(late.commit({ operation: 'WRITE' })).rejects.toThrow(ConflictError);
      expect(await contents(lake)).toEqual([{ n: 1, part: 'a' }]);
    }));

  it('knows its own commit when the request was sent twice', async () => {
    const store = new FolderStore(temporaryFolder());
    const create = store.create.bind(store);
    store.create = async (key, body) => (await create(key, body)) && create(key, body);
    expect((await withLake(store, {}, (lake) => write(lake, 1))).version).toBe(1);
  });

  it('opens from a checkpoint, with progress, state and tombstones, and reads any earlier time', async () => {
    const folder = temporaryFolder();
    const times: number[] = [];
    await withLake(folder, {}, async (lake) => {
      for (let n = 1; n <= 20; n++) times[n] = (await write(lake, n)).timestamp;
    });
    await withLake(folder, {}, async (lake) => {
      for (const n of [1, 9, 10, 11, 20])
        expect((await lake.log(table).asOf(new Date(times[n]!)))?.state).toEqual({ n });
      expect((await lake.log(table).asOf(new Date(times[15]! - 1)))?.version).toBe(14);
    });

    const log = join(folder, 'gold/things/_delta_log');
    for (let version = 0; version < 20; version++) rmSync(join(log, `${padded(version)}.json`));
    await withLake(folder, {}, async (lake) => {
      expect(await lake.log(table).latest()).toMatchObject({ version: 20, progress: { test: 20 }, state: { n: 20 } });
      expect(await contents(lake)).toEqual([{ n: 20, part: 'a' }]);
      const checkpoint = `'${join(log, `${padded(20)}.checkpoint.parquet`)}' where remove is not null`;
      expect(await (await lake.engine()).count(checkpoint)).toBe(19);
    });
  });

  it('refuses to write a table that asks for a newer writer', async () => {
    const folder = temporaryFolder();
    await withLake(folder, {}, (lake) => write(lake, 1));
    const protocol = { minReaderVersion: 1, minWriterVersion: 7, writerFeatures: ['rowTracking'] };
    writeFileSync(join(folder, `gold/things/_delta_log/${padded(2)}.json`), JSON.stringify({ protocol }));
    await expect(withLake(folder, {}, (lake) => write(lake, 2))).rejects.toThrow(
      /gold.things asks for Delta writer version 7/,
    );
  });

  it('keeps any partition value as text, inside the table', async () => {
    const folder = temporaryFolder();
    const values = ['../../up', "it's 100% a/b", 'é', null];
    await withLake(folder, {}, async (lake) => {
      for (const [n, value] of values.entries()) await write(lake, n, value);
    });
    expect(await withLake(folder, {}, contents)).toEqual(values.map((part, n) => ({ n, part })));
    expect(readdirSync(join(folder, 'gold'))).toEqual(['things']);
  });

  it('bounds every column of a file or none, and no row lies outside', () =>
    withLake(temporaryFolder(), {}, async (lake) => {
      const text = fc.oneof(
        fc.string({ unit: 'binary', maxLength: 100, size: 'max' }),
        fc.string({ minLength: 30, maxLength: 300, size: 'max' }),
      );
      const row = fc.record({
        n: fc.oneof({ arbitrary: fc.bigInt(-99n, 99n), weight: 9 }, fc.bigInt(-(2n ** 62n), 2n ** 62n)),
        text,
        x: fc.double(),
        micros: fc.integer({ min: -9e15, max: 9e15 }),
      });
      let bounded = 0;
      const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 4 }), async (rows) => {
        const draft = await Draft.open(lake, table);
        const values = rows.map(({ n, text, x, micros }) => ({
          n: String(n),
          text,
          x: String(x),
          part: String(micros),
        }));
        await draft.write(
          'a',
          `select * replace (make_timestamptz(part::bigint) as seen) from (${rowsSql(table.columns, values)})`,
        );
        const { numRecords, minValues: low, maxValues: high } = JSON.parse(draft.files[0]!.stats!);
        expect(numRecords).toBe(rows.length);
        if (!high) return;
        bounded++;
        for (const { n, text, x, micros } of rows) {
          expect(BigInt(low.n) <= n && n <= BigInt(high.n)).toBe(true);
          expect(low.x <= x && x <= high.x).toBe(true);
          expect(Date.parse(low.seen) * 1000 <= micros && micros <= Date.parse(high.seen) * 1000).toBe(true);
          const order = (a: string, b: string) => Buffer.from(a).compare(Buffer.from(b));
          expect([order(low.text, text), order(text, high.text)]).not.toContain(1);
        }
      });
      await fc.assert(property, { seed: 1906, numRuns: 80 });
      expect(bounded).toBeGreaterThan(40);
    }));
});
