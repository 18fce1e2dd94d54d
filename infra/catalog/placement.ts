import { NestedStack } from 'aws-cdk-lib';
import { Construct } from 'constructs';
import { sha256 } from '../../lake/support/hash.ts';
import type { Settings } from '../settings/settings.ts';

/** Decides which stack holds each of the datasets' Glue tables and saved queries. */
export class Placement extends Construct {
  constructor(
    scope: Construct,
    id: string,
    private readonly nested: Settings['nestedCatalog'],
  ) {
    super(scope, id);
  }

  /**
   * The scope for a resource, or none while the catalog is moving. An update creates before it deletes, so a table
   * cannot pass between stacks in one deploy. Hence one of 16 stacks is chosen by the resource's id alone: no change to
   * the datasets around it can move it.
   * @param home its scope when the catalog is not nested
   */
  scopeOf(id: string, home: Construct): Construct | undefined {
    if (this.nested === 'moving') return undefined;
    if (!this.nested) return home;
    const part = `Part${sha256(id)[0]}`;
    return (
      this.node.tryFindChild(part) ??
      new NestedStack(this, part, { description: "Lakesmith: a part of the catalog's tables and saved queries" })
    );
  }
}
