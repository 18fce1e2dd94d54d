import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dataset, Source } from 'lakesmith';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { statusOf } from '../../../functions/ledger/status.ts';
import { rebuildDataset, restoreDataset } from '../../../functions/pipeline.ts';
import { parseTime } from '../../../lake/support/time.ts';
import { csv, docks, serve } from '../../support/docks.ts';
import { temporaryFolder, testLake } from '../../support/lake.ts';

const HEADER = 'id,area,bikes';

function lakeOf(dataset: Dataset, folder = temporaryFolder()) {
  const lake = testLake(dataset, folder);
  return {
    ...lake,
    ids: async () => (await lake.rows('select id from silver.docks order by id')).map(({ id }) => id).join(''),
    rebuild: (skipFailing = false) => lake.use((open) => rebuildDataset(open, dataset, skipFailing)),
    restore: (to: Date, replay = false) => lake.use((open) => restoreDataset(open, dataset, { to, replay })),
  };
}

describe('a rebuild after a change to prepare', () => {
  const upTo = (most: number) =>
    docks({
      prepare: (engine: any) => engine.run(`create or replace macro plausible(n) as n <= ${most}`),
      silver: {
        rules: { plausible: { description: 'Not too many', check: 'plausible(bikes)', severity: 'quarantine' } },
      },
    });

  it('loads a batch that failed, and a later replay keeps it', async () => {
    const strict = lakeOf(upTo(5));
    await expect(strict.import(csv(HEADER, 'a,north,9'))).rejects.toThrow('would be quarantined');
    const lake = lakeOf(upTo(10), strict.folder);
    await lake.rebuild();
    expect(await lake.ids()).toBe('a');
    rmSync(join(lake.folder, 'silver'), { recursive: true });
    await lake.import(csv(HEADER, 'b,north,1'));
    expect(await lake.ids()).toBe('ab');
  });

  it('stops at a slip that passes the limit, and files the rows', async () => {
    const old = lakeOf(upTo(10));
    await old.import(csv(HEADER, 'a,north,1', 'b,north,2', 'c,north,3', 'd,north,4'));
    const lake = lakeOf(upTo(1), old.folder);
    await expect(lake.rebuild()).rejects.toThrow(/docks.csv.*3 rows of 4.*See them in ops.quarantine.*--skip-failing/);
    expect(await lake.ids()).toBe('abcd');
    expect(await lake.rows('from ops.quarantine')).toHaveLength(3);
  });
});

describe('a batch that its SQL cannot take', () => {
  const joined = (join: string) =>
    docks({
      silver: {
        sql: `select records.* from records ${join} (values ('north'), ('east'), ('east')) as known(area) using (area)`,
      },
    });

  it.each([
    ['drops a record', ['b,south,2'], 'made 0 rows from 1 record in docks.csv'],
    ['drops one and doubles another', ['b,south,2', 'c,east,3'], 'dropping some and repeating others'],
  ])('fails alone when a join %s', async (_, rows, message) => {
    const lake = lakeOf(joined('join'));
    await expect(lake.import(csv(HEADER, ...rows))).rejects.toThrow(message);
    await lake.import(csv(HEADER, 'a,north,1'));
    expect((await lake.rebuild(true)).warnings.join()).toContain(message);
    expect(await lake.ids()).toBe('a');
    if (rows.length > 1) return;
    await lakeOf(joined('left join'), lake.folder).rebuild();
    expect(await lake.ids()).toBe('ab');
  });
});

it('refuses a time past the year 9999, and gets past one that is in the journal', async () => {
  expect(() => parseTime('9999-12-31T23:00-05:00', '--as-of')).toThrow('in the years 1 to 9999');
  const lake = lakeOf(docks());
  await expect(lake.import(csv(HEADER, 'b,north,1'), '+010000-01-01T04:00:00Z')).rejects.toThrow(
    'outside the years 1 to 9999',
  );
  await lake.import(csv(HEADER, 'a,north,1'));
  await lake.rebuild();
  expect(await lake.ids()).toBe('a');
});

it('takes a good file again as new while gold refuses the one after it, and otherwise says how to', async () => {
  const checks = { few: { description: 'Under 100', violations: 'from gold.areas where bikes >= 100' } };
  const lake = lakeOf(docks({ silver: { merge: { mode: 'snapshot' } }, gold: { checks } }));
  const good = csv(HEADER, 'a,north,1');
  await lake.import(good);
  await expect(lake.import(csv(HEADER, 'a,north,500'))).rejects.toThrow('failed its check few');
  expect((await lake.import(good)).rows.kept).toBe(1);

  await lake.import(csv(HEADER, 'a,north,50'));
  const asOf = /so nothing changed.*add --as-of (\S+Z)/.exec((await lake.import(good)).warnings.join())![1];
  await lake.import(good, asOf);
  expect(await lake.rows('from areas')).toEqual([{ area: 'north', bikes: 1 }]);
});

it('fetches the span again that a restore undid while a run was fetching', async () => {
  const rows = ['a'];
  let meanwhile = async () => {};
  const server = await serve(({ url }) => ({
    body: [HEADER, ...rows.slice(Number(url.searchParams.get('since'))).map((id) => `${id},north,1`)].join('\n'),
  }));
  const source: Source<{ since: number }> = {
    url: server.url,
    async fetch({ cursor, get, keep }) {
      await keep(await get('docks', { query: { since: cursor?.since } }));
      await meanwhile();
      return { step: { since: rows.length } };
    },
  };
  const lake = lakeOf(docks({ source }));
  await lake.run();
  const first = new Date();
  rows.push('b');
  await lake.run();
  rows.push('c');
  meanwhile = async () => void (await lake.restore(first));
  await lake.run();
  meanwhile = async () => {};
  await lake.rebuild();
  expect(await lake.ids()).toBe('ac');
  await lake.run();
  expect(await lake.ids()).toBe('abc');
});

it('is held up by no batch that the first edition accepted, and a rebuild names it', async () => {
  const old = lakeOf(docks({ silver: { records: { fields: { bikes: { type: 'integer', optional: true } } } } }));
  await old.import(csv('id,area', 'a,north'));
  await old.import(csv(HEADER, 'b,north,1'));
  const time = new Date();
  await old.import(csv(HEADER, 'c,north,1'));
  const path = join(old.folder, 'bronze/bikes/verdicts/0000000001.json');
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), edition: undefined }));

  const lake = lakeOf(docks(), old.folder);
  await expect(lake.rebuild()).rejects.toThrow(/docks.csv.*fails now.*--skip-failing/);
  rmSync(join(lake.folder, 'silver'), { recursive: true });
  expect((await lake.restore(time, true)).warnings.join()).toMatch(/is not loaded.*lacks bikes/);
  await lake.import(csv(HEADER, 'd,north,1'));
  expect(await lake.ids()).toBe('bd');
});

it('lets no import on a fast clock outrank a later one, or hide it from status', async () => {
  const lake = lakeOf(docks());
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 9 * 3600_000 });
  onTestFinished(() => void vi.useRealTimers());
  await lake.import(csv(HEADER, 'a,north,9'));
  vi.useRealTimers();
  const { runId, warnings } = await lake.import(csv(HEADER, 'a,north,1'));
  expect(warnings.join()).toContain('ahead of this clock');
  expect(await lake.rows('from areas')).toEqual([{ area: 'north', bikes: 1 }]);
  expect(await lake.use((open) => statusOf(open, [docks()]))).toMatchObject([{ lastRun: { runId } }]);
});
