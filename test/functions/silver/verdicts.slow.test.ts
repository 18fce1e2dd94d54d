import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dataset, Source } from 'lakesmith';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { statusOf } from '../../../functions/ledger/status.ts';
import { rebuildDataset, restoreDataset } from '../../../functions/pipeline.ts';
import { parseTime } from '../../../lake/support/time.ts';
import { COLUMNS, csv, docks, serve } from '../../support/docks.ts';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';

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

  it('fails alone when a value names no time zone', async () => {
    const sql = `select * replace (hour(timezone(area, timestamptz '2024-01-01')) as bikes) from records`;
    const lake = lakeOf(docks({ silver: { sql } }));
    await expect(lake.import(csv(HEADER, 'b,Mars/Olympus,1'))).rejects.toThrow(
      /cannot take a value in docks.csv.*Mars/,
    );
    await lake.import(csv(HEADER, 'a,Europe/Oslo,1'));
    expect(await lake.ids()).toBe('a');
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

describe('a batch that the first edition accepted', () => {
  const asFirstEdition = (folder: string) => {
    const path = join(folder, 'bronze/bikes/verdicts/0000000001.json');
    writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), edition: undefined }));
  };

  it('holds nothing up if it is refused now, is named by a rebuild, and is no repeat once it is out', async () => {
    const timed = (at: object) =>
      docks({ silver: { columns: { ...COLUMNS, at: ['timestamp', 'When'] }, records: { fields: { at } } } });
    const old = lakeOf(timed({ type: 'timestamp', unit: 'ms' }));
    const seconds = csv(`${HEADER},at`, 'a,north,1,1704112200');
    await old.import(seconds);
    await old.import(csv(`${HEADER},at`, 'b,north,1,2024-01-01'));
    const time = new Date();
    await old.import(csv(`${HEADER},at`, 'c,north,1,2024-01-01'));
    asFirstEdition(old.folder);

    const lake = lakeOf(timed({ type: 'timestamp' }), old.folder);
    await expect(lake.rebuild()).rejects.toThrow(/docks.csv.*fails now.*unit: 'ms'\. To go on.*--skip-failing/);
    rmSync(join(lake.folder, 'silver'), { recursive: true });
    expect((await lake.restore(time, true)).warnings.join()).toMatch(/is not loaded.*epoch seconds/);
    await lake.import(csv(`${HEADER},at`, 'd,north,1,2024-01-01'));
    expect(await lake.ids()).toBe('bd');

    await expect(lake.import(seconds)).rejects.toThrow('epoch seconds');
    await lakeOf(timed({ type: 'timestamp', unit: 's' }), old.folder).import(seconds);
    expect(await lake.ids()).toBe('abd');
  });

  it("is not dropped over the dataset's own change", async () => {
    const old = lakeOf(docks());
    await old.import(csv(HEADER, 'a,north,1'));
    asFirstEdition(old.folder);
    const changed = (optional: boolean) => {
      const [columns, fields] = [{ ...COLUMNS, note: ['string', 'A note'] }, { note: { type: 'string', optional } }];
      const silver = { columns, records: { fields }, merge: { mode: 'snapshot', history: true } };
      return lakeOf(docks({ silver }), old.folder);
    };
    const next = csv(`${HEADER},note`, 'a,north,2,full');
    await expect(changed(false).import(next)).rejects.toThrow(/fails now.*mark the field optional/);
    await changed(true).import(next);
    expect(await changed(true).rows('from silver.docks_history')).toHaveLength(2);
  });
});

it('points a repeat to the rebuild that reads it again, which says what else it changes', async () => {
  const old = lakeOf(docks());
  const file = csv(HEADER, 'a,north,1', 'b,north,50');
  await old.import(file);
  await expect(old.import(temporaryFile('late.csv', `${HEADER}\nc,north,-1\n`))).rejects.toThrow('quarantined');
  const rules = { few: { description: 'Not too many', check: 'bikes < 10', severity: 'quarantine' } };
  const lake = lakeOf(docks({ silver: { rules }, quarantineLimit: 0.5 }), old.folder);
  expect((await lake.import(file)).warnings.join()).toMatch(/nothing changed.*run "lakesmith rebuild bikes"/);
  expect((await lake.rebuild()).warnings.toSorted()).toEqual([
    expect.stringContaining('set aside more rows of docks.csv than at first'),
    'What had failed passes now, and is loaded: late.csv.',
  ]);
  expect(await lake.ids()).toBe('ac');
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
