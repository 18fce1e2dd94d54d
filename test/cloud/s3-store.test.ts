import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { ListMultipartUploadsCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { S3Store } from '../../lake/store/s3.ts';
import { sha256 } from '../../lake/support/hash.ts';
import { temporaryFile } from '../support/lake.ts';
import { startS3 } from '../support/s3.ts';
import { FIRST, SECOND, salesLake } from '../support/sales.ts';

type Mishap = 'lose the reply' | 'contest' | 'cut the reply';

let s3: Awaited<ReturnType<typeof startS3>>;

beforeAll(async () => {
  s3 = await startS3();
});

afterAll(async () => {
  vi.unstubAllEnvs();
  await s3?.stop();
});

/** A store whose requests reach the emulator through a proxy on loopback, which spoils those that `pick` chooses. */
async function storeBehindProxy(bucket: string, pick: (request: string, attempt: number) => Mishap | false) {
  await s3.createBucket(bucket);
  const attempts = new Map<string, number>();
  const statuses: number[] = [];
  let largest = 0;
  const proxy = createServer(async (incoming, outgoing) => {
    const { method, url = '', headers } = incoming;
    const name = `${method} ${url.split('?')[0]}${method === 'POST' && url.includes('uploadId') ? ' to complete' : ''}`;
    attempts.set(name, (attempts.get(name) ?? 0) + 1);
    const [mishap, body] = [pick(name, attempts.get(name)!), await buffer(incoming)];
    largest = Math.max(largest, body.length);
    if (mishap === 'contest') {
      statuses.push(409);
      return void outgoing.writeHead(409).end('<Error><Code>ConditionalRequestConflict</Code></Error>');
    }
    const forwarded = request(s3.env.AWS_ENDPOINT_URL_S3 + url, { method, headers, agent: false }).end(body);
    const [reply] = (await once(forwarded, 'response')) as [IncomingMessage];
    const bytes = await buffer(reply);
    statuses.push(reply.statusCode!);
    if (mishap === 'lose the reply') return void outgoing.socket?.resetAndDestroy();
    outgoing.writeHead(reply.statusCode!, reply.headers);
    if (mishap === 'cut the reply') outgoing.write(bytes.subarray(0, bytes.length >> 1), () => outgoing.destroy());
    else outgoing.end(bytes);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const endpoint = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  for (const [name, value] of Object.entries({ ...s3.env, AWS_ENDPOINT_URL_S3: endpoint })) vi.stubEnv(name, value);
  return {
    store: new S3Store(`s3://${bucket}`),
    largest: () => largest,
    seen: (status: number) => statuses.filter((s) => s === status).length,
  };
}

const ONE_VERSION_A_LOAD = { 'silver.sales': 2, 'silver.shops': 2, 'gold.takings': 2, 'gold.open_shops': 2 };

it('creates a key once, whoever comes second', async () => {
  const { store } = await storeBehindProxy('once', () => false);
  const created = await Promise.all(['a', 'b', 'c'].map((text) => store.create('key', Buffer.from(text))));
  expect(created.filter(Boolean)).toHaveLength(1);
  expect(Buffer.from((await store.read('key'))!).toString()).toBe('abc'[created.indexOf(true)]);
});

it('knows its own write when every reply is lost and the retry gets 412', async () => {
  let losing = false;
  const pick = (name: string, attempt: number) => losing && name.startsWith('PUT') && attempt === 1 && 'lose the reply';
  const { store, seen } = await storeBehindProxy('lost', pick);
  const lake = salesLake(store);
  await lake.load(FIRST);
  // One load only: a retry that ends in 412 is not paid back to the SDK's budget, which lasts a few dozen.
  losing = true;
  await lake.load(SECOND);
  expect(seen(412)).toBeGreaterThan(20);
  await lake.holds(FIRST, SECOND);
  expect(await lake.versions()).toEqual(ONE_VERSION_A_LOAD);
  expect(await lake.keys('bronze/sales/journal/')).toHaveLength(2);
  expect(await lake.rows('select rule from ops.quarantine')).toHaveLength(1);
});

it('tries a write again after 409', async () => {
  const { store, seen } = await storeBehindProxy(
    'contested',
    (name, n) => name.startsWith('PUT') && n < 3 && 'contest',
  );
  const lake = salesLake(store);
  await lake.load(FIRST, SECOND);
  expect(seen(409)).toBeGreaterThan(80);
  await lake.holds(FIRST, SECOND);
  expect(await lake.versions()).toEqual(ONE_VERSION_A_LOAD);
});

it('gives up on a key that stays contested, without taking it for written', async () => {
  const { store } = await storeBehindProxy('jammed', () => 'contest');
  await expect(store.create('key', Buffer.from('a'))).rejects.toMatchObject({ name: 'ConditionalRequestConflict' });
});

it('fetches an object again when its download is cut, rather than call it damaged', async () => {
  let cuts = 0;
  const pick = (name: string, attempt: number) =>
    /^GET.*(files\/|\.parquet|1\.json)/.test(name) && attempt === 1 && ++cuts > 0 && 'cut the reply';
  const lake = salesLake((await storeBehindProxy('cut', pick)).store);
  await lake.load(FIRST, SECOND);
  await lake.rebuild();
  await lake.holds(FIRST, SECOND);
  expect(cuts).toBeGreaterThan(10);
});

describe('a large file', () => {
  const [one, other] = [randomBytes(17 * 2 ** 20), randomBytes(17 * 2 ** 20)];
  const fileOf = (bytes: Buffer) => ({ file: temporaryFile('large', bytes) });
  const unfinished = async (Bucket: string) =>
    (await new S3Client({ forcePathStyle: true }).send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? [];

  it('goes up in parts, and is created once, with no parts left behind by the loser', async () => {
    const { store, largest } = await storeBehindProxy('parts', () => false);
    expect([await store.create('key', fileOf(one)), await store.create('key', fileOf(other))]).toEqual([true, false]);
    expect(sha256((await store.read('key'))!)).toBe(sha256(one));
    expect(largest()).toBe(8 * 2 ** 20);
    expect(await unfinished('parts')).toEqual([]);
    await store.replace('key', fileOf(other));
    expect(sha256((await store.read('key'))!)).toBe(sha256(other));
  });

  it.each([
    ['part', 'PUT /part/key', 'lose the reply'],
    ['completion', 'POST /completion/key to complete', 'lose the reply'],
    ['rival', 'POST /rival/key to complete', 'contest'],
  ] as const)('arrives whole after trouble with a %s', async (bucket, request, mishap) => {
    let mishaps = 0;
    const { store } = await storeBehindProxy(
      bucket,
      (name, n) => name === request && n === 1 && ++mishaps > 0 && mishap,
    );
    await store.create('key', fileOf(one));
    expect([mishaps, sha256((await store.read('key'))!)]).toEqual([1, sha256(one)]);
    expect(await unfinished(bucket)).toEqual([]);
  });
});
