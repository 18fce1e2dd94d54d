import { type Columns, defineDataset, type GoldModel } from 'lakesmith';

const columns: Columns = {
  id: ['string', 'The payment'],
  paid_at: ['timestamp', 'When it was made'],
  amount: ['decimal(18,2)', 'What was paid'],
  year: ['integer', 'The year of paid_at'],
};
const total: Columns = { year: columns.year!, total: ['decimal(38,2)', 'The sum of its payments'] };

const spread: GoldModel = {
  name: 'yearly',
  description: 'One row per year.',
  key: ['year'],
  partitionBy: 'year',
  incremental: true,
  columns: total,
  sql: 'select year, sum(amount) as total from silver.payments group by year',
};

const ranked: GoldModel = {
  name: 'ranked',
  description: 'One row per payment.',
  engine: 'athena',
  key: ['id'],
  partitionBy: 'year',
  columns: { ...columns, ...total, day: ['date', 'Its day'], place: ['long', 'Its rank'] },
  sql: `
    select id, paid_at, amount, payments.year, total, cast(paid_at as date) as day, rank() over (order by amount desc) as place
    from silver.payments left join gold.yearly on yearly.year = payments.year`,
  checks: {
    plausible: { description: 'Under a million', violations: 'select id from gold.ranked where amount >= 1000000' },
  },
};

const large: GoldModel = {
  name: 'large',
  description: 'One row per payment of over 500.',
  engine: 'athena',
  key: ['id'],
  columns: { id: columns.id!, paid_at: columns.paid_at!, year: columns.year!, half: ['double', 'Half its rank'] },
  sql: {
    duckdb: 'select id, paid_at, year, place / 2 as half from gold.ranked where amount > 500',
    athena:
      'with ranked as (select * from gold.ranked where amount > 500) select id, paid_at, year, place / 2e0 as half from ranked',
  },
};

/** DuckDB divides whole numbers into a fraction, and Athena does not. */
const halved: GoldModel = {
  name: 'halved',
  description: 'One row per payment in the first three places.',
  key: ['id'],
  columns: { id: columns.id!, half: ['double', 'Half its rank'] },
  sql: 'select id, place / 2 as half from gold.ranked where place <= 3',
};

/** Synthetic payments, with models of every kind reading each other. The source can tell a gold worker to die. */
export const payments = defineDataset({
  name: 'payments',
  description: 'Synthetic payments.',
  source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
  silver: [
    {
      name: 'payments',
      description: 'One row per payment.',
      key: ['id'],
      partitionBy: 'year',
      columns,
      records: { fields: { id: 'string', paid_at: 'timestamp', amount: 'decimal(18,2)' } },
      sql: 'select *, year(paid_at) as year from records',
      merge: { mode: 'upsert' },
    },
  ],
  gold: [spread, ranked, large, halved],
  async prepare() {
    const { FATE_URL, LAKESMITH_CODE: isGoldFunction } = process.env;
    if (FATE_URL && isGoldFunction && (await (await fetch(FATE_URL)).text()) === 'die') process.exit(1);
  },
});
