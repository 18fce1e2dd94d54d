import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, type DatasetDefinition, defineConfig, defineDataset, type GoldModel } from 'lakesmith';
import { describe, expect, it } from 'vitest';
import demo from '../../../cli/commands/demo.ts';
import importCommand from '../../../cli/commands/import.ts';
import rebuild from '../../../cli/commands/rebuild.ts';
import restore from '../../../cli/commands/restore.ts';
import run from '../../../cli/commands/run.ts';
import vacuum from '../../../cli/commands/vacuum.ts';
import { Terminal } from '../../../cli/output/terminal.ts';
import { Session } from '../../../cli/session/session.ts';
import example from '../../../examples/joined.config.ts';
import { statusOf } from '../../../functions/ledger/status.ts';
import { refreshDataset } from '../../../functions/pipeline.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { committing, failingAt } from '../../support/faulty-store.ts';
import { throughHandlers } from '../../support/handlers.ts';
import { temporaryFile, temporaryFolder, testLake } from '../../support/lake.ts';
import { FIRST, SECOND, sale, sales, salesLake, salesTable } from '../../support/sales.ts';

const figure = (name: string, sql: string, more: Partial<GoldModel> = {}): GoldModel => ({
  name,
  description: 'One row.',
  key: ['n'],
  columns: { n: ['long', 'The figure'] },
  sql,
  ...more,
});

const derived = (name: string, uses: string[], model: GoldModel, more: Partial<DatasetDefinition> = {}) =>
  defineDataset({ name, description: 'Synthetic.', uses, gold: [model], ...more });

const small = { checks: { small: { description: 'Under 1,000', violations: 'from gold.per_shop where n >= 1000' } } };
const PER_SHOP = 'select sum(total) // greatest((select count(*) from gold.open_shops), 1) as n from gold.takings';
const shops = derived('shops', ['sales'], figure('per_shop', PER_SHOP, small));
const doubled = derived('doubled', ['shops'], figure('twice', 'select 2 * n as n from gold.per_shop'));
const CHAIN = defineConfig({ datasets: [doubled, shops, sales()] });

/** The commands, in this process, with what they say. */
function project(config: Config) {
  const lake = testLake(sales(), temporaryFolder());
  async function command(work: (session: Session) => Promise<void>) {
    const said: string[] = [];
    const say = (line: string) => void said.push(line);
    const terminal = Object.assign(new Terminal(), { print: say, note: say });
    const session = new Session({ lake: lake.folder }, terminal, new AbortController().signal);
    await work(Object.assign(session, { config: async () => config }));
    return said;
  }
  return {
    ...lake,
    command,
    load: (records: object[], into = 'sales') =>
      command((session) => importCommand(session, into, [temporaryFile('synthetic.json', records)], {})),
    figures: async () => Object.values(await lake.row('select p.n as once, t.n as twice from per_shop p, twice t')),
    states: async () =>
      (await lake.use((open) => statusOf(open, config.datasets))).map(
        (each) => `${each.dataset} ${each.lastRun?.status}`,
      ),
  };
}

