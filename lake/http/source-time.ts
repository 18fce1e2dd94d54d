import type { FetchContext, SourceResponse } from '../dataset/source.ts';
import type { Client } from './client.ts';
import { TOLERANCE_MS } from './clock.ts';

/** Reading `now` is what makes a fetch depend on the clock, so add to this object rather than copy it. */
export type Timed = Pick<FetchContext, 'now' | 'get'>;

/**
 * Only an answer shows the source's time, and by then a fetch may have planned its requests and its cursor on a wrong
 * `now`. Such a fetch is broken off, and made once more.
 */
export async function onSourceTime<Result>(
  client: Client,
  began: number,
  work: (timed: Timed) => Promise<Result>,
): Promise<Result> {
  const { clock } = client;
  let told: Date | undefined;
  const wasMisled = (): boolean => told !== undefined && Math.abs(+told - +clock.at(began)) > TOLERANCE_MS;
  const breakOffIfMisled = (): void => {
    if (wasMisled()) throw new Error("The fetch starts again, on the source's clock.");
  };
  try {
    const result = await work({
      get now(): Date {
        told ??= clock.at(began);
        return told;
      },
      async get(path, options): Promise<SourceResponse> {
        breakOffIfMisled();
        return client.get(path, options).finally(breakOffIfMisled);
      },
    });
    if (!wasMisled()) return result;
  } catch (error) {
    if (!wasMisled()) throw error;
  }
  return work({ now: clock.at(began), get: client.get });
}
