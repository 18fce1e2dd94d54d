import { beforeAll, describe, expect, it } from 'vitest';
import { configWith, synth } from './template.ts';

let stack: ReturnType<typeof synth>;
beforeAll(() => {
  const apiKey = `apiKey: { env: 'TIDES_KEY', header: 'x-key', secret: 'tides/key', parameter: '/tides/key' }`;
  stack = synth({ configFile: configWith({ source: apiKey }), publicDashboards: true });
});

const ROLES = ['Bronze', 'Silver', 'Upkeep', 'Gold', 'Dashboard', 'Record', 'Vacuum', 'Provision'];

const statementsOf = (role: string, of = stack): any[] =>
  of.entries('IAM::Policy').find(([id]) => id.includes(`${role}RoleDefaultPolicy`))![1].Properties.PolicyDocument
    .Statement;

const covers = (patterns: string | string[], key: string) =>
  [patterns]
    .flat()
    .some((pattern) => new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(`<StorageBucket5CB7C8EA>/${key}`));

const allows = (statements: any[], action: string, key: string) =>
  statements.some((one) => one.Effect === 'Allow' && [one.Action].flat().includes(action) && covers(one.Resource, key));

const who = (action: string, key: string) => ROLES.filter((role) => allows(statementsOf(role), action, key));

describe("the functions' roles", () => {
  it.each([
    ['bronze/tides/files/a.json', ['Bronze']],
    ['bronze/tides/verdicts/1.json', ['Silver', 'Upkeep']],
    ['bronze/tides/journal/1.json', ['Bronze', 'Upkeep']],
    ['bronze/tides/admitted/1.json', ['Upkeep']],
    ['silver/tides/a.parquet', ['Silver', 'Upkeep']],
    ['gold/tides/a.parquet', ['Gold']],
    ['gold/tides/_delta_log/1.json', ['Gold', 'Provision']],
    ['ops/runs/a.parquet', ['Bronze', 'Silver', 'Upkeep', 'Gold', 'Dashboard', 'Record']],
    ['dashboard/index.html', ['Dashboard']],
    ['cache/summaries.json.gz', ['Dashboard']],
  ])('let %s be written only by %j', (key, roles) => {
    for (const action of ['s3:PutObject', 's3:AbortMultipartUpload']) expect(who(action, key)).toEqual(roles);
  });

  it('let only the vacuum delete, and never in bronze', () => {
    for (const key of ['gold/tides/a.parquet', '.unfinished/a'])
      expect(who('s3:DeleteObject', key)).toEqual(['Vacuum']);
    for (const key of ['bronze/tides/files/a.parquet', 'gold/tides/_delta_log/1.json']) {
      expect(who('s3:DeleteObject', key)).toEqual([]);
    }
    const actions = ROLES.flatMap((role) => statementsOf(role)).flatMap(({ Action }) => Action);
    expect(actions.filter((action) => /\*|Version/.test(action))).toEqual([]);
  });

  it.each(ROLES)('refuse %s a write to bronze or a Delta commit without If-None-Match', (role) => {
    const deny = statementsOf(role).find(({ Effect }) => Effect === 'Deny');
    expect(deny).toMatchObject({ Action: 's3:PutObject', Condition: { Null: { 's3:if-none-match': 'true' } } });
    expect(covers(deny.NotResource, 'bronze/tides/files/_last_checkpoint')).toBe(false);
    expect(covers(deny.NotResource, 'gold/tides/_delta_log/1.json')).toBe(false);
    expect(covers(deny.NotResource, 'gold/tides/_delta_log/_last_checkpoint')).toBe(true);
    expect(covers(deny.NotResource, 'dashboard/index.html')).toBe(role === 'Dashboard');
  });

  it("let only bronze read a source's API key", () => {
    const keys = (role: string) => statementsOf(role).filter(({ Action }) => /^(ssm|secretsmanager)/.test(Action));
    expect(keys('Bronze').map(({ Resource }) => Resource.split('<AWS::AccountId>:')[1])).toEqual([
      'secret:tides/key-??????',
      'parameter/tides/key',
    ]);
    expect(ROLES.slice(1).flatMap(keys)).toEqual([]);
  });
});

