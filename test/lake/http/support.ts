import { onTestFinished } from 'vitest';
import type { FetchContext, SourceConnection, SourceResponse } from '../../../lake/dataset/source.ts';
import { type ClientOptions, createClient } from '../../../lake/http/client.ts';
import { type Handler, startStandIn } from '../../support/stand-in.ts';

/** A stand-in that lasts as long as the test. */
export async function serve(handler: Handler = () => ({ body: { ok: true } })) {
  const server = await startStandIn(handler);
  onTestFinished(server.close);
  return server;
}

export const quickClient = (connection: SourceConnection, options: ClientOptions = {}) =>
  createClient(connection, { backoffMs: 1, ...options });

/** What a source's `fetch` is given, with a real client, and a record of what it kept and said. */
export function fetchContext<Cursor>(url: string, given: Partial<FetchContext<Cursor>> = {}, limits?: ClientOptions) {
  const kept: SourceResponse[] = [];
  const warnings: string[] = [];
  const shares: number[] = [];
  const context: FetchContext<Cursor> = {
    cursor: undefined,
    range: undefined,
    now: new Date(),
    get: quickClient({ url }, limits).get,
    keep: async (response) => void kept.push(response),
    outOfTime: () => false,
    sleep: async () => {},
    warn: (message) => warnings.push(message),
    progress: (done, total) => shares.push(done / total),
    ...given,
  };
  return { context, kept, warnings, shares };
}

export const failureOf = (work: Promise<unknown>): Promise<Error> =>
  work.then(
    () => Promise.reject(new Error('Expected a failure')),
    (error) => error,
  );
