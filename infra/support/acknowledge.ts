import { Validations } from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';

/** Says why a `cdk-nag` rule does not apply here. This is CDK's own mechanism, so `cdk-nag` need not be installed. */
export function acknowledge(construct: IConstruct, rule: string, reason: string): void {
  Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}
