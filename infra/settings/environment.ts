import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { UsageError } from '../../lake/support/errors.ts';
import type { Settings } from './settings.ts';

const MAX_BYTES = 4096;
const VARIABLE = /^[a-zA-Z]\w+$/;

/** A function's variables. Lambda would refuse a bad name, or too many bytes, only halfway through a deploy. */
export function environmentOf(
  settings: Settings,
  datasets: readonly Dataset[],
  bucket: IBucket,
  own: Readonly<Record<string, string>> = {},
): Record<string, string> {
  const wrong = Object.keys(settings.environment).find((name) => !VARIABLE.test(name));
  if (wrong !== undefined) {
    throw new UsageError(
      `The setting environment has the variable "${wrong}". Lambda needs two or more letters, digits and underscores, starting with a letter.`,
    );
  }
  const variables = {
    ...sourceUrls(datasets),
    ...own,
    ...settings.environment,
    LAKESMITH_LAKE: `s3://${bucket.bucketName}`,
    POWERTOOLS_SERVICE_NAME: settings.name,
  };
  const bytes = Buffer.byteLength(JSON.stringify(variables));
  if (bytes <= MAX_BYTES) return variables;
  throw new UsageError(
    `The setting environment and the LAKESMITH_<DATASET>_URL variables come to ${bytes} bytes, and Lambda allows ${MAX_BYTES}. Put long values in the config instead.`,
  );
}

function sourceUrls(datasets: readonly Dataset[]): Record<string, string> {
  const names = datasets.map(({ name }) => `LAKESMITH_${name.toUpperCase()}_URL`);
  return Object.fromEntries(names.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])));
}
