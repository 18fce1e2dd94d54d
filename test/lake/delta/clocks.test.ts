import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ensureTable } from '../../../lake/delta/metadata.ts';
import { type Lake, withLake } from '../../../lake/lake.ts';
import type { TableSchema } from '../../../lake/sql/schema.ts';
import { SILENT } from '../../../lake/support/reporter.ts';
import { temporaryFolder } from '../../support/lake.ts';

const HOUR = 3600_000;
const START = Date.UTC(2024, 0, 1);
const table: TableSchema = { zone: 'gold', name: 'things', description: '', key: [], columns: { n: ['long', ''] } };

afterEach(() => vi.useRealTimers());

const setClock = (hours: number) => vi.useFakeTimers({ toFake: ['Date'], now: START + hours * HOUR });

/** Who else knows when a commit was made: a bucket does, a folder has its writer's clock, and a copy has neither. */
const STORED = {
  bucket: (hour: number) => hour,
  folder: (hour: number, error: number) => hour + error,
  copy: () => 5.5,
};

/** Version n is committed at hour n, on a clock that is out by `errors[n]` hours. */
async function logWith(errors: number[], store: keyof typeof STORED) {
  const folder = temporaryFolder();
  const timestamps: number[] = [];
  for (const [hour, error] of errors.entries()) {
    setClock(hour + error);
    const key = await withLake(folder, {}, async (lake) => {
      const log = lake.log(table);
      await (hour === 0 ? ensureTable(log, table) : log.commit(await log.latest(), [], { operation: 'WRITE' }));
      return log.commits.key(hour);
    });
    const [path, stored] = [join(folder, key), new Date(START + STORED[store](hour, error) * HOUR)];
    utimesSync(path, stored, stored);
    timestamps.push(JSON.parse(readFileSync(path, 'utf8').split('\n')[0]!).commitInfo.timestamp);
  }
  return { folder, timestamps };
}

/** The version as of half past each hour, or `?` where that is refused. */
async function halfPast(lake: Lake) {
  const answers = [0, 1, 2, 3, 4].map((hour) =>
    lake
      .log(table)
      .asOf(new Date(START + (hour + 0.5) * HOUR))
      .then(
        (snapshot) => snapshot?.version,
        (error) => (/A clock was wrong.*exact time that "lakesmith history gold.things"/.test(error) ? '?' : error),
      ),
  );
  return (await Promise.all(answers)).join('');
}

describe('a commit on a wrong clock', () => {
  it.each([
    ['no', [0, 0, 0, 0, 0], 'copy', 6, '01234'],
    ['a fast', [0, 0, 9, 0, 0], 'bucket', 6, '01234'],
    ['a fast', [0, 0, 9, 0, 0], 'bucket', 48, '01234'],
    ['a slow', [0, 0, -9, 0, 0], 'bucket', 6, '01234'],
    ['the first on a fast', [9, 0, 0, 0, 0], 'bucket', 6, '01234'],
    ['the last on a fast', [0, 0, 0, 0, 9], 'bucket', 6, '01234'],
    ['a fast', [0, 0, 9, 0, 0], 'folder', 6, '0??34'],
    ['a fast', [0, 0, 9, 0, 0], 'copy', 6, '0??34'],
    ['a fast', [0, 0, 9, 0, 0], 'folder', 48, '0????'],
    ['a slow', [0, 0, -9, 0, 0], 'folder', 6, '???34'],
    ['the last on a fast', [0, 0, 0, 0, 9], 'folder', 6, '012??'],
  ] as const)('never gives the wrong version: %s clock, %j, in a %s, at hour %i', async (_, errors, store, now, as) => {
    const { folder, timestamps } = await logWith([...errors], store);
    // Earlier releases search by these.
    expect(timestamps).toEqual(timestamps.toSorted((a, b) => a - b));
    setClock(now);
    await withLake(folder, {}, async (lake) => {
      const log = lake.log(table);
      expect(await halfPast(lake)).toBe(as);
      for (const { version, time } of await log.history()) {
        if (errors[version] === 0 || store === 'bucket') expect(time).toBe(START + version * HOUR);
        expect((await log.asOf(new Date(time)))?.version).toBe(version);
        const kept = await log.oldestSince(new Date(START + (version + 0.5) * HOUR));
        expect(kept?.version).toBeLessThanOrEqual(version);
      }
      expect((await log.asOf(new Date()))?.version).toBe(4);
      expect((await log.oldestSince(new Date()))?.version).toBe(4);
    });
  });

  it('is not what a reader on a slow clock takes every commit for', async () => {
    const { folder } = await logWith([0, 0, 0, 0, 0], 'bucket');
    setClock(-4);
    expect(await withLake(folder, {}, halfPast)).toBe('01234');
  });

  it('is noticed by the next command', async () => {
    const { folder } = await logWith([0, 9], 'folder');
    setClock(1);
    const warn = vi.fn();
    await withLake(folder, { reporter: { ...SILENT, warn } }, (lake) => lake.log(table).latest());
    expect(warn.mock.calls).toEqual([[expect.stringContaining('commits dated 9 hours in the future')]]);
  });
});
