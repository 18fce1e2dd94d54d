import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { OUTPUTS } from '../../functions/deployment.ts';
import type { Run } from '../../functions/ledger/run.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import type { QueryResult } from '../../lake/query/result.ts';
import { LakeError, messageOf } from '../../lake/support/errors.ts';
import type { Reporter } from '../../lake/support/reporter.ts';
import { explained } from './errors.ts';
import type { ExecutionInput } from './execution.ts';

export interface DeployedStack {
  /** `s3://bucket` */
  readonly lakeLocation: string;
  readonly hasCatalog: boolean;
  /** What its datasets were declared as. A stack of an earlier release does not say. */
  readonly definitions: string | undefined;
  /** Starts an execution and follows it. If it fails, so does this, with its cause. */
  execute(input: ExecutionInput, reporter: Reporter): Promise<Run>;
  /** Runs SQL in Athena. */
  query(sql: string): Promise<QueryResult>;
  /** How Glue differs from the declared schemas, a line for each difference. */
  checkCatalog(datasets: readonly Dataset[]): Promise<string[]>;
}

/** Finds a stack by its outputs. Each service's client is loaded only by the command that needs it. */
export async function connectStack(stackName: string, signal: AbortSignal): Promise<DeployedStack> {
  const outputs = await explained(() => outputsOf(stackName, signal));
  const [name, lakeLocation, stateMachine, workgroup] = [
    outputs.get(OUTPUTS.name),
    outputs.get(OUTPUTS.lake),
    outputs.get(OUTPUTS.stateMachine),
    outputs.get(OUTPUTS.workgroup),
  ];
  if (!name || !lakeLocation || !stateMachine) {
    throw new LakeError(`The stack ${stackName} holds no finished Lakesmith deployment. Run "npx cdk deploy".`);
  }

  return {
    lakeLocation,
    hasCatalog: Boolean(workgroup),
    definitions: outputs.get(OUTPUTS.definitions),
    async execute(input, reporter): Promise<Run> {
      const { execute } = await import('./execution.ts');
      return explained(() => execute(stateMachine, input, reporter, signal));
    },
    async query(sql): Promise<QueryResult> {
      if (!workgroup) {
        throw new LakeError(`The stack ${stackName} has no catalog for Athena. Query it with --lake ${lakeLocation}.`);
      }
      const { queryAthena } = await import('./athena.ts');
      return explained(() => queryAthena({ name, workgroup }, sql, signal));
    },
    async checkCatalog(datasets): Promise<string[]> {
      if (!workgroup) return [];
      const { checkCatalog } = await import('./catalog.ts');
      return explained(() => checkCatalog({ name, lakeLocation }, datasets, signal));
    },
  };
}

async function outputsOf(stackName: string, abortSignal: AbortSignal): Promise<Map<unknown, string | undefined>> {
  const client = new CloudFormationClient({});
  try {
    const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: stackName }), { abortSignal });
    return new Map(Stacks?.[0]?.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  } catch (error) {
    if (!messageOf(error).includes('does not exist')) throw error;
    throw new LakeError(
      `There is no stack ${stackName} in ${await client.config.region()}. Run "npx cdk deploy", or check AWS_REGION and AWS_PROFILE.`,
    );
  }
}
