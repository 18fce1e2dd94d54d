import { Stack } from 'aws-cdk-lib';
import { Annotations, Match, Template } from 'aws-cdk-lib/assertions';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { dropped } from 'lakesmith';
import { afterEach, expect, it, vi } from 'vitest';
import { grantSource } from '../../infra/source-access.ts';
import { docks } from '../support/docks.ts';
import { newApp } from './template.ts';

afterEach(() => vi.unstubAllEnvs());

function granted(source: object, schedule?: false) {
  const stack = new Stack(newApp(), 'Access');
  const props = { code: Code.fromInline('//'), handler: 'index.bronze', runtime: Runtime.NODEJS_22_X };
  grantSource(new Lambda(stack, 'Bronze', props), docks({ source, schedule }));
  const template = Template.fromStack(stack);
  const [policy] = Object.values(template.findResources('AWS::IAM::Policy'));
  const statements = policy?.Properties.PolicyDocument.Statement.map(({ Action, Resource, Condition }: any) => [
    Action,
    Resource['Fn::Join'][1].at(-1),
    Condition,
  ]);
  return { stack, statements, text: JSON.stringify(template.toJSON()) };
}

const oauth2 = (clientSecret: object) => ({
  url: 'http://127.0.0.1:9',
  fetch() {},
  oauth2: { tokenUrl: 'token', clientId: 'me', clientSecret: { env: 'BIKES_SECRET', ...clientSecret } },
});

it('lets bronze read a client secret, which stays out of the template', () => {
  vi.stubEnv('BIKES_SECRET', 'sesame');
  const { statements, text } = granted(oauth2({ secret: 'bikes/client' }));
  expect(statements).toEqual([['secretsmanager:GetSecretValue', ':secret:bikes/client-??????', undefined]]);
  expect(text).not.toContain('sesame');
  expect(() => granted(oauth2({}))).toThrow('name it in oauth2.clientSecret.secret');
});

it('lets bronze list and read only the prefix where files are dropped', () => {
  expect(granted(dropped('s3://drop/in')).statements).toEqual([
    ['s3:ListBucket', ':s3:::drop', { StringLike: { 's3:prefix': 'in/*' } }],
    ['s3:GetObject', ':s3:::drop/in/*', undefined],
  ]);
});

it('refuses a local folder, unless it is unscheduled or replaced', () => {
  expect(() => granted(dropped('./in'))).toThrow('which a Lambda cannot see');
  Annotations.fromStack(granted(dropped('./in'), false).stack).hasWarning('*', Match.stringLikeRegexp('cannot see'));
  vi.stubEnv('LAKESMITH_BIKES_URL', 's3://drop/other/');
  expect(granted(dropped('./in')).statements[1][1]).toBe(':s3:::drop/other/*');
});
