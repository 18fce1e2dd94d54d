import { onTestFinished, vi } from 'vitest';
import { type Reply, startStandIn } from './stand-in.ts';

export type Actions = Record<string, (request: any) => unknown>;

const OUTPUTS = {
  LakeName: 'team',
  LakeLocation: 's3://lake',
  StateMachineArn: 'arn:machine',
  OperatorWorkgroup: 'team-operators',
};

/** For the current test, answers DescribeStacks, and each other action as told. These are the paths that no emulator takes. */
export async function startAws(
  actions: Actions,
  { stack, outputs }: { stack?: Reply; outputs?: Partial<typeof OUTPUTS> } = {},
) {
  const members = Object.entries({ ...OUTPUTS, ...outputs }).map(
    ([key, value]) => `<member><OutputKey>${key}</OutputKey><OutputValue>${value}</OutputValue></member>`,
  );
  const described = `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs>${members.join('')}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`;
  const aws = await startStandIn(async ({ headers, body }) => {
    const action = String(headers['x-amz-target']).split('.')[1];
    return action ? { body: await actions[action]!(JSON.parse(body)) } : (stack ?? { body: described });
  });
  vi.stubEnv('AWS_ENDPOINT_URL', aws.url);
  onTestFinished(async () => {
    vi.unstubAllEnvs();
    await aws.close();
  });
  return aws;
}
