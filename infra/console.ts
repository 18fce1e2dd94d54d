import { Aws, CfnCondition, Fn } from 'aws-cdk-lib';
import { Construct } from 'constructs';

/** The consoles whose address does not follow from their partition's domain. */
const HOSTS: Readonly<Record<string, string>> = {
  aws: 'console.aws.amazon.com',
  'aws-cn': 'console.amazonaws.cn',
  'aws-us-gov': 'console.amazonaws-us-gov.com',
  'aws-eusc': 'console.amazonaws-eusc.eu',
};

/** Links to the AWS console. One template may be deployed in any partition, so the deploy chooses the host. */
export class ConsoleLinks extends Construct {
  private readonly host: string;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.host = Object.entries(HOSTS).reduceRight((otherwise, [partition, host]) => {
      const here = new CfnCondition(this, partition, { expression: Fn.conditionEquals(Aws.PARTITION, partition) });
      return Fn.conditionIf(here.logicalId, host, otherwise).toString();
    }, `console.${Aws.URL_SUFFIX}`);
  }

  to(page: string, rest: string): string {
    return `https://${this.host}/${page}?region=${Aws.REGION}${rest}`;
  }
}
