import { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import type { Construct } from 'constructs';

export interface WorkgroupProps {
  readonly name: string;
  readonly description: string;
  /** An `s3://` address. */
  readonly results: string;
  readonly scanLimitMb: number;
}

export function workgroup(
  scope: Construct,
  id: string,
  { name, description, results, scanLimitMb }: WorkgroupProps,
): CfnWorkGroup {
  return new CfnWorkGroup(scope, id, {
    name,
    description,
    // Otherwise a workgroup that has ever run a query cannot be removed.
    recursiveDeleteOption: true,
    workGroupConfiguration: {
      engineVersion: { selectedEngineVersion: 'Athena engine version 3' },
      enforceWorkGroupConfiguration: true,
      bytesScannedCutoffPerQuery: scanLimitMb * 2 ** 20,
      publishCloudWatchMetricsEnabled: false,
      resultConfiguration: { outputLocation: results, encryptionConfiguration: { encryptionOption: 'SSE_S3' } },
    },
  });
}
