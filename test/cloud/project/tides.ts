import { DeleteObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { type Columns, defineDataset, SourceUnavailableError } from 'lakesmith';

/** One for each of the three ways that Parquet stores a decimal. The longer two have more digits than a double. */
export const DECIMALS = {
  short: { type: 'decimal(4,2)', value: '12.50' },
  money: { type: 'decimal(18,2)', value: '9007199254740993.01' },
  wide: { type: 'decimal(38,10)', value: '1000000000000000000000000000.0000000001' },
} as const;

/** A synthetic dataset that the test can steer through its source. `extra` adds nullable columns. */
export function tides(extra: Columns = {}) {
  const columns: Columns = { id: ['string', 'The gauge'], level_m: ['double', 'The level'], ...extra };
  const table = { name: 'tides', description: 'One row per gauge.', key: ['id'], columns };
  const fields = Object.fromEntries(
    Object.entries(columns).map(([name, [type]]) => [name, { type, optional: name in extra }]),
  );
  const decimals = Object.entries(DECIMALS);
  return defineDataset({
    name: 'tides',
    description: 'Synthetic tide gauges.',
    schedule: 'rate(1 minute)',
    source: {
      url: 'http://127.0.0.1:9',
      apiKey: { env: 'TIDES_KEY', secret: 'tides/key', header: 'x-key' },
      async fetch({ get, keep, warn }) {
        const response = await get('levels');
        const order = response.headers.get('x-order');
        if (order === 'be unavailable') throw new SourceUnavailableError('The gauges are down for now.');
        if (order === 'describe the role') warn(`${process.version} ${await writesOutsideBronze()}`);
        await keep(response);
        return { failure: order === 'lack a gauge' ? 'Gauge c is unknown.' : undefined };
      },
    },
    silver: [
      {
        ...table,
        records: { description: 'Tide levels', fields },
        rules: {
          plausible_level: { description: 'The level is under 20 m', check: 'level_m < 20', severity: 'quarantine' },
        },
        merge: { mode: 'upsert' },
      },
    ],
    gold: [
      { ...table, sql: `select ${Object.keys(columns).join(', ')} from silver.tides` },
      {
        name: 'tide_decimals',
        description: 'The same decimals for each gauge.',
        key: ['id'],
        columns: {
          id: ['string', 'The gauge'],
          ...Object.fromEntries(decimals.map(([name, { type }]) => [name, [type, 'A constant']])),
        },
        sql: `select id, ${decimals.map(([name, { value }]) => `${value} as ${name}`).join(', ')} from silver.tides`,
      },
    ],
  });
}

/** What the emulator answers when the bronze stage does what its role should not allow. */
async function writesOutsideBronze() {
  const client = new S3Client({ forcePathStyle: true });
  const Bucket = process.env.LAKESMITH_LAKE!.slice('s3://'.length);
  const answers = await Promise.allSettled([
    client.send(new PutObjectCommand({ Bucket, Key: 'gold/tides/stray.txt', Body: 'x', IfNoneMatch: '*' })),
    client.send(new DeleteObjectCommand({ Bucket, Key: 'bronze/tides/files/absent.json' })),
  ]);
  return answers.map((answer) => (answer.status === 'rejected' ? answer.reason.name : 'allowed')).join(' ');
}
