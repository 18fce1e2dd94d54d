// Prices a month of the default stack. Each stage runs from the real bundle in a new Node 24 process, as it would
// after an hour's idleness on Lambda, against MiniStack behind a proxy that counts the requests.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { App } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { report } from '../../bench/report.ts';
import { bundleHandlers } from '../../infra/code/bundle.ts';
import { LakesmithStack } from '../../infra/index.ts';
import { installNode24 } from '../../scripts/emulators/install.ts';
import { startBreweryServer, syntheticBrewery } from '../support/brewery-server.ts';
import { startEcdcServer } from '../support/ecdc-server.ts';
import { startNwsServer, syntheticObservation, syntheticObservations } from '../support/nws-server.ts';
import { startS3 } from '../support/s3.ts';
import { startUsgsServer, syntheticFeatures } from '../support/usgs-server.ts';

/** Dollars, in us-east-1, with no free tier. */
const PRICE = {
  gbSecond: 0.0000133334,
  invocation: 2e-7,
  put: 5e-6,
  get: 4e-7,
  transition: 0.000025,
  gbStored: 0.023,
  gbLogged: 0.5,
  alarm: 0.1,
  metric: 0.3,
};
const HOURS = 730;
const DAY = 86_400_000;
const STAGES = ['bronze', 'silver', 'gold', 'dashboard'];
/** The four stages and two choices, with the start and the end. */
const TRANSITIONS = 8;
/** What every account gets each month, for good. S3's allowance lasts only a year, and is not counted. */
const ALWAYS_FREE = { alarms: 10, metrics: 10, transitions: 4000, gbSeconds: 400_000, invocations: 1e6, gbLogged: 5 };
const LIMITS = { dollars: 1.45, puts: 35, gets: 90 };

const folder = mkdtempSync(join(tmpdir(), 'cost-'));
const app = new App({ outdir: join(folder, 'cdk.out'), context: { 'aws:cdk:bundling-stacks': [] } });
const template = Template.fromStack(new LakesmithStack(app, 'Lakesmith'));
const memoryOf = (handler: string): number =>
  Object.values(template.findResources('AWS::Lambda::Function', { Properties: { Handler: `index.${handler}` } }))[0]!
    .Properties.MemorySize;
bundleHandlers(undefined, join(folder, 'code'));

const s3 = await startS3();
await s3.createBucket('lake');
const zero = () => ({ cpu: 0, seconds: 0, gbSeconds: 0, puts: 0, gets: 0, stored: 0, logged: 0 });
let used = zero();
const proxy = createServer((incoming, outgoing) => {
  const { method, headers, url = '' } = incoming;
  if (method === 'PUT' || url.includes('list-type')) used.puts++;
  else if (method === 'GET') used.gets++;
  // A replaced page is kept for a day or two, and a replaced data file for a week and then a month more.
  used.stored += Number(headers['content-length'] ?? 0) * (url.includes('/dashboard/') ? 2 / 30 : 1.5);
  incoming.pipe(
    request(s3.env.AWS_ENDPOINT_URL + url, { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode!, reply.headers)),
    ),
  );
}).listen(0, '127.0.0.1');
await once(proxy, 'listening');

const sources = {
  earthquakes: await startUsgsServer({
    events: syntheticFeatures(150_000, Date.now() - 365 * DAY, Date.now() - 60_000),
  }),
  breweries: await startBreweryServer({ breweries: Array.from({ length: 11_850 }, (_, n) => syntheticBrewery(n)) }),
  covid: await startEcdcServer(),
  weather: await startNwsServer({ observations: syntheticObservations('0425W', Date.now() - 6 * DAY, Date.now(), 10) }),
};
const node = join(await installNode24(), 'node');
const env = {
  ...process.env,
  ...s3.env,
  ...Object.fromEntries(Object.entries(sources).map(([name, { url }]) => [`LAKESMITH_${name.toUpperCase()}_URL`, url])),
  AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
  LAKESMITH_LAKE: 's3://lake',
  NODE_PATH: join(import.meta.dirname, '../../node_modules'),
};

/** Loopback has no latency, so each request so far is given the seconds that it might add on AWS. */
const waited = () =>
  used.puts * 0.025 +
  used.gets * 0.005 +
  Object.values(sources).reduce((sum, { requests }) => sum + requests.length * 0.6, 0);

async function invoke(handler: string, event: object) {
  const waitedBefore = waited();
  const script = `
    const context = { memoryLimitInMB: '${memoryOf(handler)}', getRemainingTimeInMillis: () => 900000 };
    const result = await (await import('./code/index.mjs')).${handler}(${JSON.stringify(event)}, context);
    const { user, system } = process.cpuUsage();
    console.log(JSON.stringify({ result, cpu: (user + system) / 1e6 }));
    process.exit();`;
  const { stdout } = await promisify(execFile)(node, ['--input-type=module', '-e', script], { cwd: folder, env });
  const { result, cpu } = JSON.parse(stdout.trim().split('\n').at(-1)!);
  // Lambda gives a whole core at 1,769 MB. No credit is taken for a second one.
  const seconds = cpu / Math.min(1, memoryOf(handler) / 1769) + waited() - waitedBefore;
  used.cpu += cpu;
  used.seconds += seconds;
  used.gbSeconds += (seconds * memoryOf(handler)) / 1024;
  // Lambda adds some 600 bytes of its own.
  used.logged += stdout.length + 600;
  return result;
}

