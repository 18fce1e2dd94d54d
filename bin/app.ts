import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { settingsFromContext } from '../infra/settings/settings.ts';
import { LakesmithStack } from '../infra/stack.ts';
import { isExplained } from '../lake/support/errors.ts';

try {
  const app = new App({ autoSynth: false });
  new LakesmithStack(app, app.node.tryGetContext('stack') ?? 'Lakesmith', { settings: settingsFromContext(app) });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  app.synth();
} catch (error) {
  if (!isExplained(error)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
