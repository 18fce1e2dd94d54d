import { expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../../support/docks.ts';
import { throughHandlers } from '../../support/handlers.ts';
import { temporaryFile, testLake } from '../../support/lake.ts';
import { hoursAgo, probes, signal } from '../../support/probes.ts';

it('tells the topic of stale data once a day, and at once when another value falls silent', async () => {
  const messages: string[] = [];
  let isRefusing = false;
  const sns = await serve(({ body }) => {
    if (isRefusing) return { status: 403, body: '<ErrorResponse><Error><Code>No</Code></Error></ErrorResponse>' };
    messages.push(new URLSearchParams(body).get('Message')!);
    return { body: '<PublishResponse><PublishResult/></PublishResponse>' };
  });
  vi.stubEnv('AWS_ENDPOINT_URL', sns.url);
  vi.stubEnv('LAKESMITH_TOPIC', 'arn:aws:sns:us-east-1:000000000000:alarms');
  vi.stubEnv('LAKESMITH_STALE_ADVICE', 'Look at the source.');
  vi.stubEnv('POWERTOOLS_METRICS_DISABLED', 'true');
  const lake = testLake(probes());
  const load = (...signals: object[]) => lake.import(temporaryFile('synthetic.json', signals));
  const run = async () => (await throughHandlers({ datasets: [probes()] }, lake.folder, 'probes')).warnings;

  await load(signal('a', hoursAgo(1)));
  await run();
  expect(messages).toEqual([]);

  await load(signal('b', hoursAgo(7)));
  isRefusing = true;
  expect(await run()).toEqual([expect.stringContaining('The alarm topic was not told')]);
  isRefusing = false;
  expect([await run(), await run()]).toEqual([[], []]);
  expect(messages).toEqual([expect.stringMatching(/^The data of probes is stale\..* probe b .*Look at the source\.$/)]);

  await load(signal('c', hoursAgo(8)));
  await run();
  expect(messages).toHaveLength(2);

  vi.useFakeTimers({ now: Date.now() + 24 * 3600_000, toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  await run();
  expect(messages).toHaveLength(3);
});
