import { type Columns, defineDataset, type GoldModel } from 'lakesmith';
import { temporaryFile, testLake } from './lake.ts';

export const DECIMALS = {
  small: ['decimal(4,2)', 'Stored in 32 bits'],
  money: ['decimal(18,2)', 'Stored in 64 bits'],
  wide: ['decimal(38,10)', 'Stored in 16 bytes'],
  share: ['decimal(38,38)', 'With no whole part'],
  whole: ['decimal(38,0)', 'With no fraction'],
} as const satisfies Columns;

const NINES = '9'.repeat(38);

/** Synthetic values of those columns, least first. A double would move each bound inwards, or print it otherwise. */
export const AMOUNTS = [
  ['-0.05', '-263076106741.03', '-1234567890123456789012345678.0123456789', `-0.${'0'.repeat(37)}1`, `-${NINES}`],
  ['0.00', '263076106741.03', '0.0000000001', `0.5${'0'.repeat(37)}`, '0'],
  ['12.50', '9007199254740993.01', '1000000000000000000000000000.0000000001', `0.${NINES}`, '9007199254740993'],
];

const NAMES = Object.keys(DECIMALS);

export const exactAmounts: GoldModel = {
  name: 'amounts',
  description: 'One row per id.',
  key: ['id'],
  partitionBy: 'id',
  columns: { id: ['integer', 'The row'], ...DECIMALS },
  sql: `select id, ${NAMES.join(', ')} from silver.amounts`,
};

export function amounts(gold: GoldModel[] = [exactAmounts]) {
  const casts = Object.entries(DECIMALS).map(([name, [type]]) => `${name}::${type} as ${name}`);
  return defineDataset({
    name: 'amounts',
    description: 'Synthetic amounts.',
    source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
    silver: [
      {
        name: 'amounts',
        description: 'One row per id.',
        key: ['id'],
        columns: exactAmounts.columns,
        records: {
          description: 'amounts',
          fields: { id: 'integer', ...Object.fromEntries(NAMES.map((name) => [name, 'string'])) },
        },
        sql: `select id, ${casts.join(', ')}, provenance from records`,
        merge: { mode: 'upsert' },
      },
    ],
    gold,
  });
}

export async function amountsLake(dataset = amounts()) {
  const lake = testLake(dataset);
  const records = AMOUNTS.map((row, id) => ({ id, ...Object.fromEntries(NAMES.map((name, n) => [name, row[n]])) }));
  await lake.import(temporaryFile('synthetic.json', records));
  return lake;
}
