import { type Dataset, defineDataset } from 'lakesmith';

/** Synthetic meter readings. The model reads every column, and counts the widest one's distinct values. */
export const meters: Dataset = defineDataset({
  name: 'meters',
  description: 'Synthetic meter readings.',
  source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
  silver: [
    {
      name: 'meter_readings',
      description: 'One row per reading.',
      key: ['period', 'id'],
      partitionBy: 'period',
      columns: {
        period: ['integer', 'The billing period'],
        id: ['long', 'The reading'],
        meter: ['integer', 'The meter'],
        kwh: ['double', 'What it used'],
        signature: ['string', 'What the meter signed it with'],
      },
      merge: { mode: 'upsert' },
    },
  ],
  gold: [
    {
      name: 'meter_periods',
      description: 'One row per meter and period.',
      key: ['period', 'meter'],
      partitionBy: 'period',
      incremental: true,
      columns: {
        period: ['integer', 'The billing period'],
        meter: ['integer', 'The meter'],
        readings: ['long', 'Its readings with a signature of their own'],
        median_kwh: ['double', 'The middle one'],
      },
      sql: `
        select period, meter, count(distinct signature) as readings, median(kwh) as median_kwh
        from silver.meter_readings
        group by all
        order by meter`,
    },
  ],
});
