import * as z from 'zod/mini';
import { byName, code, flag, object, text } from './shape-parts.ts';
import type { ApiKey, Source } from './source.ts';

const apiKey = object<ApiKey>(
  { env: text, secret: text, parameter: text, header: text, prefix: text, query: text },
  'env',
);
export const source = object<Source>(
  {
    url: text,
    fetch: code,
    advance: code,
    backfills: flag,
    headers: byName(text),
    pauseMs: z.number('a number'),
    retryStatuses: z.array(z.number('a number'), 'a list of statuses'),
    apiKey,
  },
  'url',
  'fetch',
);
