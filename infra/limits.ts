import { Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { UsageError } from '../lake/support/errors.ts';
import { count } from '../lake/support/words.ts';
import type { Settings } from './settings/settings.ts';

const MAX_RESOURCES = 500;
const MAX_TEMPLATE_BYTES = 1_000_000;

/** CDK has no public way to see a template before it is written. */
interface StackInternals {
  readonly _suppressTemplateIndentation?: boolean;
  _toCloudFormation(): { readonly Resources?: object };
}

/** Refuses at synth a stack that CloudFormation would not take, and names the setting that makes room. */
export function checkLimits(scope: Construct, { catalog, nestedCatalog }: Settings): void {
  const remedy =
    catalog && !nestedCatalog
      ? 'Set nestedCatalog to true, which puts the Glue tables and saved queries in nested stacks. If the stack is ' +
        "deployed already, first deploy it once with nestedCatalog set to 'moving'."
      : 'Divide the datasets between two stacks.';
  scope.node.addValidation({
    validate(): string[] {
      for (const stack of Stack.of(scope).node.findAll().filter(Stack.isStack)) {
        const excess = excessOf(stack as unknown as StackInternals);
        // Thrown, because CDK would wrap a returned message in a stack trace.
        if (excess) throw new UsageError(`The stack ${stack.node.path} has ${excess}. ${remedy}`);
      }
      return [];
    },
  });
}

function excessOf(stack: StackInternals): string | undefined {
  const template = stack._toCloudFormation();
  const resources = Object.keys(template.Resources ?? {}).length;
  if (resources > MAX_RESOURCES) return `${count(resources, 'resource')}, and CloudFormation allows ${MAX_RESOURCES}`;
  const bytes = Buffer.byteLength(JSON.stringify(template, undefined, stack._suppressTemplateIndentation ? 0 : 1));
  if (bytes <= MAX_TEMPLATE_BYTES) return undefined;
  return `a template of ${count(bytes, 'byte')}, and CloudFormation allows ${count(MAX_TEMPLATE_BYTES)}`;
}
