import * as z from 'zod/mini';
import { DatasetError } from '../support/errors.ts';
import { byName, type Check, checkedElsewhere, code, flag, object, oneOf, text } from './shape-parts.ts';
import type { ApiKey, FetchResult, KeepOptions, OAuth2, RequestOptions, Secret, Source } from './source.ts';

export const number = z.number('a number');
export const method = oneOf('GET', 'POST');
const statuses = z.array(number, 'a list of statuses');

const secret = { env: text, secret: text, parameter: text };
const apiKey = object<ApiKey>({ ...secret, header: text, prefix: text, query: text }, 'env');
// The message for a value of the wrong type quotes it, and text here is the secret itself.
const clientSecret = z.pipe(
  z.transform((value) => (typeof value === 'string' ? 'REDACTED' : value)),
  object<Secret>(secret, 'env'),
);
const oauth2 = object<OAuth2>(
  { tokenUrl: text, clientId: text, clientSecret, scope: text, parameters: byName(text) },
  ...(['tokenUrl', 'clientId', 'clientSecret'] as const),
);

export const source = object<Source>(
  {
    url: text,
    fetch: code,
    advance: code,
    backfills: flag,
    headers: byName(text),
    pauseMs: number,
    retryStatuses: statuses,
    apiKey,
    oauth2,
  },
  'url',
  'fetch',
);

export const REQUEST = object<RequestOptions>({
  method,
  json: checkedElsewhere,
  query: byName(checkedElsewhere),
  headers: byName(checkedElsewhere),
  accept: statuses,
  acceptIfRepeated: statuses,
  check: code,
});
export const KEEP = object<KeepOptions>({ tags: byName(text) });
export const RESULT = object<FetchResult>({ step: checkedElsewhere, more: checkedElsewhere, failure: text });

/** Refuses what a type checker would, since a config loads without one. It quotes no value, as one may be a secret. */
export function checkOptions(owner: string, shape: Check, options: unknown): void {
  const mistakes = (shape.safeParse(options).error?.issues ?? []).map((issue) => {
    const path = issue.path.join('.');
    if (issue.code !== 'unrecognized_keys') return `${owner}: ${path || 'the options'} must be ${issue.message}.`;
    const names = issue.keys.map((key) => `"${path ? `${path}.${key}` : key}"`).join(' or ');
    return `${owner} has no option ${names}. Choose from ${issue.message}.`;
  });
  if (mistakes.length > 0) throw new DatasetError(mistakes.join('\n'));
}
