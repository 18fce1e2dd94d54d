import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SourceResponse } from '../../../lake/dataset/source.ts';
import { createClient } from '../../../lake/http/client.ts';
import { WHOLE_BYTES } from '../shapes/reading.ts';
import { Call, Noted, Tall } from '../text/code.ts';
import { type Address, addressIn, mayHideSecret } from './address.ts';
import { type Paging, pagingOf } from './paging.ts';
import type { Sample } from './sample.ts';

/** Fetches one reply as `run` would, and works out the source that gives it. */
export async function sampleFromWeb(
  name: string,
  text: string,
  scratch: string,
  signal?: AbortSignal,
): Promise<Sample> {
  const address = addressIn(text);
  const { url, secret } = address;
  const [keyVariable, urlVariable] = [`${name.toUpperCase()}_API_KEY`, `LAKESMITH_${name.toUpperCase()}_URL`];
  const response = await fetchOnce(address, keyVariable, signal);
  const body = jsonOf(response);
  const path = join(scratch, `reply${/(\.\w{2,8})?(\.gz)?$/.exec(url.pathname)?.[0] || (body ? '.json' : '')}`);
  writeFileSync(path, response.body);

  const isHidden = mayHideSecret(url);
  const paging = pagingOf(url, response.headers, body);
  const [, folder = '', last = ''] = isHidden ? [] : (/^(.*?)\/([^/]*\/?)$/.exec(url.pathname) ?? []);
  const fetch = fetchOf(last, url, paging);
  const { value: _, ...place } = secret ?? {};
  const source = new Tall({
    url: isHidden ? new Noted(`The path may hold a key, so ${urlVariable} gives it.`, url.origin) : url.origin + folder,
    apiKey: secret && { env: keyVariable, secret: `${name}/api-key`, ...place },
    fetch,
  });
  const notes = [
    paging
      ? `The source is ${paging.helper}. The types come from one page.`
      : 'The reply shows no paging, so the source fetches this one address.',
    paging?.isGuess &&
      `The reply does not say how to ask for the next page, so check the parameter "${paging.parameter}".`,
    secret?.query && `The URL's "${secret.query}" is not written down. Put it in ${keyVariable}.`,
    secret?.header && `The URL's password is not written down. Put user:password, in base64, in ${keyVariable}.`,
    isHidden &&
      `The URL's path may hold a key, so it is not written down. Put the address in ${urlVariable}, or in the source if it is no secret.`,
  ];
  const bytes = Buffer.from(response.body.buffer, response.body.byteOffset, response.body.length);
  const hidden = [secret?.value, ...(isHidden ? url.pathname.split('/').filter((part) => part.length >= 20) : [])];
  return {
    files: [{ path, name: isHidden ? url.host : url.host + url.pathname }],
    origin: { description: `Data from ${url.host}.`, source, imports: [fetch.name] },
    notes: notes.filter((note) => typeof note === 'string'),
    holdsSecret: hidden.some((one) => one && bytes.includes(one)),
  };
}

function fetchOf(path: string, { search, searchParams }: URL, paging: Paging | undefined): Call {
  if (!paging) return new Call('download', [path + search]);
  const fixed = [...searchParams].filter(([key]) => key !== paging.parameter);
  const query = Object.fromEntries(fixed);
  // An object cannot hold a parameter twice.
  const isPlain = Object.keys(query).length === fixed.length && !Object.hasOwn(query, '__proto__');
  const request = isPlain
    ? { path, query: fixed.length > 0 ? query : undefined }
    : { path: `${path}?${new URLSearchParams(fixed)}` };
  return new Call(paging.helper, { ...request, ...paging.options });
}

/** The client takes a key only from the environment, and then keeps it out of messages and of the reply. */
async function fetchOnce({ url, secret }: Address, variable: string, signal?: AbortSignal): Promise<SourceResponse> {
  if (secret) process.env[variable] = secret.value;
  try {
    const apiKey = secret && { env: variable, query: secret.query, header: secret.header, prefix: secret.prefix };
    return await createClient({ url: url.href, apiKey }, { signal, attempts: 3 }).get('');
  } finally {
    if (secret) delete process.env[variable];
  }
}

function jsonOf(response: SourceResponse): unknown {
  try {
    return response.body.length <= WHOLE_BYTES ? response.json() : undefined;
  } catch {
    return undefined;
  }
}