describe('a model in Athena', () => {
  const actionsOf = (statements: any[]) => statements.flatMap(({ Action }) => Action);
  const configFile = 'examples/joined.config.ts';

  it('gets a workgroup of its own, and only its output is exempt from If-None-Match', () => {
    const own = synth({ configFile, modelScanLimitMb: 500 });
    expect(own.all('Athena::WorkGroup').find(({ Name }) => Name === 'lakesmith-models')).toMatchObject({
      WorkGroupConfiguration: { BytesScannedCutoffPerQuery: 500 * 2 ** 20 },
    });
    const gold = statementsOf('Gold', own);
    const deny = gold.find(({ Effect }) => Effect === 'Deny');
    const keys = ['work/athena/1/a', 'work/athena/results/a.csv', 'work/receipts/a.json', 'gold/a/b.parquet'];
    expect(keys.filter((key) => covers(deny.NotResource, key))).toEqual(keys.slice(0, 2));
    expect(keys.filter((key) => allows(gold, 's3:DeleteObject', key))).toEqual(keys.slice(0, 2));
    expect(actionsOf(gold).filter((action) => /^glue:(?!Get|BatchGet)/.test(action))).toEqual([]);
    expect(actionsOf(statementsOf('Record', own)).filter((action) => action.startsWith('athena'))).toEqual([
      'athena:StopQueryExecution',
    ]);
    expect(own.all('S3::Bucket')[0].LifecycleConfiguration.Rules).toContainEqual(
      expect.objectContaining({ Prefix: 'work/', ExpirationInDays: 7 }),
    );
  });

  it('adds nothing to a stack that has none, or no catalog', () => {
    for (const one of [stack, synth({ configFile, catalog: false })]) {
      expect(actionsOf(statementsOf('Gold', one)).filter((action) => /^(athena|glue)/.test(action))).toEqual([]);
      expect(JSON.stringify(one.all('Lambda::Function'))).not.toContain('LAKESMITH_ATHENA');
    }
  });
});

it("lets an analyst read gold, but neither another zone nor an operator's results", () => {
  const statements = stack.all('IAM::ManagedPolicy')[0].PolicyDocument.Statement;
  const keys = ['gold/a', 'athena-results/analysts/a', 'athena-results/operators/a', 'silver/a', 'ops/a', 'bronze/a'];
  expect(keys.filter((key) => allows(statements, 's3:GetObject', key))).toEqual([
    'gold/a',
    'athena-results/analysts/a',
  ]);
  expect(keys.filter((key) => allows(statements, 's3:PutObject', key))).toEqual(['athena-results/analysts/a']);
  expect(JSON.stringify(statements)).not.toMatch(/silver|_ops|Operators/);
});

it('names what CloudFront keeps for the whole account after the lake and its region', () => {
  const [{ OriginAccessControlConfig }] = stack.all('CloudFront::OriginAccessControl');
  const [{ CachePolicyConfig }] = stack.all('CloudFront::CachePolicy');
  for (const { Name } of [OriginAccessControlConfig, CachePolicyConfig]) expect(Name).toBe('lakesmith-<AWS::Region>');
});

it('lets CloudFront read the dashboards and nothing else', () => {
  const allowed = stack
    .all('S3::BucketPolicy')[0]
    .PolicyDocument.Statement.filter(({ Effect }: any) => Effect === 'Allow');
  expect(allowed).toMatchObject([{ Action: 's3:GetObject', Resource: '<StorageBucket5CB7C8EA>/dashboard/*' }]);
  expect(stack.all('CloudFront::Distribution')[0].DistributionConfig.Origins).toMatchObject([
    { OriginPath: '/dashboard' },
  ]);
});
