import type { Secret } from '../dataset/source.ts';
import { DatasetError, messageOf, SourceError, SourceUnavailableError, UsageError } from '../support/errors.ts';

const NOUNS = { apiKey: 'API key', 'oauth2.clientSecret': 'client secret' };

type Setting = keyof typeof NOUNS;

/** A secret's value, from the environment or, in Lambda, from its home on AWS. */
export async function readSecret(secret: Secret, setting: Setting): Promise<string> {
  const value = process.env[secret.env]?.trim() || (await readFromAws(secret, setting));
  if (isSendable(value)) return value;
  throw new UsageError(
    `The ${NOUNS[setting]} ${secret.env} holds a line break or a character outside ASCII. Set it again.`,
  );
}

/** fetch would refuse any other text in a header, with an error that quotes it. */
export function isSendable(value: string): boolean {
  return /^[\x20-\x7e]+$/.test(value);
}

async function readFromAws({ env, secret, parameter }: Secret, setting: Setting): Promise<string> {
  const noun = NOUNS[setting];
  if (!process.env.AWS_LAMBDA_FUNCTION_NAME) {
    throw new UsageError(`This source needs its ${noun}. Put it in the environment variable ${env}.`);
  }
  if (!secret && !parameter) {
    throw new DatasetError(`On AWS, the ${noun} ${env} needs a home. Give ${setting} a "secret" or a "parameter".`);
  }
  const where = secret ? `the Secrets Manager secret "${secret}"` : `the Parameter Store parameter "${parameter}"`;
  const value = await (secret ? readFromSecretsManager(secret) : readParameter(parameter as string)).catch((error) => {
    const cause = `Could not read the ${noun} from ${where}: ${error.name}: ${messageOf(error)}`;
    if (error.$fault !== 'client' || /throttl/i.test(error.name)) throw new SourceUnavailableError(cause);
    throw new SourceError(`${cause}. Create it in the stack's region, with the ${noun} as its whole value.`);
  });
  if (!value?.trim()) throw new SourceError(`There is no text in ${where}. Store the ${noun} as its whole value.`);
  return value.trim();
}

const AWS_CLIENT = { requestHandler: { connectionTimeout: 5000, socketTimeout: 10_000 } };

async function readFromSecretsManager(name: string): Promise<string | undefined> {
  const { SecretsManagerClient, GetSecretValueCommand } = await import('@aws-sdk/client-secrets-manager');
  return (await new SecretsManagerClient(AWS_CLIENT).send(new GetSecretValueCommand({ SecretId: name }))).SecretString;
}

async function readParameter(name: string): Promise<string | undefined> {
  const { SSMClient, GetParameterCommand } = await import('@aws-sdk/client-ssm');
  const command = new GetParameterCommand({ Name: name, WithDecryption: true });
  return (await new SSMClient(AWS_CLIENT).send(command)).Parameter?.Value;
}
