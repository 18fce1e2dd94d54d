import type { Stack } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';

/** What Athena asks of Glue, in the name of whoever queries. */
export const READ_CATALOG =
  'GetCatalog GetDatabase GetDatabases GetTable GetTables GetPartition GetPartitions BatchGetPartition';

/** @param actions a service's, with spaces between */
export function allow(
  service: string,
  actions: string,
  resources: string[],
  conditions?: Record<string, unknown>,
): PolicyStatement {
  return new PolicyStatement({
    actions: actions.split(/\s+/).map((action) => `${service}:${action}`),
    resources,
    conditions,
  });
}

export function arnsOf(stack: Stack, service: string, ...resources: string[]): string[] {
  return resources.map((resource) => stack.formatArn({ service, resource }));
}
