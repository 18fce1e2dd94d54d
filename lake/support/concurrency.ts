import { setTimeout as sleep } from 'node:timers/promises';
import { ConflictError } from './errors.ts';

const MOST_ATTEMPTS = 200;

/** Maps with a few calls in flight, in order. A failure waits for those under way, and the earliest item's is thrown. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  work: (item: Item, index: number) => Promise<Result>,
  limit = 8,
): Promise<Result[]> {
  const results: Result[] = [];
  const errors: unknown[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && errors.length === 0) {
      const index = next++;
      try {
        results[index] = await work(items[index] as Item, index);
      } catch (error) {
        errors[index] = error;
      }
    }
  };
  await Promise.all(Array.from({ length: limit }, worker));
  if (errors.length > 0) throw Object.values(errors)[0];
  return results;
}

/** Repeats a read, compute and commit until no other writer gets in between. Each lost race is another's progress. */
export async function retryConflicts<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof ConflictError) || tries === MOST_ATTEMPTS) throw error;
      await sleep(Math.random() * Math.min(10 * 2 ** tries, 1000));
    }
  }
}
