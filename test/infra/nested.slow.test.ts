import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { beforeAll, describe, expect, it } from 'vitest';
import { type LakehouseProps, LakesmithStack } from '../../infra/index.ts';
import { newApp, newFolder, readable } from './template.ts';

/** Synthetic datasets with the longest names allowed, each with an API key, 8 tables and 5 queries. */
function configOf(datasets: number, { columns = 25, prefix = 'a' } = {}) {
  const file = join(newFolder(), 'lakesmith.config.ts');
  writeFileSync(
    file,
    `import { defineConfig, defineDataset } from 'lakesmith';
     const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
     const columns = Object.fromEntries(times(${columns}, (n) => ['column_' + n, ['string', 'Some words. '.repeat(6)]]));
     const table = (name) => ({ name, description: 'One row per thing.', key: ['column_0'], columns });
     const fields = Object.fromEntries(Object.keys(columns).map((name) => [name, 'string']));
     export default defineConfig({
       datasets: times(${datasets}, (d) => defineDataset({
         name: '${prefix}'.repeat(30) + d,
         description: 'Synthetic',
         source: { url: 'http://127.0.0.1:9', async fetch() {}, apiKey: { env: 'KEY', header: 'key', secret: 'a/key/of/dataset/' + d, parameter: '/a/key/of/dataset/' + d } },
         silver: times(2, (t) => ({ ...table('t' + d + '_' + t), records: { description: 'Things', fields }, merge: { mode: 'upsert' } })),
         gold: times(6, (t) => ({ ...table('t' + d + '_' + t), sql: 'from silver.t' + d + '_0' })),
         queries: Object.fromEntries(times(5, (q) => ['q' + d + '_' + q, { description: 'All', sql: 'select 1 ' + '-'.repeat(600) }])),
       })),
     });`,
  );
  return file;
}

/** Every template, as written, and every resource by its template and logical id. cdk-nag must pass. */
function synthAll(settings: LakehouseProps) {
  const app = newApp();
  new LakesmithStack(app, 'Lakesmith', { settings });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  const { directory } = app.synth();
  const templates = readdirSync(directory)
    .filter((file) => file.endsWith('.template.json'))
    .map((file) => ({ file, text: readFileSync(join(directory, file), 'utf8') }))
    .map((template) => ({ ...template, json: JSON.parse(template.text) }));
  const resources = templates.flatMap(({ file, json }) =>
    Object.entries<any>(json.Resources).map(([id, resource]) => ({ at: `${file} ${id}`, ...readable(resource) })),
  );
  return { templates, resources, all: (type: string) => resources.filter(({ Type }) => Type === `AWS::${type}`) };
}

