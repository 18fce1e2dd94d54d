import { checkOptions, REQUEST } from '../dataset/shape-source.ts';
import type { RequestOptions, SourceConnection, SourceResponse } from '../dataset/source.ts';
import { DatasetError } from '../support/errors.ts';
import { addressOf, baseAddress, isWhole } from './address.ts';
import { SourceClock } from './clock.ts';
import { Credentials } from './credentials.ts';
import { type Failure, failureOfStatus } from './failure.ts';
import { defaultLimits, type Limits, pace } from './limits.ts';
import { Tokens } from './oauth2.ts';
import { routeTo } from './proxy.ts';
import { isHtml } from './response.ts';
import { withRetries } from './retry.ts';
import { readSecret } from './secret.ts';
import { wait } from './sleep.ts';

const USER_AGENT = 'Lakesmith (a lakehouse for public data)';

export interface ClientOptions extends Partial<Limits> {
  /** Stops a request or a wait at once, which then throws the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface Client {
  /** Throws `SourceUnavailableError` when a later run may succeed, and `SourceError` when it will not. */
  get(path: string, options?: RequestOptions): Promise<SourceResponse>;
  readonly clock: SourceClock;
}

export function createClient(connection: SourceConnection, { signal, ...overrides }: ClientOptions = {}): Client {
  const { oauth2, retryStatuses = [] } = connection;
  const base = baseAddress(connection.url);
  const limits = { ...defaultLimits(), ...overrides };
  const takeTurn = spacedBy((connection.pauseMs ?? 0) * pace(), signal);
  const [credentials, clock] = [new Credentials(), new SourceClock()];
  const userAgent = headersOf(connection, {}).get('user-agent') as string;
  const tokens =
    oauth2 && new Tokens(oauth2, { url: tokenAddress(base, oauth2), userAgent, limits, signal }, credentials);
  let loading: Promise<void> | undefined;

  async function get(path: string, options: RequestOptions = {}): Promise<SourceResponse> {
    checkOptions('get()', REQUEST, options);
    const url = addressOf(base, path, options.query);
    const [headers, body] = [headersOf(connection, options), bodyOf(options)];
    loading ??= loadApiKey(connection, credentials);
    await loading;
    credentials.removeFrom(url);

    let token = 0;
    const prepare = async (): Promise<void> => {
      await takeTurn();
      await tokens?.ensure();
      token = tokens?.issued ?? 0;
    };
    const statuses = new Set<number>();
    const judge = (response: SourceResponse): Failure | undefined => {
      const { status } = response;
      if (status < 300) {
        const isPage = isHtml(response) && !headers.get('accept')?.includes('html');
        const fault = isPage ? 'it is an HTML page, not data' : options.check?.(response);
        return fault ? { cause: `answered ${status}, but ${fault}` } : undefined;
      }
      const isRepeated = statuses.has(status);
      statuses.add(status);
      if (status === 401 && tokens && !isRepeated) {
        tokens.discard(token);
        return { cause: 'answered 401, refusing its token' };
      }
      if (options.accept?.includes(status)) return undefined;
      // A source that names a time to come back is busy, whatever was asked of it.
      const isBusy = response.headers.has('retry-after');
      if (isRepeated && !isBusy && options.acceptIfRepeated?.includes(status)) return undefined;
      return failureOfStatus(response, retryStatuses, (text) => credentials.redact(text));
    };
    const route = await routeTo(base);
    return withRetries({ url, headers, body, credentials, route, clock, limits, signal }, { prepare, judge });
  }

  return { get, clock };
}

async function loadApiKey({ apiKey }: SourceConnection, credentials: Credentials): Promise<void> {
  if (!apiKey) return;
  if (!apiKey.header && !apiKey.query) {
    throw new DatasetError(`The API key ${apiKey.env} has nowhere to go. Give apiKey a "header" or a "query".`);
  }
  credentials.carry(apiKey, await readSecret(apiKey, 'apiKey'));
}

function tokenAddress(base: URL, { tokenUrl }: { tokenUrl: string }): URL {
  return isWhole(tokenUrl) ? baseAddress(tokenUrl) : addressOf(base, tokenUrl);
}

/** Hands out starting times at least this far apart, also to requests made at once. */
function spacedBy(gapMs: number, signal: AbortSignal | undefined): () => Promise<void> {
  let next = 0;
  return () => {
    const now = performance.now();
    const turn = Math.max(now, next);
    next = turn + gapMs;
    return wait(turn - now, signal);
  };
}

function bodyOf({ method, json }: RequestOptions): string | undefined {
  if (method === 'POST') return JSON.stringify(json) ?? '';
  if (json === undefined) return undefined;
  throw new DatasetError(`A request has "json", which only a POST can send. Add method: 'POST'.`);
}

function headersOf(connection: SourceConnection, options: RequestOptions): Headers {
  const headers = new Headers({ 'user-agent': USER_AGENT });
  if (options.json !== undefined) headers.set('content-type', 'application/json');
  for (const [name, value] of Object.entries({ ...connection.headers, ...options.headers })) {
    try {
      headers.set(name, value);
    } catch {
      // The original error quotes the value, which may be a credential.
      throw new DatasetError(`The source's header "${name}" cannot be sent. Use ASCII on one line.`);
    }
  }
  return headers;
}
