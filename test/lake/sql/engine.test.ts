import { expect, it } from 'vitest';
import { Engine } from '../../../lake/sql/engine.ts';
import { temporaryFolder } from '../../support/lake.ts';

it('finishes the running statement before it closes, and refuses those that wait', async () => {
  const engine = await Engine.open(temporaryFolder());
  const results = Promise.allSettled([engine.count('range(20_000_000) where range % 2 = 0'), engine.count('range(1)')]);
  await Promise.resolve();
  await engine.close();
  expect(await results).toMatchObject([{ value: 10_000_000 }, { reason: { message: 'The engine is closed.' } }]);
});
