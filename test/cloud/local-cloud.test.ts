import { expect, it, onTestFinished } from 'vitest';
import config from '../../lakesmith.config.ts';
import { sourcesOnHost } from '../../scripts/emulators/docker.ts';
import { startLocalCloud } from './local-cloud.ts';

function localCloud(...args: Parameters<typeof startLocalCloud>) {
  const cloud = startLocalCloud(...args);
  onTestFinished(cloud.dispose);
  return cloud;
}

it('deploys to MiniStack, runs every dataset and shows the result', { timeout: 900_000 }, async () => {
  const { ended, output, leftovers } = localCloud([]);
  expect(await ended, output()).toBe(0);
  for (const { gold } of config.datasets) expect(output()).toMatch(new RegExp(`gold\\.${gold[0]!.name} +[1-9]`));
  expect(leftovers()).toEqual([]);
});

it('stops LocalStack on Ctrl-C during the deploy', { timeout: 900_000 }, async () => {
  const { printed, pressCtrlC, output, leftovers } = localCloud(['localstack']);
  const health = `${await printed(/Deploying to (\S+)\n/)}/_localstack/health`;
  await printed(/Bootstrapping/);
  expect((await fetch(health)).ok).toBe(true);
  await pressCtrlC();
  expect(output()).toContain('Interrupted');
  await expect(fetch(health)).rejects.toThrow();
  expect(leftovers()).toEqual([]);
});

it('uses Docker where it answers, and takes the container down on Ctrl-C', async () => {
  const docker = 'if [ "$2" = up ]; then echo Pulling; exec sleep 60; fi';
  const { printed, pressCtrlC, dockerCalls } = localCloud(['localstack'], { docker });
  await printed(/Pulling/);
  await pressCtrlC();
  expect(dockerCalls()).toEqual(['compose ls', 'compose up --wait', 'compose down']);
});

it('gives a container the name by which it reaches a source on this machine', () => {
  const env = {
    LAKESMITH_TIDES_URL: 'http://127.0.0.1:8000/v1',
    LAKESMITH_AIR_QUALITY_URL: 'https://localhost',
    LAKESMITH_WEATHER_URL: 'https://localhost.example.com',
    AWS_ENDPOINT_URL: 'http://127.0.0.1:4566',
  };
  expect(sourcesOnHost(env)).toEqual({
    LAKESMITH_TIDES_URL: 'http://host.docker.internal:8000/v1',
    LAKESMITH_AIR_QUALITY_URL: 'https://host.docker.internal',
  });
});
