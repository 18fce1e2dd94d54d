import { Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Lakehouse } from './lakehouse.ts';
import type { LakehouseProps } from './settings/props.ts';

export interface LakesmithStackProps extends StackProps {
  /** @default every setting's default */
  readonly settings?: LakehouseProps;
}

/** A stack that holds a {@link Lakehouse} and nothing else. */
export class LakesmithStack extends Stack {
  readonly lakehouse: Lakehouse;

  constructor(scope: Construct, id: string, { settings, ...props }: LakesmithStackProps = {}) {
    super(scope, id, { description: 'Lakesmith: a serverless lakehouse for public data', ...props });
    // The id `Default` is left out of logical ids, which keeps the resources' names short.
    this.lakehouse = new Lakehouse(this, 'Default', settings);
  }
}