describe('60 datasets of 8 tables and 5 queries, nested', () => {
  let lake: ReturnType<typeof synthAll>;
  beforeAll(() => {
    lake = synthAll({ configFile: configOf(60), nestedCatalog: true, name: 'n'.repeat(40) });
  });

  it('has every table, query, schedule and alarm, under names that AWS allows', () => {
    const counts = ['Glue::Table', 'Athena::NamedQuery', 'CloudWatch::Alarm'].map((type) => lake.all(type).length);
    expect(counts).toEqual([60 * 8 + 4, 60 * 5, 60 + 2]);
    const names = lake.all('Scheduler::Schedule').map(({ Properties }) => Properties.Name);
    expect(new Set(names).size).toBe(60 + 1);
    for (const name of names) expect(name).toMatch(/^[\w.-]{1,64}$/);
  });

  it("is within CloudFormation's limits, for each template and for one operation", () => {
    for (const { text, json } of lake.templates) {
      expect(Buffer.byteLength(text)).toBeLessThan(1_000_000);
      expect(Object.keys(json.Resources).length).toBeLessThanOrEqual(500);
      expect(Object.keys({ ...json.Parameters, ...json.Outputs }).length).toBeLessThanOrEqual(200);
    }
    expect(lake.resources.length).toBeLessThanOrEqual(2500);
  });

  it('is within the limits of IAM, Step Functions and a custom resource', () => {
    const deployed: Record<string, string> = {
      Partition: 'aws-us-gov',
      Region: 'ap-southeast-2',
      AccountId: '0'.repeat(12),
    };
    const size = (value: unknown) =>
      JSON.stringify(value).replace(/<(?:AWS::)?(\w+)>/g, (_, id) => deployed[id] ?? 'x'.repeat(90)).length;
    const [inline, managed] = [lake.all('IAM::Policy'), lake.all('IAM::ManagedPolicy')];
    for (const { Properties } of inline) expect(size(Properties.PolicyDocument)).toBeLessThan(10_240);
    for (const { Properties } of managed) expect(size(Properties.PolicyDocument)).toBeLessThan(6144);
    expect(managed.length).toBeLessThanOrEqual(10);
    expect(JSON.stringify([inline, managed]).match(/a\/key\/of\/dataset/g)).toHaveLength(2 * 60);
    expect(size(lake.all('StepFunctions::StateMachine')[0].Properties)).toBeLessThan(2 ** 20);
    expect(size(lake.resources.find(({ Type }) => Type === 'Custom::LakesmithTables').Properties)).toBeLessThan(4096);
  });

  it("creates a part's tables after their Delta logs", () => {
    const parts = lake.all('CloudFormation::Stack');
    expect(parts).toHaveLength(16);
    for (const { DependsOn } of parts) expect(DependsOn).toContainEqual(expect.stringMatching(/^Tables[\dA-F]{8}$/));
  });
});

it.each([
  ['resources', 31, 1, /has 5\d\d resources, and CloudFormation allows 500/],
  ['bytes', 4, 250, /has a template of 1,\d{3},\d{3} bytes, and CloudFormation allows 1,000,000/],
])('names nestedCatalog when a stack has too many %s, and then fits', (_, datasets, columns, message) => {
  const configFile = configOf(datasets, { columns });
  expect(() => synthAll({ configFile })).toThrow(new RegExp(`${message.source}. Set nestedCatalog to true.*'moving'`));
  expect(synthAll({ configFile, nestedCatalog: true }).all('Glue::Table')).toHaveLength(datasets * 8 + 4);
});

describe('an update, which creates before it deletes', () => {
  type Lake = ReturnType<typeof synthAll>;
  const tablesOf = (lake: Lake) =>
    new Map(
      lake
        .all('Glue::Table')
        .map(({ at, Properties }) => [Properties.TableInput.StorageDescriptor.Location.split('>').at(-1), at]),
    );
  /** The tables that the update would create while they still exist. */
  const collisions = (before: Lake, after: Lake) =>
    [...tablesOf(after)].filter(([table, at]) => (tablesOf(before).get(table) ?? at) !== at);

  let [flat, moving, nested] = [] as unknown as [Lake, Lake, Lake];
  beforeAll(() => {
    const configFile = configOf(2, { columns: 1 });
    flat = synthAll({ configFile });
    moving = synthAll({ configFile, nestedCatalog: 'moving' });
    nested = synthAll({ configFile, nestedCatalog: true });
  });

  it("changes over by way of 'moving', which removes only the datasets' tables and queries", () => {
    expect(collisions(flat, nested)).toHaveLength(16);
    expect([...collisions(flat, moving), ...collisions(moving, nested)]).toEqual([]);
    expect([...tablesOf(nested).keys()].sort()).toEqual([...tablesOf(flat).keys()].sort());
    const others = ({ resources }: Lake) =>
      resources.filter(({ Type }) => !/Glue::Table|NamedQuery|::Stack$/.test(Type));
    expect(others(moving)).toEqual(others(flat));
    expect(others(nested)).toEqual(others(flat));
  });

  it('moves no nested table when datasets are added and renamed', () => {
    const grown = synthAll({ configFile: configOf(5, { columns: 1, prefix: 'b' }), nestedCatalog: true });
    expect(collisions(nested, grown)).toEqual([]);
  });
});
