import { CustomResource, Duration } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Provider } from 'aws-cdk-lib/custom-resources';
import { Construct } from 'constructs';
import { catalogTables } from '../functions/deployment.ts';
import { fingerprint } from '../lake/support/hash.ts';
import { type FunctionContext, LakeFunction } from './lake-function.ts';
import { acknowledge } from './support/acknowledge.ts';

const LOGS = ['silver', 'gold', 'ops'].map((zone) => `${zone}/*/_delta_log/*`);

/**
 * Creates each Delta table during the deploy, or adds its new columns: to Athena, a table with no log is an error.
 * An incompatible schema fails the deploy. Removing the stack leaves the tables alone.
 */
export class Tables extends Construct {
  constructor(scope: Construct, id: string, context: FunctionContext) {
    super(scope, id);
    const { lambda, logGroup } = new LakeFunction(this, 'Provision', {
      ...context,
      handler: 'provision',
      description: 'Creates the Delta tables, and adds new columns, during a deploy',
      access: { read: LOGS, create: ['lakesmith.json', ...LOGS] },
      memoryMb: 1024,
      timeout: Duration.minutes(10),
    });

    const role = new Role(this, 'ProviderRole', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    logGroup.grantWrite(role);
    const provider = new Provider(this, 'Provider', { onEventHandler: lambda, frameworkOnEventRole: role, logGroup });
    acknowledge(role, 'IAM5', "CDK's provider may invoke any version of the one function that it wraps.");
    acknowledge(provider, 'L1', 'CDK chooses the runtime of its own provider.');

    new CustomResource(this, 'Resource', {
      resourceType: 'Custom::LakesmithTables',
      serviceToken: provider.serviceToken,
      serviceTimeout: Duration.minutes(15),
      // A change to any of these runs the function again.
      properties: {
        Bucket: context.bucket.bucketName,
        Code: context.code.hash,
        Schemas: fingerprint(catalogTables(context.code.config.datasets)),
      },
    });
  }
}
