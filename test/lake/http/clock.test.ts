import { expect, it } from 'vitest';
import { SourceClock } from '../../../lake/http/clock.ts';

const HOUR = 3_600_000;

/** Each answer is its Date, in hours from now, and its Age in hours. */
it.each<[string, [number, number?][], number]>([
  ['agrees', [[0.005]], 0],
  ['is behind', [[-9]], -9],
  ['is ahead', [[9]], 9],
  ['is cached, and keeps its old date', [[-5, 5]], 0],
  ['is cached, with a fresh date', [[0, 5]], 0],
  ['is cached with no Age, beside a fresh answer', [[-5], [0], [-7]], 0],
  ['is behind and cached', [[-10, 1], [-9]], -9],
  ['has never been set', [[-Date.now() / HOUR + 1]], 0],
  ['gives no date', [[Number.NaN]], 0],
])('for a source that %s, the answers %j correct the clock by %i hours', (_, answers, hours) => {
  const clock = new SourceClock();
  for (const [ahead, age] of answers) {
    const date = new Date(Date.now() + ahead * HOUR).toUTCString();
    clock.learn(new Headers({ date, ...(age && { age: `${age * 3600}` }) }), Date.now());
  }
  expect(clock.correctionMs / HOUR).toBeCloseTo(hours, 2);
  expect(clock.warning !== undefined).toBe(hours !== 0);
});
