import type { ApiKey } from '../dataset/source.ts';
import { DatasetError, messageOf, SourceError, SourceUnavailableError, UsageError } from '../support/errors.ts';

/** An API key's value. It is held in a private field, so that logging or serialising this shows nothing. */
export class Credential {
  readonly #value: string;

  private constructor(
    private readonly place: ApiKey,
    value: string,
  ) {
    this.#value = value;
  }

  static async load(place: ApiKey): Promise<Credential> {
    if (!place.header && !place.query) {
      throw new DatasetError(`The API key ${place.env} has nowhere to go. Give apiKey a "header" or a "query".`);
    }
    const value = process.env[place.env]?.trim() || (await readFromAws(place));
    // fetch would refuse such a header with an error that quotes it.
    if (/[^\x20-\x7e]/.test(value)) {
      throw new UsageError(`The API key ${place.env} holds a line break or a character outside ASCII. Set it again.`);
    }
    return new Credential(place, value);
  }

  addTo(url: URL, headers: Headers): void {
    const { header, prefix = '', query } = this.place;
    if (header) headers.set(header, prefix + this.#value);
    if (query) url.searchParams.set(query, this.#value);
  }

  /** Takes the key's parameter out of an address that the source sent back, such as a next link or a redirect. */
  removeFrom(url: URL): void {
    const { query } = this.place;
    if (query && url.searchParams.has(query)) url.searchParams.delete(query);
  }

  /** Hides the key however it was echoed: as it is, percent-encoded once or twice, or escaped for JSON. */
  redact(text: string): string {
    const spellings = [...this.#value].map((character) => {
      if (/[a-z0-9]/i.test(character)) return character;
      const hex = character.charCodeAt(0).toString(16);
      return `(?:\\\\?\\x${hex}|%(?:25)?${hex}|\\\\u00${hex}${character === ' ' ? '|\\+' : ''})`;
    });
    return text.replace(new RegExp(spellings.join(''), 'gi'), 'REDACTED');
  }

  /** Hides the key in a body that repeats it, as a next link may. A short key could be ordinary data, so it is left. */
  redactBody(body: Uint8Array): Uint8Array {
    if (this.#value.length < 8) return body;
    // Latin-1 gives back every other byte as it was.
    const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString('latin1');
    const redacted = this.redact(text);
    return redacted === text ? body : Buffer.from(redacted, 'latin1');
  }
}

async function readFromAws({ env, secret, parameter }: ApiKey): Promise<string> {
  if (!process.env.AWS_LAMBDA_FUNCTION_NAME) {
    throw new UsageError(`This source needs an API key. Put it in the environment variable ${env}.`);
  }
  if (!secret && !parameter) {
    throw new DatasetError(`On AWS, the API key ${env} needs a home. Give apiKey a "secret" or a "parameter".`);
  }
  const where = secret ? `the Secrets Manager secret "${secret}"` : `the Parameter Store parameter "${parameter}"`;
  const value = await (secret ? readSecret(secret) : readParameter(parameter as string)).catch((error) => {
    const cause = `Could not read the API key from ${where}: ${error.name}: ${messageOf(error)}`;
    if (error.$fault !== 'client' || /throttl/i.test(error.name)) throw new SourceUnavailableError(cause);
    throw new SourceError(`${cause}. Create it in the stack's region, with the key as its whole value.`);
  });
  if (!value?.trim()) throw new SourceError(`There is no text in ${where}. Store the API key as its whole value.`);
  return value.trim();
}

const AWS_CLIENT = { requestHandler: { connectionTimeout: 5000, socketTimeout: 10_000 } };

async function readSecret(name: string): Promise<string | undefined> {
  const { SecretsManagerClient, GetSecretValueCommand } = await import('@aws-sdk/client-secrets-manager');
  return (await new SecretsManagerClient(AWS_CLIENT).send(new GetSecretValueCommand({ SecretId: name }))).SecretString;
}

async function readParameter(name: string): Promise<string | undefined> {
  const { SSMClient, GetParameterCommand } = await import('@aws-sdk/client-ssm');
  const command = new GetParameterCommand({ Name: name, WithDecryption: true });
  return (await new SSMClient(AWS_CLIENT).send(command)).Parameter?.Value;
}