describe('a dataset that uses others', () => {
  it('is refused with the config when what it uses cannot be', () => {
    const one = figure('one', 'select 1 as n');
    const other = derived('other', ['user'], figure('two', 'select 2 as n'));
    for (const [uses, more, model, message] of [
      [['sale'], [], one, /user uses "sale", which is not in the config.*choose from sales/],
      [['user'], [], one, /circle: user uses user/],
      [['sales', 'other'], [other], one, /circle: user uses other uses user/],
      [['sales'], [], { ...one, references: { n: 'takings.n' } }, /references takings.n, which is not a column/],
      [[], [], one, /source is missing/],
    ] as const) {
      expect(() => defineConfig({ datasets: [sales(), derived('user', [...uses], model), ...more] })).toThrow(message);
    }
    expect(() => derived('user', ['sales'], one, { source: sales().source })).toThrow(/silver: declare/);
    expect(shops.schedule).toBe(false);
  });

  it('follows each import, restore, rebuild and run, however indirectly, and fails under its own name', async () => {
    const lake = project(CHAIN);
    expect((await lake.load([sale('a', 10)])).slice(1)).toEqual([
      'shops: up to date with sales',
      'doubled: up to date with shops',
    ]);
    expect(await lake.figures()).toEqual([10, 20]);

    const good = new Date().toISOString();
    expect((await lake.load([sale('b', 5000)]))[1]).toMatch(/^Error: shops: gold.per_shop failed.*lakesmith restore/);
    expect(await lake.row('select total from takings')).toEqual({ total: 5010 });
    expect(await lake.figures()).toEqual([10, 20]);
    expect(await lake.states()).toEqual(['doubled succeeded', 'shops failed', 'sales succeeded']);

    await lake.command((session) => restore(session, 'sales', { to: good }));
    await lake.load([sale('c', 5)]);
    expect(await lake.figures()).toEqual([15, 30]);
    await lake.command((session) => vacuum(session, { retain: '0' }));
    for (const name of ['sales', 'shops']) await lake.command((session) => rebuild(session, name, {}));
    expect(await lake.command((session) => run(session, [], {}))).toHaveLength(3);
    expect(await lake.command((session) => run(session, ['shops'], {}))).toHaveLength(2);
    expect(await lake.figures()).toEqual([15, 30]);
    expect(await lake.states()).toEqual(['doubled succeeded', 'shops succeeded', 'sales succeeded']);

    const refusal = /shops has no data of its own: it follows sales/;
    expect((await lake.load([], 'shops').catch((error) => [error])).join()).toMatch(refusal);
    expect((await lake.command((session) => restore(session, 'shops', { to: good }))).join()).toMatch(refusal);
  });

  it('may have silver too, checks references to what it uses, and reads nothing else', async () => {
    const targets = defineDataset({
      name: 'targets',
      description: 'Synthetic.',
      uses: ['sales'],
      silver: [{ ...salesTable, name: 'targets' }],
      gold: [figure('years', 'select year as n from silver.targets', { references: { n: 'takings.year' } })],
    });
    const prying = derived('prying', ['targets'], figure('pried', 'select total as n from gold.takings'));
    const lake = project(defineConfig({ datasets: [sales(), targets, prying] }));
    expect((await lake.load([sale('a', 10)])).join()).toMatch(/Error: prying: .*takings does not exist/);
    await lake.load([sale('t', 1)], 'targets');
    expect(await lake.rows('from years')).toEqual([{ n: 2024 }]);
    expect((await lake.load([sale('a', 10, 2, '2020-01-01')])).join()).toMatch(/Error: targets: .*n_exists/);
  });

  it('never reads half of a round of commits', async () => {
    const lake = salesLake();
    await lake.load(FIRST);
    const dying = salesLake(failingAt(new FolderStore(lake.folder), committing('gold/open_shops'), { fatal: false }));
    await expect(dying.load(SECOND)).rejects.toThrow('Injected');
    expect(await lake.row('select sum(total) as n, (select count(*) from open_shops) as shops from takings')).toEqual({
      n: 61,
      shops: 1,
    });
    await lake.use((open) => refreshDataset(open, CHAIN.datasets[1]!));
    expect(await lake.rows('from per_shop')).toEqual([{ n: 30 }]);
  });

  it('is brought up to date by the gold handler, whose own run goes on if that fails', async () => {
    const lake = project(CHAIN);
    const execute = (dataset: string) => throughHandlers(CHAIN, lake.folder, dataset);
    await lake.import(temporaryFile('synthetic.json', [sale('a', 10)]));
    expect((await execute('sales')).warnings).toEqual([]);
    expect(await lake.figures()).toEqual([10, 20]);
    expect((await execute('shops')).warnings).toEqual([]);

    await lake.import(temporaryFile('synthetic.json', [sale('b', 5000)]));
    expect((await execute('sales')).warnings).toEqual([expect.stringMatching(/^shops, which uses it, failed/)]);
    expect(await lake.states()).toEqual(['doubled succeeded', 'shops failed', 'sales succeeded']);
  });

  it('joins two datasets in the example, whose page says that they are made up', async () => {
    const lake = project(example);
    expect(await lake.command(demo)).toContain('river_and_air: up to date with river_gauges and air_quality');
    expect(await lake.rows('from daily_extremes order by date')).toEqual([
      { date: '2025-03-01', peak_m: 3.05, worst_pm25: 24.1 },
      { date: '2025-03-02', peak_m: 4.26, worst_pm25: 19.5 },
    ]);
    const page = readFileSync(join(lake.folder, 'dashboard/river_and_air.html'), 'utf8');
    for (const text of ['is made up', 'rivers.example; air.example', '4.26']) expect(page).toContain(text);
  });
});