async function execute(input: object) {
  const execution = { id: crypto.randomUUID(), startedAt: new Date().toISOString(), input };
  let run: any = { planned: false };
  do for (const stage of STAGES.slice(0, 3)) run = await invoke(stage, { execution, run });
  while (run.more);
  run = await invoke('dashboard', { execution, run, records: true });
  console.error(`Ran ${JSON.stringify(input)}`);
  if (run.failure) throw new Error(run.failure);
}

/** What changes at each source between two runs, and how many runs to average. Ten span a checkpoint. */
const CHANGES: Record<string, [number, (n: number) => void]> = {
  earthquakes: [
    1,
    (n) => sources.earthquakes.put(syntheticFeatures(400, Date.now() - 600_000, Date.now() - 61_000, `day${n}-`)),
  ],
  breweries: [1, (n) => sources.breweries.state.breweries.push(syntheticBrewery(20_000 + n))],
  covid: [1, () => {}],
  weather: [10, () => sources.weather.put([syntheticObservation('0425W', Date.now() - 1000)])],
};

await invoke('provision', { RequestType: 'Create' });
await execute({ dataset: 'earthquakes', from: new Date(Date.now() - 365 * DAY).toISOString() });
await Promise.all(Object.keys(CHANGES).map((dataset) => execute({ dataset })));

const month = { ...zero(), runs: 0 };
const perRun: Record<string, Record<string, number | undefined>> = {};
const tally = (name: string, samples: number, runs: number) => {
  for (const key of Object.keys(used) as (keyof typeof used)[]) month[key] += (used[key] / samples) * runs;
  const [cpu, seconds, puts, gets] = [used.cpu, used.seconds, used.puts, used.gets].map((total) =>
    Number((total / samples).toFixed(1)),
  );
  perRun[name] = { 'runs a month': Math.round(runs), cpu, seconds, 'PUT and LIST': puts, GET: gets };
};
for (const [dataset, [samples, change]] of Object.entries(CHANGES)) {
  used = zero();
  for (let n = 0; n < samples; n++) {
    change(n);
    await execute({ dataset });
  }
  const runs = dataset === 'weather' ? HOURS : HOURS / 24;
  month.runs += runs;
  tally(dataset, samples, runs);
}
used = zero();
await invoke('vacuum', { retainHours: 168 });
// It reads a week's commits: about six for each of the 168 weather runs.
used.gets += 6 * 168;
tally('vacuum', 1, HOURS / 168);

const alarms = Object.keys(template.findResources('AWS::CloudWatch::Alarm')).length;
function dollars(free: Partial<typeof ALWAYS_FREE>) {
  const billed = (item: keyof typeof ALWAYS_FREE, amount: number) => Math.max(0, amount - (free[item] ?? 0));
  const parts = {
    alarms: billed('alarms', alarms) * PRICE.alarm,
    // A metric is billed for the hours in which it is sent.
    metrics: billed('metrics', month.runs / HOURS) * PRICE.metric,
    'state transitions': billed('transitions', month.runs * TRANSITIONS) * PRICE.transition,
    Lambda:
      billed('gbSeconds', month.gbSeconds) * PRICE.gbSecond +
      billed('invocations', month.runs * STAGES.length) * PRICE.invocation,
    'S3 PUT and LIST': month.puts * PRICE.put,
    'S3 GET': month.gets * PRICE.get,
    'S3 storage': (month.stored / 2 ** 30) * PRICE.gbStored,
    logs: billed('gbLogged', month.logged / 2 ** 30) * PRICE.gbLogged,
  };
  return { ...parts, total: Object.values(parts).reduce((sum, part) => sum + part) };
}
const [list, afterFree] = [dollars({}), dollars(ALWAYS_FREE)];
console.log(`${cpus().length} cores of ${cpus()[0]!.model}`, month);
console.table(perRun);
console.table(
  (Object.keys(list) as (keyof typeof list)[]).map((item) => ({
    item,
    'at list prices': `$${list[item].toFixed(3)}`,
    'after the always-free allowances': `$${afterFree[item].toFixed(3)}`,
  })),
);
report('A month at list prices', list.total, LIMITS.dollars, ' USD');
report('An hourly run: PUT and LIST', perRun.weather!['PUT and LIST']!, LIMITS.puts);
report('  GET', perRun.weather!.GET!, LIMITS.gets);

await Promise.all([s3.stop(), ...Object.values(sources).map((source) => source.close())]);
rmSync(folder, { recursive: true, force: true });
process.exit();
